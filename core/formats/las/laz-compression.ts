// How a LAZ file is compressed, and whether we can undo that.
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { FIRST_WIDE_FORMAT, recordLayout, WAVE_BYTES } from './members.ts';
import { bytesAt, damaged, type StoredHeader } from './read-header.ts';
import { readChunkTable, VARIABLE_CHUNKS, type Chunk } from './laz-chunk-table.ts';

export interface Compression {
  /** Of the coding of fields. */
  version: number;
  chunks: Chunk[];
}

export const COMPRESSION_RECORD = { user: 'laszip encoded', id: 22204 };
/** Version 4 would shut out laz-perf, and with it PDAL. */
export const WRITTEN_VERSION = 3;

const [UNCHUNKED, POINTWISE, LAYERED] = [1, 2, 3];
const ITEMS_AT = 34;
/** A chunk is held whole, and decoded from its start for each part of it. */
const MAX_CHUNK_BYTES = 64 << 20;
const MAX_CHUNK_RECORDS = 2 ** 24;

export const undecodable = (what: string, record?: number): ScanfoldError =>
  new ScanfoldError('unsupported', `LAZ ${what} is not read; decompress it to LAS with LASzip first`, { record });

/** LAZ's types of item for a record, each with its size. */
function itemsOf({ format, recordBytes }: Pick<StoredHeader, 'format' | 'recordBytes'>): number[][] {
  const { groups, bytes, members } = recordLayout(format);
  const timed = members.some(({ field }) => field.role === 'time');
  const extra = recordBytes - bytes;
  // prettier-ignore
  const items = format < FIRST_WIDE_FORMAT
    ? [[6, 20], timed && [7, 8], groups.color && [8, 6], extra && [0, extra]]
    : [[10, 30], groups.color && (groups.nir ? [12, 8] : [11, 6]), groups.wave && [13, WAVE_BYTES], extra && [14, extra]];
  return items.filter((item) => Array.isArray(item));
}

/** What our own files say of their compression. */
export function compressionRecord(format: number, recordBytes: number): Buffer {
  const items = itemsOf({ format, recordBytes }).flatMap((item) => [...item, WRITTEN_VERSION]);
  const record = Buffer.alloc(ITEMS_AT + 2 * items.length);
  record.writeUInt16LE(LAYERED, 0);
  // The LASzip whose coding this is.
  record.set([3, 4], 4);
  record.writeUInt32LE(VARIABLE_CHUNKS, 12);
  // The count and place of special extended records: none.
  record.fill(0xff, 16, 32);
  [items.length / 3, ...items].forEach((value, n) => record.writeUInt16LE(value, ITEMS_AT - 2 + 2 * n));
  return record;
}

function checkCoding(header: StoredHeader, record: Buffer): number {
  const { format } = header;
  const isWide = format >= FIRST_WIDE_FORMAT;
  const [compressor, coder, count] = [0, 2, 32].map((at) => record.readUInt16LE(at));
  if (compressor === UNCHUNKED) throw undecodable('without chunks, as LASzip wrote it before version 2,');
  if (compressor !== (isWide ? LAYERED : POINTWISE) || coder !== 0)
    throw undecodable(`of point format ${format} with compressor ${compressor} and coder ${coder}`);
  if (!isWide && recordLayout(format).groups.wave) throw undecodable(`of point format ${format}, with waveforms,`);
  if (record.length < ITEMS_AT + 6 * count) throw damaged('the record that describes the compression is cut short');
  const items = Array.from({ length: count }, (_, n) =>
    [0, 2, 4].map((at) => record.readUInt16LE(ITEMS_AT + 6 * n + at)),
  );
  if (String(items.map((item) => item.slice(0, 2))) !== String(itemsOf(header)))
    throw damaged(`the compressed items do not make up point format ${format} with ${header.recordBytes} bytes`);
  const versions = items.map((item) => item[2]);
  const other = versions.find((version) => !(isWide ? [2, 3, 4] : [2]).includes(version));
  if (other !== undefined) throw undecodable(`of point format ${format} with items of version ${other}`);
  return Math.max(...versions);
}

export function readCompression(source: ByteSource, header: StoredHeader, warnings: string[]): Compression {
  const record = header.records(COMPRESSION_RECORD.user, COMPRESSION_RECORD.id).at(0)?.content;
  if (!record || record.length < ITEMS_AT) throw damaged('it is compressed, but lacks the record that says how');
  const version = checkCoding(header, record);
  const size = record.readUInt32LE(12);
  const isEmpty = header.count === 0 && header.end <= header.start + 8;
  const chunks = (isEmpty ? [] : readChunkTable(source, header, size)).filter(({ bytes, records }) => bytes && records);
  const last = chunks.at(-1);
  if (last && size !== VARIABLE_CHUNKS) {
    // A layered chunk counts its records after the first. For the others there is only the header's word.
    const rest = header.count - size * (chunks.length - 1);
    const isLayered = header.format >= FIRST_WIDE_FORMAT;
    last.records = isLayered ? bytesAt(source, last.at + header.recordBytes, 4).readUInt32LE() : rest;
    if (last.records < 1 || last.records > size)
      throw damaged(`the header counts ${header.count} points, which do not make ${chunks.length} chunks of ${size}`);
  }
  let held = 0;
  for (const { bytes, records } of chunks) {
    if (bytes > MAX_CHUNK_BYTES || records > MAX_CHUNK_RECORDS) {
      const limit = `${MAX_CHUNK_RECORDS} points and ${MAX_CHUNK_BYTES >> 20} MiB`;
      throw new ScanfoldError('limit', `a chunk of ${records} points is over the limit of ${limit}`, { record: held });
    }
    held += records;
  }
  if (held !== header.count)
    warnings.push(`the header counts ${header.count} points, but the file holds ${held}, which are read`);
  return { version, chunks };
}
