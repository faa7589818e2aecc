import { writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { COLOR_ROLES } from '../../scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { clippedWarning, type ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { bytesOf, fieldWithRole, newColumn, realColumn, type Column, type Field, type Role } from '../../scan/field.ts';
import { fieldMeaning, type LasMeaning } from '../../scan/field-names.ts';
import { readPart } from '../../scan/parts.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import { applyPoseToColumns, type Pose, type Vector } from '../../scan/pose.ts';
import { columnOf, type Batch, type Part } from '../../scan/scan.ts';
import { AT, cellBytes, cellsAt, formatNumber, MAX_RETURNS, NO_CELL, recordBytes, type PointFormat } from './format.ts';
import { compressRecords, type Compressed } from './laz-encode.ts';
import { SCAN_ANGLE_STEP, type Member } from './members.ts';

/** What a point's record is made from, besides its coordinates. */
type Source = Role | LasMeaning;

const RETURNS: Source[] = ['returnIndex', 'returnNumber', 'returnCount'];
const SOURCES: Source[] = [
  ...RETURNS,
  'intensity',
  'intensityInvalid',
  ...COLOR_ROLES,
  'colorInvalid',
  'classification',
  'time',
  'row',
  'column',
];
const FULL_SCALE = 65535;
const MAX_CLASS = 255;

const fieldsFor = (fields: readonly Field[], sources: readonly Source[]): Field[] =>
  sources.flatMap((source) => fieldWithRole(fields, source as Role) ?? fieldMeaning(fields, source) ?? []);

export const keptFields = (fields: readonly Field[]): Field[] => [
  ...pointFields(fields),
  ...fieldsFor(fields, SOURCES),
];

export interface PosedPart {
  part: Part;
  pose: Pose;
}

/** A part's points in the project frame, and the real values of its other fields. */
interface Records extends Points {
  real(source: Source): Float64Array | null;
  stored(field: Field): Column;
  /** Its returns are counted as in LAS, so even a 0 stays. */
  hasLasReturns: boolean;
}

async function recordsOf({ part, pose }: PosedPart, wanted: Field[], context: TaskContext): Promise<Records> {
  const batch: Batch = await readPart(part, wanted, context);
  const points = pointsOf(part.fields, batch);
  applyPoseToColumns(pose, points.x, points.y, points.z);
  return {
    ...points,
    stored: (field) => columnOf(batch, field),
    hasLasReturns:
      fieldsFor(part.fields, ['returnNumber', 'returnCount']).filter(
        ({ role, maximum }) => !role && Number(maximum) <= MAX_RETURNS,
      ).length === 2,
    real(source) {
      const field = fieldsFor(part.fields, [source]).at(0);
      return field ? realColumn(field, columnOf(batch, field)) : null;
    },
  };
}

/** Each point's return number in the low four bits, and its pulse's number of returns in the high four. */
function returnBytes({ valid, real, hasLasReturns }: Records, context: TaskContext): Uint8Array {
  const [indices, numbers, counts] = RETURNS.map(real);
  const bytes = new Uint8Array(valid.length).fill(0x11);
  if (!indices && !numbers && !counts) return bytes;
  if (hasLasReturns && numbers && counts) return bytes.map((_, i) => numbers[i] | (counts[i] << 4));
  let most = 1;
  for (let i = 0; i < bytes.length; i++) {
    const number = Math.max(1, (numbers ? numbers[i] : (indices?.[i] ?? 0) + 1) || 1);
    const count = Math.max(number, counts?.[i] || 1);
    if (valid[i]) most = Math.max(most, count);
    bytes[i] = Math.min(MAX_RETURNS, number) | (Math.min(MAX_RETURNS, count) << 4);
  }
  if (most > MAX_RETURNS) context.warn(`LAS counts returns up to ${MAX_RETURNS}; higher ones become that`);
  return bytes;
}

/** A value that is no class becomes 0, which means never classified. */
function classBytes(classes: Float64Array, valid: Uint8Array, context: TaskContext): Uint8Array {
  const bytes = new Uint8Array(classes);
  let lost = false;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] === classes[i]) continue;
    bytes[i] = 0;
    lost ||= valid[i] === 1 && !Number.isNaN(classes[i]);
  }
  if (lost) context.warn(`LAS has whole classes from 0 to ${MAX_CLASS}; other values become 0`);
  return bytes;
}

