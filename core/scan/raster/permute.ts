// Values move as unsigned integers of their size, so that every bit survives, a NaN's payload included. One loop a
// size keeps each loop on a single array type, which is several times faster than one loop for all.
import type { Column } from '../field.ts';

type Move = (source: Column, from: Uint32Array, target: Column, to: Uint32Array | null) => void;

const as8 = (c: Column): Uint8Array => new Uint8Array(c.buffer, c.byteOffset, c.byteLength);
const as16 = (c: Column): Uint16Array => new Uint16Array(c.buffer, c.byteOffset, c.byteLength / 2);
const as32 = (c: Column): Int32Array => new Int32Array(c.buffer, c.byteOffset, c.byteLength / 4);

const MOVES: Record<number, Move> = {
  1(source, from, target, to) {
    const s = as8(source);
    const t = as8(target);
    for (let i = 0; i < from.length; i++) t[to === null ? i : to[i]] = s[from[i]];
  },
  2(source, from, target, to) {
    const s = as16(source);
    const t = as16(target);
    for (let i = 0; i < from.length; i++) t[to === null ? i : to[i]] = s[from[i]];
  },
  4(source, from, target, to) {
    const s = as32(source);
    const t = as32(target);
    for (let i = 0; i < from.length; i++) t[to === null ? i : to[i]] = s[from[i]];
  },
  8(source, from, target, to) {
    const s = as32(source);
    const t = as32(target);
    for (let i = 0; i < from.length; i++) {
      const read = 2 * from[i];
      const write = 2 * (to === null ? i : to[i]);
      t[write] = s[read];
      t[write + 1] = s[read + 1];
    }
  },
};

/** `target[to[i]] = source[from[i]]`, or `target[i] = source[from[i]]` when `to` is null. */
export const permute: Move = (source, from, target, to) => MOVES[source.BYTES_PER_ELEMENT](source, from, target, to);
