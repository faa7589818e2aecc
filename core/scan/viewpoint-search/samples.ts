// What the search reads of one part.
import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields, cellsOf } from '../cells.ts';
import type { NumberColumn } from '../field.ts';
import { withPart } from '../parts.ts';
import { pointFields, pointsOf, type Points } from '../points.ts';
import type { Vector } from '../pose.ts';
import type { Part } from '../scan.ts';
import { summarise } from '../summary.ts';
import type { Line } from './fit.ts';

const LINES_PER_PART = 12;
const POINTS_PER_LINE = 16;

/** Every Nth line, by its index. N is a power of two, so that parts choose the same lines. */
function linesAlong(lineOf: NumberColumn, along: NumberColumn, { x, y, z, valid }: Points): Map<number, Line> {
  const { min, max } = summarise(lineOf);
  const skipped = 2 ** Math.max(0, Math.ceil(Math.log2((Number(max) - Number(min) + 1) / LINES_PER_PART))) - 1;
  // Not line 0, which may be the only one of a pole or of a seam.
  const chosen = skipped & 0x5555_5555;
  const records = new Map<number, number[]>();
  for (let i = 0; i < valid.length; i++) {
    if ((lineOf[i] & skipped) !== chosen || !valid[i]) continue;
    if (!records.get(lineOf[i])?.push(i)) records.set(lineOf[i], [i]);
  }
  return new Map(
    Array.from(records, ([index, all]) => {
      const some = all.filter((_, at) => at % Math.ceil(all.length / POINTS_PER_LINE) === 0);
      return [index, { points: some.map((i): Vector => [x[i], y[i], z[i]]), indices: some.map((i) => along[i]) }];
    }),
  );
}

/** Some columns, and then some rows. */
export function gridLines(part: Part, context: TaskContext): Promise<Map<number, Line>[]> {
  return withPart(part, [...cellFields(part.fields), ...pointFields(part.fields)], context, (batch) => {
    const [{ column, row }, points] = [cellsOf(part.fields, batch), pointsOf(part.fields, batch)];
    return [linesAlong(column, row, points), linesAlong(row, column, points)];
  });
}

/** Stretches of `length` consecutive points, spread over the part: x, y and z of each in turn. */
export function stretches(
  { part, count, length }: { part: Part; count: number; length: number },
  context: TaskContext,
): Promise<Float64Array[]> {
  return withPart(part, pointFields(part.fields), context, (batch) => {
    const { x, y, z, valid } = pointsOf(part.fields, batch);
    return Array.from({ length: count }, (_, at) => {
      const found: number[] = [];
      const end = Math.floor(((at + 1) * valid.length) / count);
      for (let i = Math.floor((at * valid.length) / count); i < end && found.length < 3 * length; i++) {
        if (valid[i]) found.push(x[i], y[i], z[i]);
      }
      return Float64Array.from(found);
    });
  });
}
