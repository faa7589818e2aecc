import { isMasked, type RecordMask } from '../../scan/record-mask.ts';
import { columnIn, pickRows, rowsWhere } from '../../formats/ply/codec/columns.ts';
import {
  isList,
  valuesOf,
  type Columns,
  type PlyArray,
  type PlyColumn,
  type PlyList,
} from '../../formats/ply/codec/model.ts';
import type { Links } from '../../formats/ply/conventions.ts';
import { isStripEnd } from '../../formats/ply/strips.ts';

/**
 * The new numbers of vertices once some are left out, in shared memory. For every 32 vertices there are two words:
 * how many were kept before them, and a bit for each that is kept.
 */
export type Renumbering = Uint32Array;

export function renumbering({ removals, vertices }: { removals: RecordMask[]; vertices: number }): Renumbering {
  const words = new Uint32Array(new SharedArrayBuffer(8 * Math.ceil(vertices / 32)));
  const reached = removals.map(() => 0);
  for (let vertex = 0, kept = 0; vertex < vertices; vertex++) {
    if (vertex % 32 === 0) words[2 * (vertex >>> 5)] = kept;
    if (removals.some((mask, at) => isMasked(mask, reached[at]++))) continue;
    words[2 * (vertex >>> 5) + 1] |= 1 << (vertex % 32);
    kept++;
  }
  return words;
}

const isKept = (words: Renumbering, vertex: number): boolean =>
  ((words[2 * (vertex >>> 5) + 1] >>> (vertex % 32)) & 1) === 1;

function newNumber(words: Renumbering, vertex: number): number {
  let number = words[2 * (vertex >>> 5)];
  for (let before = words[2 * (vertex >>> 5) + 1] & ~(-1 << (vertex % 32)); before !== 0; before &= before - 1)
    number++;
  return number;
}

/** Breaks strips at the vertices that are gone. A strip that resumes on an odd triangle repeats its first vertex. */
function breakStrips({ values, offsets }: PlyList, words: Renumbering): PlyList {
  const broken: number[] = [];
  const ends = offsets.map((end, row) => {
    for (let at = offsets[row - 1] ?? 0, start = at, resumes = false; at < end; at++) {
      const vertex = values[at];
      if (isStripEnd(vertex)) start = at + 1;
      const gone = isStripEnd(vertex) || !isKept(words, vertex);
      if (!gone && resumes && (at - start) % 2 === 1) broken.push(newNumber(words, vertex));
      broken.push(gone ? -1 : newNumber(words, vertex));
      resumes = gone;
    }
    return broken.length;
  });
  return { values: new (values.constructor as new (from: number[]) => PlyArray)(broken), offsets: ends };
}

/** Rows without those that use a vertex that is gone, and with the others' new numbers. */
export function renumberRows({ kind, names }: Links, columns: Columns, count: number, words: Renumbering): Columns {
  const linking = names.map((name) => columnIn(columns, name));
  if (kind === 'strip') return new Map([...columns, [names[0], breakStrips(linking[0] as PlyList, words)]]);
  const whole = (column: PlyColumn, row: number): boolean =>
    isList(column)
      ? column.values.subarray(column.offsets[row], column.offsets[row + 1]).every((vertex) => isKept(words, vertex))
      : isKept(words, column[row]);
  const rows = rowsWhere(count, (row) => linking.every((column) => whole(column, row)));
  const kept: Columns = new Map([...columns].map(([name, column]) => [name, pickRows(column, rows)]));
  for (const name of names)
    valuesOf(columnIn(kept, name)).forEach((vertex, at, values) => (values[at] = newNumber(words, vertex)));
  return kept;
}