/** What the header must say of some points before any is written. */
export interface Bounds {
  points: number;
  byReturn: number[];
  min: Vector;
  max: Vector;
}

function extent(values: Float64Array, valid: Uint8Array): ValueRange {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (!valid[i]) continue;
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

export type PartBounds = Bounds & { times: ValueRange | null };

export async function bounds(posed: PosedPart, context: TaskContext): Promise<PartBounds> {
  const { fields } = posed.part;
  const records = await recordsOf(posed, [...pointFields(fields), ...fieldsFor(fields, [...RETURNS, 'time'])], context);
  const { x, y, z, valid } = records;
  const returns = returnBytes(records, context);
  const byReturn = new Array<number>(MAX_RETURNS + 1).fill(0);
  for (let i = 0; i < valid.length; i++) byReturn[returns[i] & MAX_RETURNS] += valid[i];
  const extents = [x, y, z].map((values) => extent(values, valid));
  const [min, max] = [0, 1].map((end) => extents.map((range) => range[end]) as Vector);
  const times = records.real('time');
  return {
    points: byReturn.reduce((sum, count) => sum + count),
    byReturn: byReturn.slice(1),
    min,
    max,
    times: times && extent(times, valid),
  };
}

/** What all the points of one station share. */
export interface Station {
  /** Undefined where each point keeps its own. */
  sourceId: number | undefined;
  valueRanges: ValueRanges;
  /** Added to each time stamp. */
  timeOffset: number;
  hasGrid: boolean;
  /** Where fields go as they are stored. */
  copied: Member[];
}

export interface RecordsRequest extends PosedPart {
  station: Station;
  format: PointFormat;
  points: number;
}

/** Fills one member of every point's record from the values of all records, misses included. */
class RecordTable {
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #size: number;
  readonly #records: Uint32Array;

  constructor(valid: Uint8Array, points: number, size: number) {
    this.bytes = new Uint8Array(points * size);
    this.#view = new DataView(this.bytes.buffer);
    this.#size = size;
    this.#records = new Uint32Array(points);
    for (let i = 0, point = 0; i < valid.length; i++) if (valid[i]) this.#records[point++] = i;
  }

  uint8(at: number, values: Uint8Array): void {
    const [bytes, size, records] = [this.bytes, this.#size, this.#records];
    for (let i = 0; i < records.length; i++) bytes[at + i * size] = values[records[i]];
  }

  /** The bytes of each value, or with `shift` its bits beside those that are there. */
  copy(at: number, values: Column, shift = 0): void {
    const [bytes, size, records, from] = [this.bytes, this.#size, this.#records, bytesOf(values)];
    for (let byte = 0, width = values.BYTES_PER_ELEMENT; byte < width; byte++) {
      for (let i = 0; i < records.length; i++) bytes[at + byte + i * size] |= from[records[i] * width + byte] << shift;
    }
  }

  /** Spreads a range over 16 bits. Returns whether any value lay outside it. NaN, which means none, becomes 0. */
  levels(at: number, values: Float64Array, [low, high]: ValueRange): boolean {
    const [view, size, records] = [this.#view, this.#size, this.#records];
    const factor = FULL_SCALE / (high - low);
    let clipped = false;
    for (let i = 0; i < records.length; i++) {
      const level = (values[records[i]] - low) * factor + 0.5;
      if (level >= 0 && level < FULL_SCALE + 1) view.setUint16(at + i * size, level, true);
      else {
        view.setUint16(at + i * size, level > 0 ? FULL_SCALE : 0, true);
        clipped ||= !Number.isNaN(values[records[i]]);
      }
    }
    return clipped;
  }

  constant16(at: number, value: number): void {
    for (let place = at; place < this.bytes.length; place += this.#size) this.#view.setUint16(place, value, true);
  }

  /** Unsigned values too: both have the same bits. */
  int32(at: number, values: Float64Array, offset = 0, scale = 1): void {
    const [view, size, records] = [this.#view, this.#size, this.#records];
    for (let i = 0; i < records.length; i++)
      view.setInt32(at + i * size, Math.round((values[records[i]] - offset) / scale), true);
  }

  float64(at: number, values: Float64Array, offset = 0): void {
    const [view, size, records] = [this.#view, this.#size, this.#records];
    for (let i = 0; i < records.length; i++) view.setFloat64(at + i * size, values[records[i]] + offset, true);
  }
}

async function storedRecords(request: RecordsRequest, context: TaskContext): Promise<Uint8Array> {
  const { station, format, part } = request;
  const records = await recordsOf(
    request,
    [...keptFields(part.fields), ...station.copied.map(({ field }) => field)],
    context,
  );
  const table = new RecordTable(records.valid, request.points, recordBytes(format));
  const writeLevels = (at: number, role: Role, kind: keyof ValueRanges): void => {
    const [values, range] = [records.real(role), station.valueRanges[kind]];
    if (!values || !range) return;
    const flags = records.real(`${kind}Invalid`) ?? [];
    for (let i = 0; i < flags.length; i++) if (flags[i] !== 0) values[i] = range[0];
    if (table.levels(at, values, range)) context.warn(clippedWarning(kind, range));
  };

  [records.x, records.y, records.z].forEach((values, axis) =>
    table.int32(4 * axis, values, format.offset[axis], format.scale[axis]),
  );
  writeLevels(AT.intensity, 'intensity', 'intensity');
  table.uint8(AT.returns, returnBytes(records, context));
  const classes = records.real('classification');
  if (classes) table.uint8(AT.classification, classBytes(classes, records.valid, context));
  if (station.sourceId !== undefined) table.constant16(AT.sourceId, station.sourceId);
  for (const { field, at, bits } of station.copied) {
    const values = records.stored(field);
    const inDegrees = at === AT.scanAngle && values instanceof Int8Array;
    table.copy(
      at,
      inDegrees ? new Int16Array(values).map((angle) => Math.round(angle / SCAN_ANGLE_STEP)) : values,
      bits?.[0],
    );
  }
  for (const { field, at, noData } of format.extras) {
    if (noData === undefined || station.copied.some((member) => member.at === at)) continue;
    const none = newColumn(field.storage, part.records);
    table.copy(at, none instanceof BigInt64Array ? none.fill(BigInt(noData)) : none.fill(Number(noData)));
  }
  const times = records.real('time');
  if (times) table.float64(AT.time, times, station.timeOffset);
  COLOR_ROLES.forEach((role, channel) => writeLevels(AT.color + 2 * channel, role, 'color'));
  if (format.cells) {
    for (const [n, role] of (['row', 'column'] as const).entries()) {
      const indices = (station.hasGrid && records.real(role)) || new Float64Array(part.records).fill(NO_CELL);
      const at = cellsAt(format) + n * cellBytes(format);
      if (format.cells === 'uint32') table.int32(at, indices);
      else table.float64(at, indices);
    }
  }
  return table.bytes;
}

export async function write(
  request: RecordsRequest & { path: string; position: number },
  context: TaskContext,
): Promise<void> {
  writeAt(request.path, await storedRecords(request, context), request.position);
}

export async function compress(request: RecordsRequest, context: TaskContext): Promise<Compressed> {
  return compressRecords(
    await storedRecords(request, context),
    formatNumber(request.format),
    recordBytes(request.format),
  );
}
