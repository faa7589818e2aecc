import { loadKernel, reserve, type Kernel } from '../../base/kernels/load.ts';
import { plainRoutines } from './plain-routines.ts';

/** The inner loops of the codec. Addresses are offsets into one memory, and 16 bytes past any range may be touched. */
export interface Routines {
  /** Checks pages and moves their payloads together at `to`, clear of them. Returns how many were good. */
  openPages(from: number, pages: number, to: number): number;
  /** Spreads payloads into pages with checksums. The two ranges must not overlap. */
  checksumPages(from: number, pages: number, to: number): void;
  /**
   * Hands out the slices of the whole packets within `bytes`, the first of which lies at the logical `offset`. Returns
   * how many bytes those take. `table` has four doubles for each stream, which are kept up to date: the offset of its
   * first packet, the bytes to skip there, the address for its next bytes, and how many it still lacks.
   */
  takePackets(from: number, bytes: number, offset: number, streams: number, table: number): number;
  /** Widens `width`-bit values to `size` bytes each and adds `minimum`. Returns the largest before the addition. */
  unpack(from: number, count: number, width: number, minimum: number, size: number, to: number): number;
  /** The reverse of `unpack`, for values that fit. */
  pack(from: number, count: number, width: number, minimum: number, size: number, to: number): void;
}

export interface Workspace {
  bytes: Uint8Array;
  routines: Routines;
}

/** Memory below this belongs to the kernel's own tables. */
export const WORKSPACE_START = 1 << 16;
const OVERRUN = 32;

let plain: Workspace | undefined;

/** This thread's scratch memory, at least `size` bytes long. It is good until the next call or `await`. */
export function workspace(size: number): Workspace {
  const kernel = loadKernel<Kernel & Routines>('e57');
  if (kernel) return { bytes: new Uint8Array(reserve(kernel, size + OVERRUN)), routines: kernel };
  if (!plain || plain.bytes.length < size + OVERRUN) {
    const bytes = new Uint8Array(size + OVERRUN);
    plain = { bytes, routines: plainRoutines(bytes) };
  }
  return plain;
}

/** The next address at which a vector may start, clear of what a routine may touch past `address`. */
export const after = (address: number): number => Math.ceil(address / 16) * 16 + 16;
