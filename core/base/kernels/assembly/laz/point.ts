// The 30 bytes that point formats 6 to 8 share, in nine layers. Each scanner channel has its own history and models.
import { encodes, lastWidth, layer } from './layer';
import { Median, MODEL_BYTES } from './models';
import { CLOCK_BYTES, codeTime, TIME_MODELS } from './time';

export const POINT_BYTES: u32 = 30;
export const POINT_LAYERS: u32 = 9;

@unmanaged
export class Point {
  x: i32;
  y: i32;
  z: i32;
  intensity: u16;
  returns: u8;
  flags: u8;
  classification: u8;
  userData: u8;
  scanAngle: u16;
  sourceId: u16;
}

// A channel starts with its last point. These are the places of the rest of its history, and then of its models.
const TIME_AT: u32 = 22;
const IS_USED: u32 = 30;
const TIME_CHANGED: u32 = 31;
const HEIGHTS: u32 = 32;
const INTENSITIES = HEIGHTS + 8 * 4;
const CLOCK = INTENSITIES + 8 * 2;
const MEDIANS = CLOCK + CLOCK_BYTES;
const MEDIAN_BYTES = <u32>offsetof<Median>();
const HISTORY_BYTES = MEDIANS + 12 * 2 * MEDIAN_BYTES;
export const FIRST_MODEL = MODEL_BYTES;
const CHANGES = FIRST_MODEL;
const CHANNEL = CHANGES + 8 * MODEL_BYTES;
const RETURN_COUNT = CHANNEL + MODEL_BYTES;
const RETURN_NUMBER = RETURN_COUNT + 16 * MODEL_BYTES;
const RETURN_JUMP = RETURN_NUMBER + 16 * MODEL_BYTES;
const X = RETURN_JUMP + MODEL_BYTES;
const Y = X + (33 + 2) * MODEL_BYTES;
const Z = Y + (33 + 22) * MODEL_BYTES;
const CLASS = Z + (33 + 20) * MODEL_BYTES;
const FLAGS = CLASS + 64 * MODEL_BYTES;
const INTENSITY = FLAGS + 64 * MODEL_BYTES;
const ANGLE = INTENSITY + (17 + 4) * MODEL_BYTES;
const USER_DATA = ANGLE + (17 + 2) * MODEL_BYTES;
const SOURCE = USER_DATA + 64 * MODEL_BYTES;
const TIME = SOURCE + (17 + 1) * MODEL_BYTES;
export const CHANNEL_BYTES = TIME + TIME_MODELS * MODEL_BYTES;

// What differs from the last point. The two lowest bits are the return number's: the same, next, previous or another.
const NEW_COUNT = 4;
const NEW_ANGLE = 8;
const NEW_TIME = 16;
const NEW_SOURCE = 32;
const NEW_CHANNEL = 64;

/** The format's six kinds of return: a row for each number of returns, and from the left a digit for each return. */
// prettier-ignore
const RETURN_KINDS = memory.data<u64>([
  0x0123453445555555, 0x1013333333333333, 0x2124444444433333, 0x3345444444444444,
  0x4344544444444444, 0x5344454444444444, 0x3344445444444444, 0x4344444544444444,
  0x4344444454444444, 0x5344444445444444, 0x5344444444544444, 0x5334444444455444,
  0x5334444444455544, 0x5334444444445554, 0x5334444444444555, 0x5334444444444455,
]);

let channels: usize = 0;
export let channel: u32 = 0;

function channelOf(point: Point): u32 {
  return (point.flags >> 4) & 3;
}

function startChannel(state: usize, point: Point): void {
  memory.fill(state, 0, HISTORY_BYTES);
  memory.copy(state, changetype<usize>(point), POINT_BYTES);
  store<bool>(state, true, IS_USED);
  store<i64>(state, load<i64>(state, TIME_AT), CLOCK);
  for (let n: usize = 0; n < 8; n++) {
    store<i32>(state + 4 * n, point.z, HEIGHTS);
    store<u16>(state + 2 * n, point.intensity, INTENSITIES);
  }
}

export function startPoints(address: usize, first: Point): void {
  channels = address;
  for (let n: usize = 0; n < 4; n++) store<bool>(channels + n * CHANNEL_BYTES, false, IS_USED);
  channel = channelOf(first);
  startChannel(channels + channel * CHANNEL_BYTES, first);
}

function changesOf(point: Point, state: usize): u32 {
  const own = channels + channelOf(point) * CHANNEL_BYTES;
  const last = changetype<Point>(load<bool>(own, IS_USED) ? own : state);
  const jump = (<u32>(point.returns - last.returns)) & 15;
  return (
    (jump <= 1 ? jump : jump === 15 ? 2 : 3) |
    ((point.returns ^ last.returns) >> 4 ? NEW_COUNT : 0) |
    (point.scanAngle !== last.scanAngle ? NEW_ANGLE : 0) |
    (load<i64>(changetype<usize>(point), TIME_AT) !== load<i64>(changetype<usize>(last), TIME_AT) ? NEW_TIME : 0) |
    (point.sourceId !== last.sourceId ? NEW_SOURCE : 0) |
    (own !== state ? NEW_CHANNEL : 0)
  );
}

