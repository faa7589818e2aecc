import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields, cellsOf } from '../cells.ts';
import { withPart } from '../parts.ts';
import { pointFields, pointsOf } from '../points.ts';
import type { Batch, Part } from '../scan.ts';
import { findNeighbours, PAIRS_PER_PART, type Neighbours } from './angular-steps.ts';

export { spill } from './spill.ts';
export { copies, countCopies } from './widen.ts';
export { layersInTileRow } from './layers.ts';

/** In a regular order, so few records already hold a few whole lines. */
const FIRST_TRY_RECORDS = 2 ** 14;

export function neighbours(part: Part, context: TaskContext): Promise<Neighbours> {
  const within = (some: Batch): Neighbours => findNeighbours(cellsOf(part.fields, some), pointsOf(part.fields, some));
  return withPart(part, [...cellFields(part.fields), ...pointFields(part.fields)], context, (batch) => {
    const records = Math.min(batch.records, FIRST_TRY_RECORDS);
    const columns = new Map(Array.from(batch.columns, ([name, column]) => [name, column.subarray(0, records)]));
    const found = within({ first: batch.first, records, columns });
    const enough = Math.min(found.nextColumn.length, found.nextRow.length) >= 6 * PAIRS_PER_PART;
    return enough || records === batch.records ? found : within(batch);
  });
}
