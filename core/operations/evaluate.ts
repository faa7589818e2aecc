// The one evaluator of masks, for views and exports alike, so that what is drawn is what is written.
import type { Attribute } from '../scan/attributes/pure/attributes.ts';
import type { GridPoints } from '../scan/faces/points.ts';
import type { MaskFrame, MaskPoints, Need } from './row.ts';
import { maskRow, type Mask } from './table.ts';

export const INTENSITY: Attribute = { id: 'intensity', label: 'Intensity', kind: 'intensity', channels: 1 };

export const needsOf = (masks: readonly Mask[]): Set<Need> =>
  new Set(masks.flatMap((mask) => maskRow(mask).needs(mask)));

/** How many cells around a point a mask looks. One that looks at any is evaluated beforehand, by `evaluateFilter`. */
export function reachOf(mask: Mask): number {
  const row = maskRow(mask);
  return 'reach' in row ? row.reach : 0;
}

/** Whether a mask is evaluated on the whole scan. A `lattice` is a grid that was not made up for the points. */
export function isWhole(mask: Mask, lattice: boolean): boolean {
  const row = maskRow(mask);
  return 'whole' in row && (row.whole === 'always' || !lattice);
}

export const keyOf = (filter: Mask): string => JSON.stringify(filter, Object.keys(filter).sort());

/** Calls `hide` for each cell within a window's margin that a filter covers, however the grid is flipped or transposed. */
export function evaluateFilter(
  filter: Mask,
  points: GridPoints,
  margin: number,
  hide: (x: number, y: number) => void,
): void {
  const row = maskRow(filter);
  const covered = 'reach' in row ? row.coversCells(filter, points) : [];
  const { width, height } = points;
  for (let y = margin; y < height - margin; y++) {
    for (let x = margin; x < width - margin; x++) if (covered[y * width + x]) hide(x, y);
  }
}

/**
 * 1 for each point that is hidden after all the masks. Each sees the scan as it was measured. `filtered` gives the
 * outcome for these points of a mask that was evaluated beforehand. `after` is shown the state after each mask.
 */
export function hiddenPoints(
  masks: readonly Mask[],
  frame: MaskFrame,
  points: MaskPoints,
  filtered: (key: string) => ArrayLike<number> = () => [],
  after?: (hidden: Uint8Array) => void,
): Uint8Array {
  const hidden = new Uint8Array(points.valid.length);
  for (const mask of masks) {
    const row = maskRow(mask);
    const covered = 'covers' in row ? row.covers(mask, points, frame) : filtered(keyOf(mask));
    const state = row.restores ? 0 : 1;
    for (let i = 0; i < covered.length; i++) if (covered[i]) hidden[i] = state;
    after?.(hidden);
  }
  return hidden;
}

/** Adds up what several pieces of a scan say: how many points there are, and then how many are left after each mask. */
export const summedCounts = (pieces: readonly number[][], masks: readonly Mask[]): number[] =>
  Array.from({ length: masks.length + 1 }, (_, at) => pieces.reduce((sum, counts) => sum + counts[at], 0));

/** How many of the `valid` points are not hidden. */
export function countLeft(valid: Uint8Array, hidden?: Uint8Array): number {
  let left = 0;
  for (let i = 0; i < valid.length; i++) left += hidden?.[i] ? 0 : valid[i];
  return left;
}
