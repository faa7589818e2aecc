import { ScanfoldError } from '../../base/errors.ts';

/** A step of FNV-1a on a whole word, with a rotation so that high bits reach low ones. */
const mix = (sum: number, word: number): number => Math.imul(((sum << 5) | (sum >>> 27)) ^ word, 0x01000193);

/** Any change within one word shows. Four sums run side by side, because each step waits for the one before it. */
export function checksumOf(bytes: Uint8Array): number {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, 4 * Math.floor(aligned.length / 16));
  let a = 1;
  let b = 2;
  let c = 3;
  let d = 4;
  for (let i = 0; i < words.length; i += 4) {
    a = mix(a, words[i]);
    b = mix(b, words[i + 1]);
    c = mix(c, words[i + 2]);
    d = mix(d, words[i + 3]);
  }
  return [b, c, d, ...aligned.subarray(words.byteLength)].reduce(mix, a) >>> 0;
}

export const damagedCache = (folder: string): ScanfoldError =>
  new ScanfoldError('damaged', 'the tile cache is damaged', { file: folder });
