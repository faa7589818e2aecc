// Colour and near infrared, byte by byte. `last` is what they are predicted from, and becomes the new value.
import { encodes, Layer } from './layer';
import { MODEL_BYTES } from './models';

export const COLOR_MODELS: u32 = 7;
export const INFRARED_MODELS: u32 = 3;
const NOT_GREY = 64;

/** A bit for each byte that differs. */
function changedBytes(last: usize, actual: usize, count: u32): u32 {
  const differing = load<u64>(last) ^ load<u64>(actual);
  const tops = (((differing & 0x7f7f7f7f7f7f7f7f) + 0x7f7f7f7f7f7f7f7f) | differing) & 0x8080808080808080;
  return (<u32>((tops * 0x0002040810204081) >> 56)) & ((1 << count) - 1);
}

/** Returns by how much the byte changed. */
export function codeByte(layer: Layer, model: usize, last: usize, actual: usize, expectedChange: i32): i32 {
  const before = <i32>load<u8>(last);
  const predicted = max(0, min(255, before + expectedChange));
  const value = (predicted + layer.symbol(model, 256, (load<u8>(actual) - predicted) & 255)) & 255;
  store<u8>(last, value);
  return value - before;
}

export function codeColor(layer: Layer, models: usize, last: usize, actual: usize): void {
  let changes: u32 = 0;
  if (encodes) changes = changedBytes(last, actual, 6) | (load<u32>(actual) !== load<u32>(actual, 2) ? NOT_GREY : 0);
  changes = layer.symbol(models + 6 * MODEL_BYTES, 128, changes);
  const low = changes & 1 ? codeByte(layer, models, last, actual, 0) : 0;
  const high = changes & 2 ? codeByte(layer, models + MODEL_BYTES, last + 1, actual + 1, 0) : 0;
  if (!(changes & NOT_GREY)) {
    store<u32>(last, <u32>load<u16>(last) * 0x10001, 2);
    return;
  }
  // Green is expected to change as red did, and blue as both did.
  for (let at: u32 = 2, red = low; at < 4; at++, red = high) {
    const green = (changes >> at) & 1 ? codeByte(layer, models + at * MODEL_BYTES, last + at, actual + at, red) : 0;
    const blue = at + 2;
    if ((changes >> blue) & 1)
      codeByte(layer, models + blue * MODEL_BYTES, last + blue, actual + blue, (red + green) / 2);
  }
}

export function codeInfrared(layer: Layer, models: usize, last: usize, actual: usize): void {
  const changes = layer.rareSymbol(models + 2 * MODEL_BYTES, 4, changedBytes(last, actual, 2));
  if (changes & 1) codeByte(layer, models, last, actual, 0);
  if (changes & 2) codeByte(layer, models + MODEL_BYTES, last + 1, actual + 1, 0);
}
