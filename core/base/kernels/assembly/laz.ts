// Compresses and decompresses LAZ's layered chunks of point formats 6 to 8, and the numbers of its table of chunks.
// It uses no SIMD. Decoding does not watch for the end of a layer: core/formats/las/laz-decode.ts leaves room for that.
import { codeByte, codeColor, codeInfrared, COLOR_MODELS, INFRARED_MODELS } from './laz/color';
import { encodes, layer, LAYER_BYTES, LAYERS, setDirection } from './laz/layer';
import { MODEL_BYTES } from './laz/models';
import {
  channel,
  CHANNEL_BYTES,
  codePoint,
  FIRST_MODEL,
  Point,
  POINT_BYTES,
  POINT_LAYERS,
  startPoints,
} from './laz/point';

const EXTRA_MODELS = (COLOR_MODELS + INFRARED_MODELS) * MODEL_BYTES;

let recordBytes: u32 = 0;
/** The layers that lie between the point's and the extra bytes': 1 with colour, 2 with near infrared too. */
let colorLayers: u32 = 0;
let extraAt: u32 = 0;
let isVersion4 = false;
let channels: usize = 0;
// What follows the 30 bytes has four contexts of its own, each with models and a last record.
let contextModels: usize = 0;
let contextBytes: u32 = 0;
let lastRecords: usize = 0;
let context: u32 = 0;
let usedContexts: u32 = 0;

function aligned(address: usize): usize {
  return (address + 63) & ~63;
}

/** Begins a chunk or a table. Returns the address of `room` free bytes, and may grow the memory. */
export function begin(encoding: bool, format: u32, bytes: u32, version: u32, room: usize): usize {
  setDirection(encoding);
  recordBytes = bytes;
  colorLayers = format - 6;
  extraAt = POINT_BYTES + (colorLayers ? 4 + 2 * colorLayers : 0);
  isVersion4 = version >= 4;
  channels = aligned(LAYERS + bytes * LAYER_BYTES);
  contextModels = channels + 4 * CHANNEL_BYTES;
  contextBytes = EXTRA_MODELS + (bytes - extraAt) * MODEL_BYTES;
  lastRecords = contextModels + 4 * contextBytes;
  const free = aligned(lastRecords + 4 * bytes + 8);
  const missing = <i32>((free + room + 8) >> 16) + 1 - memory.size();
  if (missing > 0) memory.grow(missing);
  for (let model = channels; model < lastRecords; model += MODEL_BYTES) store<u64>(model, 0);
  return free;
}

/** The layer's code lies, or will lie, below `top`, from its first byte down. With 0 the layer is left out. */
export function openLayer(index: u32, top: usize): void {
  layer(index).open(top);
}

export function closeLayer(index: u32): void {
  layer(index).close();
}

/** The address of the last byte that a layer has read or, once closed, written. */
export function reached(index: u32): usize {
  return layer(index).at;
}

/** The first record of a chunk is stored as it is. */
export function startFrom(record: usize): void {
  startPoints(channels, changetype<Point>(record));
  context = channel;
  usedContexts = 1 << context;
  memory.copy(lastRecords + context * recordBytes, record, recordBytes);
}

/**
 * Returns the record to predict from. Version 3 has two oddities that files depend on: the context is 0 except where
 * the channel changes, and on coming back to a context it is the last record of the one just left that serves.
 */
function enterContext(next: u32): usize {
  const left = lastRecords + context * recordBytes;
  const own = lastRecords + next * recordBytes;
  context = next;
  if (usedContexts & (1 << next)) return isVersion4 ? own : left;
  usedContexts |= 1 << next;
  memory.copy(own, left, recordBytes);
  return own;
}

function codeRecord(record: usize): void {
  const last = enterContext(codePoint(record) || isVersion4 ? channel : 0);
  const models = contextModels + context * contextBytes;
  if (colorLayers && layer(POINT_LAYERS).at)
    codeColor(layer(POINT_LAYERS), models, last + POINT_BYTES, record + POINT_BYTES);
  if (colorLayers === 2 && layer(POINT_LAYERS + 1).at)
    codeInfrared(
      layer(POINT_LAYERS + 1),
      models + COLOR_MODELS * MODEL_BYTES,
      last + extraAt - 2,
      record + extraAt - 2,
    );
  for (let at = extraAt; at < recordBytes; at++) {
    const own = layer(POINT_LAYERS + colorLayers + at - extraAt);
    if (own.at) codeByte(own, models + EXTRA_MODELS + (at - extraAt) * MODEL_BYTES, last + at, record + at, 0);
  }
  if (!encodes) for (let at = POINT_BYTES; at < recordBytes; at += 8) store<u64>(record + at, load<u64>(last + at));
}

/** Encodes or decodes the next records. Decoding touches up to 7 bytes past them. */
export function code(records: usize, count: u32): void {
  for (; count > 0; count--, records += recordBytes) codeRecord(records);
}

/** Sets each bit of a record at `mask` in which any of the records differs from the first. It may run 7 bytes over. */
export function findVarying(records: usize, count: u32, mask: usize): void {
  const end = records + count * recordBytes;
  for (let at: u32 = 0; at < recordBytes; at += 8) {
    const first = load<u64>(records + at);
    let bits: u64 = 0;
    for (let record = records; record < end; record += recordBytes) bits |= load<u64>(record + at) ^ first;
    store<u64>(mask + at, bits);
  }
}

/** A number of the table of chunks, which is layer 0, predicted from the one above it in its column. */
export function codeTableNumber(column: u32, above: i32, value: i32): i32 {
  return layer(0).integer(channels + FIRST_MODEL, 32, column, above, value);
}
