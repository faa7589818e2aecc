import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { logicalSize, MAX_PACKET_BYTES, PAGE_BYTES, pageOf, PAYLOAD_BYTES } from './layout.ts';
import { after, workspace, WORKSPACE_START, type Workspace } from './routines.ts';

/** Small enough to stay in cache from the read to the last copy, which makes it faster than a mapping of more. */
const WINDOW_PAGES = 256;
/** Pages are read to here, after the window and the part of a packet that it carries over. */
const PAGES_AT = WORKSPACE_START + MAX_PACKET_BYTES + (WINDOW_PAGES + 1) * PAGE_BYTES;
/** Where the workspace is free again. */
export const WINDOW_END = after(PAGES_AT + WINDOW_PAGES * PAGE_BYTES);

/** Brings a file's payload into the workspace a window at a time. No byte comes through it unchecked. */
export class PageReader {
  readonly #source: ByteSource;
  readonly #space: Workspace;
  readonly #limit: number;
  #start = 0;
  #end = 0;

  /** It reads ahead, but not past the page of the logical offset `limit`. */
  constructor(source: ByteSource, limit: number, space = workspace(WINDOW_END)) {
    this.#source = source;
    this.#limit = limit;
    this.#space = space;
  }

  /** The workspace address of `length` bytes, at most a packet's, good until the next call. */
  address(offset: number, length: number): number {
    if (offset < this.#start || offset + length > this.#end) this.#load(offset, offset + length);
    return WORKSPACE_START + offset - this.#start;
  }

  /** The logical offset up to which bytes lie ready after the last call. */
  get end(): number {
    return this.#end;
  }

  /** The same bytes as a view. */
  view(offset: number, length: number): Uint8Array {
    const at = this.address(offset, length);
    return this.#space.bytes.subarray(at, at + length);
  }

  #load(offset: number, needed: number): void {
    const { bytes, routines } = this.#space;
    if (offset >= this.#start && offset < this.#end) {
      const base = WORKSPACE_START - this.#start;
      bytes.copyWithin(WORKSPACE_START, base + offset, base + this.#end);
      this.#start = offset;
    } else {
      this.#start = this.#end = pageOf(offset) * PAYLOAD_BYTES;
    }
    const first = pageOf(this.#end);
    const pages = Math.min(WINDOW_PAGES, pageOf(Math.max(needed, this.#limit) - 1) + 1 - first);
    this.#source.readInto(bytes.subarray(PAGES_AT, PAGES_AT + pages * PAGE_BYTES), first * PAGE_BYTES);
    const good = routines.openPages(PAGES_AT, pages, WORKSPACE_START + this.#end - this.#start);
    if (good < pages) {
      const reason = `the checksum is wrong: the file is damaged near byte ${(first + good) * PAGE_BYTES}`;
      throw new ScanfoldError('damaged', reason, { page: first + good });
    }
    this.#end += pages * PAYLOAD_BYTES;
  }
}

/** Refuses a range that the file cannot hold, before anything is allocated for it. */
export function checkRange(fileSize: number, offset: number, length: number, what: string): void {
  if (offset >= 0 && length >= 0 && offset + length <= logicalSize(fileSize)) return;
  throw new ScanfoldError('damaged', `${what} of ${length} bytes lies outside the file of ${fileSize} bytes`);
}

/** Checked payload, in a new array. */
export function readLogical(source: ByteSource, offset: number, length: number): Uint8Array {
  const reader = new PageReader(source, offset + length);
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length; done += MAX_PACKET_BYTES) {
    bytes.set(reader.view(offset + done, Math.min(MAX_PACKET_BYTES, length - done)), done);
  }
  return bytes;
}
