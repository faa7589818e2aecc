import type { Cells } from '../cells.ts';
import type { NumberColumn } from '../field.ts';
import { imageSize, type Layout } from './layout.ts';
import { BACKWARDS, spanCode, TILE_BITS, TILE_SIZE, tileCount, VERTICAL } from './runs.ts';

/** Consecutive records as spans, none of which leaves its tile. Each array has an entry a span. */
export interface Cut {
  starts: Uint32Array;
  codes: Uint32Array;
  tiles: Uint32Array;
}

/** How many records from `start`, and at most `room`, keep one index while the other moves by `step`. */
function lengthOfLine(kept: NumberColumn, moving: NumberColumn, start: number, step: number, room: number): number {
  const end = Math.min(kept.length, start + room);
  let at = start + 1;
  while (at < end && kept[at] === kept[start] && moving[at] === moving[at - 1] + step) at++;
  return at - start;
}

/** The pixels from `position` to the edge of its tile or of the image. */
function roomFrom(position: number, backwards: boolean, side: number): number {
  const within = position & (TILE_SIZE - 1);
  return backwards ? within + 1 : Math.min(TILE_SIZE - within, side - position);
}

/** At worst each record is a span, but most cuts use little of this. */
let shared = new Uint32Array(0);

/** Null when a record lies outside the grid. The cut holds until the next call. */
export function cutIntoSpans({ column, row }: Cells, layout: Layout): Cut | null {
  const { width, height } = imageSize(layout);
  const { grid, transpose, flipX, flipY } = layout;
  const us = transpose ? row : column;
  const vs = transpose ? column : row;
  const firstU = transpose ? grid.firstRow : grid.firstColumn;
  const firstV = transpose ? grid.firstColumn : grid.firstRow;
  const across = tileCount(width);
  if (shared.length < 3 * us.length) shared = new Uint32Array(3 * us.length);
  const [starts, codes, tiles] = [0, 1, 2].map((n) => shared.subarray(n * us.length, (n + 1) * us.length));
  let spans = 0;
  for (let i = 0; i < us.length; spans++) {
    const u = us[i] - firstU;
    const v = vs[i] - firstV;
    if (!(u >= 0 && u < width && v >= 0 && v < height)) return null;
    const x = flipX ? width - 1 - u : u;
    const y = flipY ? height - 1 - v : v;
    const next = Math.min(i + 1, us.length - 1);
    const vertical = us[next] === us[i];
    const moving = vertical ? vs : us;
    const falls = moving[next] < moving[i];
    const backwards = falls !== (vertical ? flipY : flipX);
    const room = vertical ? roomFrom(y, backwards, height) : roomFrom(x, backwards, width);
    const length = lengthOfLine(vertical ? us : vs, moving, i, falls ? -1 : 1, room);
    starts[spans] = i;
    codes[spans] = spanCode(x, y, length, (vertical ? VERTICAL : 0) | (backwards ? BACKWARDS : 0));
    tiles[spans] = (y >> TILE_BITS) * across + (x >> TILE_BITS);
    i += length;
  }
  return { starts: starts.subarray(0, spans), codes: codes.subarray(0, spans), tiles: tiles.subarray(0, spans) };
}
