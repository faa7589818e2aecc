import { pipeline, Readable, type Transform } from 'node:stream';
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { BAND_BYTES } from './pixels.ts';

export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export const damagedImage = (reason: string): ScanfoldError => new ScanfoldError('damaged', reason);

/** Classes what zlib throws. */
export function decompressionError(error: unknown): unknown {
  const fromZlib = error instanceof Error && !(error instanceof ScanfoldError) && 'code' in error;
  return fromZlib ? damagedImage(`its compressed pixels are damaged (${error.message})`) : error;
}

export function* piecesOf(source: ByteSource, start: number, length: number): Generator<Uint8Array> {
  for (let done = 0; done < length; done += BAND_BYTES) {
    yield source.read(start + done, Math.min(BAND_BYTES, length - done));
  }
}

/** Passes pieces through one of zlib's streams, no faster than the result is consumed. */
export async function* decompressed(pieces: Pieces, decompressor: Transform): AsyncGenerator<Uint8Array> {
  // A failure also ends the iteration, which reports it.
  pipeline(Readable.from(pieces, { highWaterMark: 1 }), decompressor, () => undefined);
  try {
    yield* decompressor as AsyncIterable<Uint8Array>;
  } catch (error) {
    throw decompressionError(error);
  }
}

/** Hands out pieces of any size as runs of the sizes that are asked for. */
export class ByteStream {
  readonly #pieces: Iterator<Uint8Array> | AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(pieces: Pieces) {
    this.#pieces = Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]();
  }

  /** Exactly `length` bytes, which the caller may change. */
  async take(length: number): Promise<Uint8Array> {
    const first = await this.#next(length);
    if (first.length === length) return first;
    const bytes = new Uint8Array(length);
    bytes.set(first);
    for (let done = first.length; done < length;) {
      const more = await this.#next(length - done);
      bytes.set(more, done);
      done += more.length;
    }
    return bytes;
  }

  async skip(length: number): Promise<void> {
    while (length > 0) length -= (await this.#next(length)).length;
  }

  /** Reads past the last piece, so that a checksum which follows it is verified. */
  async finish(): Promise<void> {
    await this.#pieces.next();
    await this.close();
  }

  async close(): Promise<void> {
    await this.#pieces.return?.();
  }

  async #next(atMost: number): Promise<Uint8Array> {
    while (this.#rest.length === 0) {
      const piece = await this.#pieces.next();
      if (piece.done) throw damagedImage('it holds fewer pixels than its size needs');
      this.#rest = piece.value;
    }
    const bytes = this.#rest.subarray(0, atMost);
    this.#rest = this.#rest.subarray(bytes.length);
    return bytes;
  }
}
