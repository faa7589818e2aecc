import type { NumberColumn } from '../field.ts';

/** Where each channel lies in the 32 bits that PCL calls `rgb` or `rgba`. */
export const PACKED_SHIFTS = { red: 16, green: 8, blue: 0, alpha: 24 };

/** One channel of packed colours. A float lends its bits, but in `text` some programs print the integer instead. */
export function unpackChannel(packed: NumberColumn, shift: number, text: boolean): Uint8Array {
  const words =
    packed instanceof Float32Array ? new Uint32Array(packed.buffer, packed.byteOffset, packed.length) : packed;
  const channel = new Uint8Array(packed.length);
  for (let i = 0; i < channel.length; i++) {
    channel[i] = (text && packed[i] >>> 0 === packed[i] ? packed[i] : words[i]) >>> shift;
  }
  return channel;
}
