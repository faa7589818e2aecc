// What a row of the table of operations holds.
import type { Job } from '../base/jobs/job.ts';
import type { OptionSpec, OptionSpecs, ValuesOf } from '../base/options.ts';
import type { GridPoints } from '../scan/faces/points.ts';
import type { Grid } from '../scan/grid.ts';
import type { Pose, Vector } from '../scan/pose.ts';
import type { Scan } from '../scan/scan.ts';

/** Shorthand for an operation in an export. A flag gives the option that it `sets`, or else is a switch. */
export type Flags = Record<string, { label: string; help: string; sets?: string } & Pick<OptionSpec, 'applies'>>;

/** What a mask may read, besides which records are points. */
export type Need = 'coordinates' | 'viewpoint' | 'intensity' | 'cells';

/** What masks know of a scan as a whole. */
export interface MaskFrame {
  grid: Grid | null;
  pose: Pose;
  /** Where the scanner stood, in the scan's own frame. */
  viewpoint: Vector;
}

/** Any of a scan's records, in any order, in its own frame. */
export interface MaskPoints extends Pick<GridPoints, 'x' | 'y' | 'z' | 'valid'> {
  /** Real values, NaN where there is none. */
  intensity?: ArrayLike<number>;
  cells?: { column: ArrayLike<number>; row: ArrayLike<number> };
}

interface Described<Specs, Shorthand> {
  label: string;
  help: string;
  options: Specs;
  flags: Shorthand;
}

/** A mask removes records. The views and the exports run the same code. */
export type MaskRow<Values, Specs = OptionSpecs, Shorthand = Flags> = Described<Specs, Shorthand> & {
  /** For the list of a station's edits. */
  describe(values: Values): string;
  needs(values: Values): Need[];
  /** What is wrong with options that are each in their range, in the words of its flags. */
  problem?(values: Values): string | null;
  /** It brings back the points that it covers. */
  restores?: true;
} & (
    | {
        /** 1 for each point that it applies to. */ covers(
          values: Values,
          points: MaskPoints,
          frame: MaskFrame,
        ): Uint8Array;
      }
    | {
        /** How many cells around a point it looks. */ reach: number;
        coversCells(values: Values, points: GridPoints): Uint8Array;
        /** Where cells are not the scanner's own, `Site` evaluates it on the whole scan instead. */
        whole?: 'without lattice';
      }
    | { /** `Site` evaluates it on the whole scan. */ whole: 'always' }
  );

/** A rewrite changes fields, so a project keeps other tiles for its result. Its code loads on first use. */
export type RewriteRow<Values, Specs = OptionSpecs, Shorthand = Flags> = Described<Specs, Shorthand> & {
  rewrite(values: Values, scan: Scan, job: Job): Promise<Scan>;
};

/** Gives a row's code the types of its options. */
export const mask = <const Specs extends OptionSpecs, const Shorthand extends Flags>(
  row: MaskRow<ValuesOf<Specs>, Specs, Shorthand>,
): typeof row => row;
