// Between an image of one attribute and the records, a block of cells at a time.
import { usage } from '../base/errors.ts';
import type { TaskContext } from '../base/jobs/task.ts';
import type { Attribute } from '../scan/attributes/pure/attributes.ts';
import { attributeValues, needsNeighbours, shownRecords } from '../scan/attributes/values.ts';
import { INTEGER_RANGES, isFloat, realColumn, type Column, type Field } from '../scan/field.ts';
import { readPart, type Derived } from '../scan/parts.ts';
import type { Vector } from '../scan/pose.ts';
import type { Raster } from '../scan/raster/raster.ts';
import { EMPTY, POINT, readWindow, withMargin, type Rectangle } from '../scan/raster/window.ts';
import { isMasked, maskRecord, type RecordMask } from '../scan/record-mask.ts';
import { columnOf, type Batch, type DecodeRequest } from '../scan/scan.ts';

export interface ImageSource {
  raster: Raster;
  /** All the scan's fields. */
  fields: Field[];
  attribute: Attribute;
  viewpoint?: Vector;
}

/** New stored values by record number, in shared memory. Without `changed` they are those of new fields. */
export interface Patch {
  columns: Map<string, Column>;
  changed?: RecordMask;
}

interface BlockOfImage {
  block: Rectangle;
  /** The whole image. */
  data: Column;
}

/** Row by row, with the channels of a pixel side by side. */
export function readImageBlock({
  raster,
  fields,
  attribute,
  viewpoint,
  block,
}: ImageSource & { block: Rectangle }): Float64Array {
  const margin = needsNeighbours(attribute, fields) ? 1 : 0;
  const window = readWindow(raster, withMargin(block, margin));
  const channels = attributeValues(attribute, fields, window, { viewpoint });
  const pixels = new Float64Array(block.width * block.height * channels.length);
  channels.forEach((values, channel) => {
    for (let y = 0, at = channel; y < block.height; y++) {
      const first = (y + margin) * window.width + margin;
      for (let x = 0; x < block.width; x++, at += channels.length) pixels[at] = values[first + x];
    }
  });
  return pixels;
}

const isFlag = ({ role }: Field): boolean => /invalid$/i.test(role ?? '');

/** Gives a field's stored value for a real one, or NaN if it has none. */
function storing(field: Field, rounds: boolean): (real: number) => number {
  const { storage, scale = 1, offset = 0 } = field;
  if (isFloat(storage) && !isFlag(field)) {
    const fit = storage === 'float32' ? Math.fround : Number;
    return (real) => (Number.isFinite(fit(real)) ? fit(real) : NaN);
  }
  const [low, high] = isFlag(field)
    ? [0, 2]
    : (INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES] ?? [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER]);
  const fit = rounds || field.scale !== undefined ? Math.round : Number;
  return (real) => {
    const stored = fit((real - offset) / scale);
    return Number.isInteger(stored) && stored >= low && stored <= high ? stored : NaN;
  };
}

export interface Writing extends ImageSource, BlockOfImage {
  /** The fields that hold the attribute, and then its flag if it has one. */
  targets: Field[];
  patch: Required<Patch>;
  /** Given where the attribute is a coordinate, whose NaN removes a record. */
  removed?: RecordMask;
}

/** Puts the pixels that differ from their records into the patch. Returns the least and greatest new value of each target. */
export function writeImageBlock(writing: Writing): { low: number; high: number }[] {
  const { raster, fields, attribute, viewpoint = [0, 0, 0], block, data, targets, patch, removed } = writing;
  const window = readWindow(raster, block);
  const before = attributeValues(attribute, fields, window, { viewpoint });
  const shown = shownRecords(attribute, fields, window);
  const onRay = attribute.kind === 'range' && targets.length === 3;
  const positions = onRay ? targets.map((field) => realColumn(field, columnOf(window, field))) : [];
  const hasFlag = !onRay && targets.length > before.length;
  const stores = targets.map((field) => storing(field, attribute.kind === 'color'));
  const columns = targets.map((field) => columnOf(patch, field));
  const spreads = targets.map(() => ({ low: Infinity, high: -Infinity }));
  const pixel = before.map(() => 0);

  for (let i = 0; i < window.records; i++) {
    if (!shown[i] && window.state[i] !== POINT) continue;
    const x = block.x + (i % block.width);
    const y = block.y + Math.floor(i / block.width);
    let same = true;
    for (let channel = 0; channel < pixel.length; channel++) {
      pixel[channel] = Number(data[(y * raster.width + x) * pixel.length + channel]);
      same &&= pixel[channel] === before[channel][i] || Object.is(pixel[channel], before[channel][i]);
    }
    if (same) continue;
    const record = window.recordNumbers?.[i] ?? 0;
    const absent = pixel.some(Number.isNaN);
    if (absent && removed) {
      maskRecord(removed, record);
      continue;
    }
    for (let n = 0; n < targets.length; n++) {
      const { name, role, storage } = targets[n];
      let real = pixel[n];
      if (onRay) real = viewpoint[n] + ((positions[n][i] - viewpoint[n]) * pixel[0]) / before[0][i];
      else if (hasFlag && (absent || n === pixel.length)) real = Number(absent && n === pixel.length);
      const stored = stores[n](real);
      const why =
        role === 'row' || role === 'column'
          ? 'but a record cannot leave its cell'
          : (attribute.kind === 'range' || role === 'range') && !(pixel[0] > 0)
            ? 'but a range is above 0; NaN removes a point'
            : Number.isNaN(stored) && !(absent && isFloat(storage)) && `which this field of ${storage} cannot hold`;
      if (why) throw usage(`the pixel at ${x}, ${y} is ${pixel[onRay ? 0 : n]}, ${why}`, { property: name });
      const column = columns[n];
      column[record] = column instanceof BigInt64Array ? BigInt(stored) : stored;
      if (stored < spreads[n].low) spreads[n].low = stored;
      if (stored > spreads[n].high) spreads[n].high = stored;
    }
    maskRecord(patch.changed, record);
  }
  return spreads;
}

/** Gives every record of a cell the values of its pixel, one a column. */
export function spreadImageBlock({
  raster,
  block,
  data,
  columns,
}: BlockOfImage & { raster: Raster; columns: Column[] }): void {
  for (let layer = 0, found = true; found && (layer === 0 || !raster.order); layer++) {
    const { state, recordNumbers } = readWindow(raster, block, { layer });
    found = state.some(Boolean);
    columns.forEach((column, channel) => {
      for (let i = 0; recordNumbers && i < state.length; i++) {
        const pixel = (block.y + Math.floor(i / block.width)) * raster.width + block.x + (i % block.width);
        if (state[i] !== EMPTY) column[recordNumbers[i]] = data[pixel * columns.length + channel];
      }
    });
  }
}

/** A decoder: the records of another part, with a patch. */
export async function patch(
  { input, first, records, wanted }: DecodeRequest<Derived<Patch>>,
  context: TaskContext,
): Promise<Batch> {
  const { columns, changed } = input.settings;
  const batch = await readPart(input.part, wanted, context);
  for (const field of wanted) {
    const values = columns.get(field.name)?.slice(first, first + records);
    if (!values) continue;
    if (changed) {
      const kept = columnOf(batch, field);
      for (let i = 0; i < records; i++) if (isMasked(changed, first + i)) kept[i] = values[i];
    } else batch.columns.set(field.name, values);
  }
  return batch;
}
