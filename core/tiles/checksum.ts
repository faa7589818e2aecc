import { ScanfoldError } from '../errors.ts';

/** FNV-1a over whole words, with a rotation so that high bits reach low ones. Every change of one word shows. */
export function checksumOf(bytes: Uint8Array): number {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >>> 2);
  let sum = 0x811c9dc5 | 0;
  for (let i = 0; i < words.length; i++) sum = Math.imul(((sum << 5) | (sum >>> 27)) ^ words[i], 0x01000193);
  for (let i = 4 * words.length; i < aligned.length; i++) sum = Math.imul(sum ^ aligned[i], 0x01000193);
  return sum >>> 0;
}

export const damagedCache = (folder: string): ScanfoldError =>
  new ScanfoldError('damaged', 'the tile cache is damaged', { file: folder });
