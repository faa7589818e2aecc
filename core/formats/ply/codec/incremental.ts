import { createReadStream, existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { writeAt } from '../../../base/io/sink.ts';
import type { EncodedRows } from './encode.ts';
import { encodeHeader } from './header-write.ts';
import type { PlyHeader } from './model.ts';

/** What all open files share for rows that wait to be written, and the most that one of them takes. */
const SHARED_BUFFER_BYTES = 8 << 20;
const MAX_BUFFER_BYTES = 1 << 20;
/** What an array costs besides its bytes. */
const ARRAY_OVERHEAD = 256;

let openFiles = 0;

/**
 * A file whose counts are known only at the end. It holds no descriptor between calls, and its buffer shrinks as more
 * are opened, so any number can be open at once. The rows of later elements wait in files beside it.
 */
export class IncrementalFile {
  readonly #path: string;
  readonly #header: PlyHeader;
  readonly #waiting: Uint8Array[][];
  #waitingBytes = 0;
  #open = true;

  /** `path` must not exist. The counts in `header` are ignored. */
  constructor(path: string, header: PlyHeader) {
    this.#path = path;
    this.#header = { ...header, elements: header.elements.map((element) => ({ ...element, count: 0 })) };
    this.#waiting = header.elements.map(() => []);
    writeAt(path, encodeHeader(this.#header, true), null);
    openFiles++;
  }

  count(element: number): number {
    return this.#header.elements[element].count;
  }

  /** Adds rows to the element at that place in the header. Keeps `bytes`. */
  append(element: number, { rows, bytes }: EncodedRows): void {
    this.#header.elements[element].count += rows;
    this.#waiting[element].push(bytes);
    this.#waitingBytes += bytes.length + ARRAY_OVERHEAD;
    if (this.#waitingBytes > Math.min(MAX_BUFFER_BYTES, SHARED_BUFFER_BYTES / openFiles)) this.#flush();
  }

  async finish(): Promise<void> {
    this.#flush();
    this.abandon();
    for (let element = 1; element < this.#waiting.length; element++) {
      const path = this.#pathOf(element);
      if (!existsSync(path)) continue;
      for await (const bytes of createReadStream(path, { highWaterMark: MAX_BUFFER_BYTES })) {
        writeAt(this.#path, bytes as Buffer, null);
      }
      await rm(path);
    }
    writeAt(this.#path, encodeHeader(this.#header, true), 0);
  }

  /** Gives up this file's share of the buffers. What it has written stays for the caller to remove. */
  abandon(): void {
    if (this.#open) openFiles--;
    this.#open = false;
  }

  #pathOf(element: number): string {
    return element === 0 ? this.#path : `${this.#path}.${element}`;
  }

  #flush(): void {
    this.#waitingBytes = 0;
    this.#waiting.forEach((pieces, element) => {
      if (pieces.length > 0) writeAt(this.#pathOf(element), Buffer.concat(pieces.splice(0)), null);
    });
  }
}
