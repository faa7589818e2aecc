// The table at the end of a LAZ file's points, which says where each chunk lies. laz-perf does not offer its own
// reader of it. The numbers are differences in an adaptive arithmetic code, as the LAZ specification sets it out.
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { bytesAt, damaged, type StoredHeader } from './read-header.ts';

export interface Chunk {
  at: number;
  bytes: number;
  records: number;
}

export const VARIABLE_CHUNKS = 2 ** 32 - 1;
const MAX_CHUNKS = 2 ** 22;
/** Two numbers of 32 bits cannot take more in the table. */
const MAX_ENTRY_BYTES = 16;
const MIN_INTERVAL = 2 ** 24;

/** Where each symbol's share of the interval starts, in steps of 2^-bits. It learns from the symbols that it sees. */
interface Model {
  bits: number;
  starts: number[];
  learn(symbol: number): void;
}

function symbolModel(symbols: number): Model {
  let counts = new Array<number>(symbols).fill(1);
  const starts: number[] = [];
  const divide = (): void => {
    const total = (): number => counts.reduce((sum, count) => sum + count);
    if (total() > 2 ** 15) counts = counts.map((count) => (count + 1) >> 1);
    const scale = Math.floor(2 ** 31 / total());
    for (let symbol = 0, below = 0; symbol < symbols; below += counts[symbol++])
      starts[symbol] = (scale * below) >>> 16;
  };
  divide();
  let cycle = (symbols + 6) >> 1;
  let left = cycle;
  const learn = (symbol: number): void => {
    counts[symbol]++;
    if (--left > 0) return;
    divide();
    left = cycle = Math.min((5 * cycle) >> 2, 8 * (symbols + 6));
  };
  return { bits: 15, starts, learn };
}

function bitModel(): Model {
  const starts = [0, 2 ** 12];
  let [zeros, total, cycle, left] = [1, 2, 4, 4];
  const learn = (bit: number): void => {
    zeros += 1 - bit;
    if (--left > 0) return;
    total += cycle;
    if (total > 2 ** 13) {
      zeros = (zeros + 1) >> 1;
      total = Math.max((total + 1) >> 1, zeros + 1);
    }
    starts[1] = (zeros * Math.floor(2 ** 31 / total)) >>> 18;
    left = cycle = Math.min((5 * cycle) >> 2, 64);
  };
  return { bits: 13, starts, learn };
}

class Differences {
  readonly #bytes: Buffer;
  #at = 0;
  #value = 0;
  #interval = 2 ** 32 - 1;
  /** For each column of the table, the model of a difference's number of bits. */
  readonly #widths = [symbolModel(33), symbolModel(33)];
  /** For each number of bits, the model of the highest eight. */
  readonly #tops = Array.from({ length: 32 }, (_, width) =>
    width ? symbolModel(2 ** Math.min(width, 8)) : bitModel(),
  );

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    while (this.#at < 4) this.#take();
  }

  next(column: 0 | 1): number {
    const width = this.#symbol(this.#widths[column]);
    if (width === 32) return -(2 ** 31);
    const top = this.#symbol(this.#tops[width]);
    if (width === 0) return top;
    const code = width > 8 ? top * 2 ** (width - 8) + this.#bits(width - 8) : top;
    return code >= 2 ** (width - 1) ? code + 1 : code + 1 - 2 ** width;
  }

  #take(): void {
    if (this.#at >= this.#bytes.length) throw damaged('the file is cut short within its table of chunks');
    this.#value = ((this.#value << 8) | this.#bytes[this.#at++]) >>> 0;
  }

  #narrow(from: number, to: number): void {
    this.#value -= from;
    for (this.#interval = to - from; this.#interval < MIN_INTERVAL; this.#interval *= 256) this.#take();
  }

  #symbol({ bits, starts, learn }: Model): number {
    const step = this.#interval >>> bits;
    let symbol = 0;
    while (starts[symbol + 1] * step <= this.#value) symbol++;
    this.#narrow(starts[symbol] * step, symbol + 1 < starts.length ? starts[symbol + 1] * step : this.#interval);
    learn(symbol);
    return symbol;
  }

  #bits(count: number): number {
    if (count > 19) return this.#bits(16) + 2 ** 16 * this.#bits(count - 16);
    const step = this.#interval >>> count;
    const value = Math.floor(this.#value / step);
    this.#narrow(value * step, (value + 1) * step);
    return value;
  }
}

/** Every chunk, each with `chunkRecords` unless the table counts them. */
export function readChunkTable(source: ByteSource, header: StoredHeader, chunkRecords: number): Chunk[] {
  const pointerAt = (position: number): number => Number(bytesAt(source, position, 8).readBigInt64LE());
  const first = header.start + 8;
  // A writer that cannot seek puts the table's position at the very end.
  const position = pointerAt(header.start) === -1 ? pointerAt(source.size - 8) : pointerAt(header.start);
  if (position < first) throw damaged('it has no table of chunks; the program that wrote it may have been stopped');
  if (position + 8 > source.size)
    throw damaged(`the file is cut short: its table of chunks is at byte ${position} of ${source.size}`);
  const head = bytesAt(source, position, 8);
  const count = head.readUInt32LE(4);
  if (head.readUInt32LE(0) !== 0 || count > position - first)
    throw damaged(`there is no table of chunks at byte ${position}, where it is said to be`);
  if (count > MAX_CHUNKS) throw new ScanfoldError('limit', `${count} chunks are over the limit of ${MAX_CHUNKS}`);
  if (count === 0) return [];

  const length = Math.min(source.size - position - 8, MAX_ENTRY_BYTES * (count + 1));
  const differences = new Differences(bytesAt(source, position + 8, length));
  const chunks: Chunk[] = [];
  for (let at = first, bytes = 0, records = 0; chunks.length < count; at += bytes) {
    records = chunkRecords === VARIABLE_CHUNKS ? (records + differences.next(0)) >>> 0 : chunkRecords;
    bytes = (bytes + differences.next(1)) >>> 0;
    if (at + bytes > position) throw damaged(`chunk ${chunks.length} runs into the table of chunks, which is damaged`);
    chunks.push({ at, bytes, records });
  }
  return chunks;
}
