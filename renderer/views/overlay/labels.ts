// Finds each label a place where it covers no other.
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import type { Spot } from '../stage/gestures.ts';

/** The room that something takes in a view, around its middle. */
export interface Room extends Size {
  at: Spot;
}

export const LABEL_HEIGHT = 18;
const GAP = 2;
/** Where a label may go instead, in its own widths and heights, the nearest first. */
const MOVES = [0, -1, 1, -2, 2, -3, 3]
  .flatMap((down) => [0, 0.6, -0.6, 1.1, -1.1].map((across) => [across, down]))
  .sort((a, b) => Math.hypot(3 * a[0], a[1]) - Math.hypot(3 * b[0], b[1]));

const overlap = (a: Room, b: Room): boolean =>
  Math.abs(a.at[0] - b.at[0]) < (a.width + b.width) / 2 + GAP &&
  Math.abs(a.at[1] - b.at[1]) < (a.height + b.height) / 2 + GAP;

/** The middle of each label, wholly in the view. Earlier ones choose first, and one that finds no room gets null. */
export function placeLabels(wanted: readonly Room[], view: Size, taken: readonly Room[] = []): (Spot | null)[] {
  const rooms = [...taken];
  const within = (place: number, length: number, limit: number): number =>
    Math.max(length / 2, Math.min(limit - length / 2, place));
  return wanted.map(({ at: [x, y], width, height }) => {
    for (const [across, down] of MOVES) {
      const at: Spot = [
        within(x + across * width, width, view.width),
        within(y + down * (height + 2 * GAP), height, view.height),
      ];
      if (rooms.some((other) => overlap(other, { at, width, height }))) continue;
      rooms.push({ at, width, height });
      return at;
    }
    return null;
  });
}