function changeChannel(point: Point, from: usize): usize {
  channel = (channel + 1 + layer(0).rareSymbol(from + CHANNEL, 3, (channelOf(point) - channel - 1) & 3)) & 3;
  const state = channels + channel * CHANNEL_BYTES;
  if (!load<bool>(state, IS_USED)) startChannel(state, changetype<Point>(from));
  const last = changetype<Point>(state);
  last.flags = <u8>((last.flags & 0xcf) | (channel << 4));
  return state;
}

function codeReturns(state: usize, changes: u32, last: u32, actual: u32): u8 {
  let count = last >> 4;
  let number = last & 15;
  if (changes & NEW_COUNT) count = layer(0).rareSymbol(state + RETURN_COUNT + count * MODEL_BYTES, 16, actual >> 4);
  if ((changes & 3) < 3) number += (changes & 1) - ((changes >> 1) & 1);
  else if (changes & NEW_TIME)
    number = layer(0).rareSymbol(state + RETURN_NUMBER + number * MODEL_BYTES, 16, actual & 15);
  else number += 2 + layer(0).rareSymbol(state + RETURN_JUMP, 13, (actual - number - 2) & 15);
  return <u8>((count << 4) | (number & 15));
}

function withoutChannel(flags: u32): u32 {
  return (flags & 15) | ((flags >> 2) & 0x30);
}

/** Returns whether the channel has changed. */
export function codePoint(record: usize): bool {
  const point = changetype<Point>(record);
  let state = channels + channel * CHANNEL_BYTES;
  const before = <u32>changetype<Point>(state).returns;
  const situation =
    <u32>((before & 15) === 1) + 2 * <u32>((before & 15) >= before >> 4) + 4 * <u32>load<u8>(state, TIME_CHANGED);
  const changes = layer(0).symbol(
    state + CHANGES + situation * MODEL_BYTES,
    128,
    encodes ? changesOf(point, state) : 0,
  );
  if (changes & NEW_CHANNEL) state = changeChannel(point, state);
  const last = changetype<Point>(state);
  if (changes & (NEW_COUNT | 3)) last.returns = codeReturns(state, changes, last.returns, point.returns);
  const newTime = <u32>((changes & NEW_TIME) !== 0);
  store<u8>(state, newTime, TIME_CHANGED);
  const count = (<i32>last.returns) >> 4;
  const number = (<i32>last.returns) & 15;
  const single = <u32>(count === 1);
  const order = 2 * <u32>(number === 1) + <u32>(number >= count);

  const kind = (<u32>(load<u64>(RETURN_KINDS + 8 * count) >> (60 - 4 * number))) & 15;
  const medianX = changetype<Median>(state + MEDIANS + (2 * kind + newTime) * 2 * MEDIAN_BYTES);
  const medianY = changetype<Median>(changetype<usize>(medianX) + MEDIAN_BYTES);
  const stepX = layer(0).integer(state + X, 32, single, medianX.middle, point.x - last.x);
  const widthX = lastWidth;
  const stepY = layer(0).integer(state + Y, 32, single + min<u32>(widthX & ~1, 20), medianY.middle, point.y - last.y);
  medianX.add(stepX);
  medianY.add(stepY);
  last.x += stepX;
  last.y += stepY;

  if (layer(1).at) {
    const height = state + HEIGHTS + 4 * min(abs(count - number), 7);
    const context = single + min<u32>(((widthX + lastWidth) >> 1) & ~1, 18);
    store<i32>(height, (last.z = layer(1).integer(state + Z, 32, context, load<i32>(height), point.z)));
  }
  if (layer(2).at) {
    const context = 2 * ((<u32>last.classification) & 31) + <u32>(order === 3);
    last.classification = <u8>layer(2).rareSymbol(state + CLASS + context * MODEL_BYTES, 256, point.classification);
  }
  if (layer(3).at) {
    const model = state + FLAGS + withoutChannel(last.flags) * MODEL_BYTES;
    const flags = layer(3).rareSymbol(model, 64, withoutChannel(point.flags));
    last.flags = <u8>((flags & 15) | (channel << 4) | ((flags & 0x30) << 2));
  }
  if (layer(4).at) {
    const level = state + INTENSITIES + 2 * (2 * order + newTime);
    last.intensity = <u16>layer(4).integer(state + INTENSITY, 16, order, load<u16>(level), point.intensity);
    store<u16>(level, last.intensity);
  }
  if (changes & NEW_ANGLE && layer(5).at)
    last.scanAngle = <u16>layer(5).integer(state + ANGLE, 16, newTime, last.scanAngle, point.scanAngle);
  if (layer(6).at) {
    const model = state + USER_DATA + ((<u32>last.userData) >> 2) * MODEL_BYTES;
    last.userData = <u8>layer(6).rareSymbol(model, 256, point.userData);
  }
  if (changes & NEW_SOURCE && layer(7).at)
    last.sourceId = <u16>layer(7).integer(state + SOURCE, 16, 0, last.sourceId, point.sourceId);
  if (newTime && layer(8).at)
    store<i64>(state, codeTime(layer(8), state + TIME, state + CLOCK, load<i64>(record, TIME_AT)), TIME_AT);

  if (!encodes) {
    point.x = last.x;
    point.y = last.y;
    point.z = last.z;
    point.intensity = last.intensity;
    store<u64>(record, load<u64>(state, 14), 14);
    store<u64>(record, load<u64>(state, TIME_AT), TIME_AT);
  }
  return (changes & NEW_CHANNEL) !== 0;
}
