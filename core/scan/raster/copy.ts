import { bytesOf, newColumn, type Column, type Storage } from '../field.ts';
import { aligned, setSpan, SPAN_BYTES, workspace } from './spans.ts';

/** Rows within some bytes: where the first starts, and how far apart they are. */
export type Rows = [bytes: Uint8Array, start: number, pitch: number];

/** Up to here a loop is quicker than making a view. */
const SHORT_ROW_BYTES = 32;

export function copyRows(
  [source, from, fromPitch]: Rows,
  [target, to, toPitch]: Rows,
  length: number,
  rows: number,
): void {
  if (length === fromPitch && length === toPitch) return target.set(source.subarray(from, from + rows * length), to);
  for (let row = 0; row < rows; row++, from += fromPitch, to += toPitch) {
    if (length > SHORT_ROW_BYTES) target.set(source.subarray(from, from + length), to);
    else for (let at = 0; at < length; at++) target[to + at] = source[from + at];
  }
}

/** Moves between separate channels and pixels that hold a value of each. */
function weave(channels: readonly Column[], pixels: Column, toPixels: boolean): void {
  const separate = SPAN_BYTES + aligned(pixels.byteLength);
  const { buffer, bytes, moveSpans } = workspace(separate + channels[0].byteLength);
  if (!toPixels) bytes.set(bytesOf(pixels), SPAN_BYTES);
  channels.forEach((values, channel) => {
    if (toPixels) bytes.set(bytesOf(values), separate);
    setSpan(new Int32Array(buffer), 0, 0, channel, values.length, channels.length);
    moveSpans(0, 1, separate, SPAN_BYTES, pixels.BYTES_PER_ELEMENT, toPixels);
    if (!toPixels) bytesOf(values).set(bytes.subarray(separate, separate + values.byteLength));
  });
  if (toPixels) bytesOf(pixels).set(bytes.subarray(SPAN_BYTES, SPAN_BYTES + pixels.byteLength));
}

/** A single channel is returned as it is. */
export function interleave(channels: readonly Column[], storage: Storage): Column {
  if (channels.length === 1) return channels[0];
  const pixels = newColumn(storage, channels.length * channels[0].length);
  weave(channels, pixels, true);
  return pixels;
}

/** A single channel is returned as it is. */
export function deinterleave(pixels: Column, count: number, storage: Storage): Column[] {
  if (count === 1) return [pixels];
  const channels = Array.from({ length: count }, () => newColumn(storage, pixels.length / count));
  weave(channels, pixels, false);
  return channels;
}
