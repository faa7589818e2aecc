import type { OutputSpec } from '../../export/kinds.ts';

/** A batch export under a name. It leaves open where the files go, and whether they replace others. */
export interface Preset {
  name: string;
  outputs: OutputSpec[];
  pattern: string;
  /** Only the stations with this tag, or null for all. */
  tag: string | null;
}
