import type { TaskContext } from '../jobs/task-table.ts';
import { cellFields, cellsOf } from '../scan/cells.ts';
import { readPart } from '../scan/parts.ts';
import { pointFields, pointsOf } from '../scan/points.ts';
import type { Part } from '../scan/scan.ts';
import { findNeighbours, type Neighbours } from './sweep.ts';

export { spill } from './spill.ts';
export { layersInTileRow } from './window.ts';

export async function neighbours(part: Part, context: TaskContext): Promise<Neighbours> {
  const batch = await readPart(part, [...cellFields(part.fields), ...pointFields(part.fields)], context);
  return findNeighbours(cellsOf(part.fields, batch), pointsOf(part.fields, batch));
}
