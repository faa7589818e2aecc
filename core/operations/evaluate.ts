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
 * outcome of `evaluateFilter` for these points.
 */
export function hiddenPoints(
  masks: readonly Mask[],
  frame: MaskFrame,
  points: MaskPoints,
  filtered: (key: string) => ArrayLike<number> = () => [],
): Uint8Array {
  const hidden = new Uint8Array(points.valid.length);
  for (const mask of masks) {
    const row = maskRow(mask);
    const covered = 'reach' in row ? filtered(keyOf(mask)) : row.covers(mask, points, frame);
    const state = row.restores ? 0 : 1;
    for (let i = 0; i < covered.length; i++) if (covered[i]) hidden[i] = state;
  }
  return hidden;
}
