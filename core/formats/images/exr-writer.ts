// Single-part OpenEXR with 32-bit float channels in ZIP-compressed scan lines: the form that every compositor reads.
import { withSink } from '../../base/io/sink.ts';
import { bytesOf } from '../../scan/field.ts';
import { zlibStream } from './deflate.ts';

export interface ExrFormat {
  width: number;
  height: number;
  /** Distinct names, in any order. */
  channels: string[];
  /** Width over height of a pixel. */
  pixelAspect?: number;
  /** Further header attributes, each three doubles. */
  vectors?: Record<string, [number, number, number]>;
}

/** Bands start at multiples of this: the rows that ZIP compression takes together. */
export const EXR_BLOCK_ROWS = 16;

const MAGIC = 20000630;
const VERSION = 2;
const LONG_NAMES = 0x400;
const SHORT_NAME_BYTES = 31;
const FLOAT = 2;
const ZIP = 3;
const INCREASING_Y = 0;

const integers = (...values: number[]): Uint8Array => bytesOf(Int32Array.from(values));
const floats = (...values: number[]): Uint8Array => bytesOf(Float32Array.from(values));
const terminated = (text: string): Buffer => Buffer.from(`${text}\0`);

/** A file holds its channels in the order of their names' bytes. */
function fileOrder({ channels }: ExrFormat): number[] {
  return channels.map((_, at) => at).sort((a, b) => terminated(channels[a]).compare(terminated(channels[b])));
}

function header(format: ExrFormat): Uint8Array {
  const { width, height, channels, pixelAspect = 1, vectors = {} } = format;
  const attribute = (name: string, type: string, ...parts: Uint8Array[]): Uint8Array => {
    const value = Buffer.concat(parts);
    return Buffer.concat([terminated(name), terminated(type), integers(value.length), value]);
  };
  const list = fileOrder(format).flatMap((at) => [terminated(channels[at]), integers(FLOAT, 0, 1, 1)]);
  const window = integers(0, 0, width - 1, height - 1);
  const long = channels.some((name) => Buffer.byteLength(name) > SHORT_NAME_BYTES);
  return Buffer.concat([
    integers(MAGIC, VERSION | (long ? LONG_NAMES : 0)),
    attribute('channels', 'chlist', ...list, terminated('')),
    attribute('compression', 'compression', Uint8Array.of(ZIP)),
    attribute('dataWindow', 'box2i', window),
    attribute('displayWindow', 'box2i', window),
    attribute('lineOrder', 'lineOrder', Uint8Array.of(INCREASING_Y)),
    attribute('pixelAspectRatio', 'float', floats(pixelAspect)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    ...Object.entries(vectors).map(([name, value]) => attribute(name, 'v3d', bytesOf(Float64Array.from(value)))),
    terminated(''),
  ]);
}

/** Even bytes, then odd ones, each as its difference from the one before. Data that would grow is stored as it is. */
function compress(raw: Uint8Array, deltas: Uint8Array): Uint8Array {
  const half = raw.length / 2;
  deltas[0] = raw[0];
  deltas[half] = raw[1] - raw[raw.length - 2] + 128;
  for (let i = 1; i < half; i++) {
    deltas[i] = raw[2 * i] - raw[2 * i - 2] + 128;
    deltas[half + i] = raw[2 * i + 1] - raw[2 * i - 1] + 128;
  }
  const compressed = zlibStream(deltas, { size: 1 });
  return compressed.length < raw.length ? compressed : raw;
}

/** The blocks of whole rows from row `top`. `planes[n]` holds `format.channels[n]`, row by row. */
export function encodeExrBand(format: ExrFormat, top: number, planes: readonly Float32Array[]): Uint8Array[] {
  const { width } = format;
  const ordered = fileOrder(format).map((at) => planes[at]);
  const height = planes[0].length / width;
  const room = new Float32Array(EXR_BLOCK_ROWS * width * planes.length);
  const deltas = new Uint8Array(room.byteLength);
  return Array.from({ length: Math.ceil(height / EXR_BLOCK_ROWS) }, (_, block) => {
    const first = block * EXR_BLOCK_ROWS;
    const rows = Math.min(EXR_BLOCK_ROWS, height - first);
    const raw = room.subarray(0, rows * width * planes.length);
    for (let row = first, at = 0; row < first + rows; row++) {
      for (const plane of ordered) raw.set(plane.subarray(row * width, (row + 1) * width), width * at++);
    }
    const data = compress(bytesOf(raw), deltas.subarray(0, raw.byteLength));
    return Buffer.concat([integers(top + first, data.length), data]);
  });
}

/** Creates `path` from bands in order, top first, such as those that `job.map` yields. */
export function writeExr(path: string, format: ExrFormat, bands: AsyncIterable<Uint8Array[]>): Promise<void> {
  const offsets = new BigUint64Array(Math.ceil(format.height / EXR_BLOCK_ROWS));
  return withSink(path, async (sink) => {
    await sink.write(header(format));
    const table = sink.position;
    await sink.write(bytesOf(offsets));
    let written = 0;
    for await (const blocks of bands) {
      for (const block of blocks) {
        offsets[written++] = BigInt(sink.position);
        await sink.write(block);
      }
    }
    await sink.patch(bytesOf(offsets), table);
  });
}
