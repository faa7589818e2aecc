import type { TaskContext } from '../base/jobs/task.ts';
import type { Attribute } from '../scan/attributes/pure/attributes.ts';
import { attributeFields, attributeValues } from '../scan/attributes/values.ts';
import { cellFields, cellsOf } from '../scan/cells.ts';
import { fieldWithRole } from '../scan/field.ts';
import { readPart } from '../scan/parts.ts';
import { pointFields, pointsOf } from '../scan/points.ts';
import type { Vector } from '../scan/pose.ts';
import type { Raster } from '../scan/raster/raster.ts';
import { readWindow, type Rectangle } from '../scan/raster/window.ts';
import { isMasked, maskRecord, type RecordMask } from '../scan/record-mask.ts';
import type { Part } from '../scan/scan.ts';
import type { Edit, NeighbourFilter } from './masks/edits.ts';
import { hiddenPoints, type EditFrame } from './masks/evaluate.ts';
import { judgeByNeighbours, reachOf } from './masks/neighbours.ts';

/** For each filter that looks at neighbours, the records that it hides. */
export type Verdicts = Map<NeighbourFilter, RecordMask>;

export interface JudgeRequest {
  raster: Raster;
  block: Rectangle;
  viewpoint: Vector;
  verdicts: Verdicts;
}

/** Marks the points of a block that each filter hides. Of several records in a cell, the one shown is judged. */
export function judge({ raster, block, viewpoint, verdicts }: JudgeRequest): void {
  const margin = Math.max(...[...verdicts.keys()].map(reachOf));
  const [width, height] = [block.width + 2 * margin, block.height + 2 * margin];
  const window = readWindow(raster, { x: block.x - margin, y: block.y - margin, width, height });
  const points = { ...pointsOf(raster.fields, window), width, height, viewpoint };
  for (let cell = 0; cell < window.records; cell++) points.valid[cell] = window.state[cell] >> 1;
  const records = window.recordNumbers ?? [];
  for (const [filter, mask] of verdicts) {
    const hidden = judgeByNeighbours(filter, points);
    for (let y = margin; y < height - margin; y++) {
      for (let cell = y * width + margin; cell < (y + 1) * width - margin; cell++)
        if (hidden[cell]) maskRecord(mask, records[cell]);
    }
  }
}

export interface FindRequest {
  part: Part;
  edits: readonly Edit[];
  frame: EditFrame;
  /** Its keys are the filters within `edits`. They stay so across threads, since both travel in one message. */
  verdicts: Verdicts;
  removed: RecordMask;
}

const INTENSITY: Attribute = { id: 'intensity', label: 'Intensity', kind: 'intensity', channels: 1 };

/** Marks the records of a part that the edits hide, and counts those and the points that are left. */
export async function find(request: FindRequest, context: TaskContext): Promise<{ hidden: number; left: number }> {
  const { part, edits, frame, verdicts } = request;
  const { fields, first, records } = part;
  const byIntensity =
    fieldWithRole(fields, 'intensity') !== undefined &&
    edits.some((edit) => edit.action === 'filter' && edit.filter.kind === 'intensity');
  const byCell = frame.grid !== null && edits.some((edit) => 'selection' in edit && 'points' in edit.selection);
  const wanted = [
    ...pointFields(fields),
    ...(byCell ? cellFields(fields) : []),
    ...(byIntensity ? attributeFields(INTENSITY, fields) : []),
  ];
  const batch = await readPart(part, wanted, context);
  const points = pointsOf(fields, batch);
  const hidden = hiddenPoints(edits, frame, {
    ...points,
    cells: byCell ? cellsOf(fields, batch) : undefined,
    intensity: byIntensity ? attributeValues(INTENSITY, fields, batch)[0] : undefined,
    judge(filter) {
      const judged = new Uint8Array(records);
      const mask = verdicts.get(filter);
      if (mask) for (let i = 0; i < records; i++) judged[i] = isMasked(mask, first + i);
      return judged;
    },
  });
  const counts = { hidden: 0, left: 0 };
  for (let i = 0; i < records; i++) {
    if (hidden[i]) {
      maskRecord(request.removed, first + i);
      counts.hidden++;
    } else counts.left += points.valid[i];
  }
  return counts;
}
