// The tasks that find which of a scan's records its masks remove.
import type { TaskContext } from '../base/jobs/task.ts';
import { attributeFields, attributeValues } from '../scan/attributes/values.ts';
import { cellFields, cellsOf } from '../scan/cells.ts';
import { fieldWithRole } from '../scan/field.ts';
import { readPart } from '../scan/parts.ts';
import { pointFields, pointsOf } from '../scan/points.ts';
import type { Vector } from '../scan/pose.ts';
import type { Raster } from '../scan/raster/raster.ts';
import { readWindow, withMargin, type Rectangle } from '../scan/raster/window.ts';
import { isMasked, maskRecord, maskRecords, type RecordMask } from '../scan/record-mask.ts';
import type { Part } from '../scan/scan.ts';
import { countLeft, evaluateFilter, hiddenPoints, INTENSITY, keyOf, needsOf, reachOf } from './evaluate.ts';
import type { MaskFrame } from './row.ts';
import type { Mask } from './table.ts';

/** For each mask that is evaluated beforehand, by its key, the records that it hides. */
export type FilterMasks = Map<string, RecordMask>;

export interface BlockRequest {
  raster: Raster;
  block: Rectangle;
  viewpoint: Vector;
  filters: Mask[];
  filterMasks: FilterMasks;
}

/** Of several records in a cell, only the one that is shown can be hidden. */
export function maskBlock({ raster, block, viewpoint, filters, filterMasks }: BlockRequest): void {
  const margin = Math.max(...filters.map(reachOf));
  const window = readWindow(raster, withMargin(block, margin));
  const { width, height } = window;
  const records = window.recordNumbers ?? [];
  const points = { ...pointsOf(raster.fields, window), width, height, viewpoint };
  for (let cell = 0; cell < window.records; cell++) points.valid[cell] = window.state[cell] >> 1;
  for (const filter of filters) {
    const mask = filterMasks.get(keyOf(filter));
    if (mask) evaluateFilter(filter, points, margin, (x, y) => maskRecord(mask, records[y * width + x]));
  }
}

export interface PartRequest {
  part: Part;
  masks: readonly Mask[];
  frame: MaskFrame;
  filterMasks: FilterMasks;
  removed: RecordMask;
}

/** Adds to `removed` the records of a part that the masks hide. Counts its points, and those left after each mask. */
export async function maskPart(request: PartRequest, context: TaskContext): Promise<number[]> {
  const { part, masks, frame, filterMasks } = request;
  const { fields, first, records } = part;
  const needs = needsOf(masks);
  const byIntensity = needs.has('intensity') && fieldWithRole(fields, 'intensity') !== undefined;
  const byCell = needs.has('cells') && frame.grid !== null;
  const wanted = [
    ...pointFields(fields),
    ...(byCell ? cellFields(fields) : []),
    ...(byIntensity ? attributeFields(INTENSITY, fields) : []),
  ];
  const batch = await readPart(part, wanted, context);
  const points = pointsOf(fields, batch);
  const cells = byCell ? cellsOf(fields, batch) : undefined;
  const intensity = byIntensity ? attributeValues(INTENSITY, fields, batch)[0] : undefined;
  const filtered = (key: string): Uint8Array => {
    const covered = new Uint8Array(records);
    const mask = filterMasks.get(key);
    if (mask) for (let i = 0; i < records; i++) covered[i] = isMasked(mask, first + i);
    return covered;
  };
  const counts = [countLeft(points.valid)];
  const count = (hidden: Uint8Array): void => void counts.push(countLeft(points.valid, hidden));
  maskRecords(request.removed, first, hiddenPoints(masks, frame, { ...points, cells, intensity }, filtered, count));
  return counts;
}
