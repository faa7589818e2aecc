import { VERSION } from '../../base/version.ts';
import type { Crs } from './crs.ts';
import { extraDescriptor } from './extra-bytes.ts';
import { formatNumber, MAX_VARIABLE_BYTES, NO_CELL, recordBytes, type PointFormat } from './format.ts';
import { COMPRESSION_RECORD, compressionRecord } from './laz-compression.ts';
import type { Bounds } from './records.ts';
import { NAMES_DESCRIPTION, STATIONS_RECORD, stationsText, type StationEntry } from './stations.ts';

export interface LasHeader extends Bounds {
  format: PointFormat;
  compressed: boolean;
  /** Times are GPS seconds minus a billion, not seconds of the GPS week. */
  adjustedTime: boolean;
  crs: Crs;
  stations: StationEntry[];
}

const HEADER_BYTES = 375;
const RECORD_HEADER_BYTES = 54;
const [ADJUSTED_TIME_BIT, WKT_BIT] = [1, 16];
const COMPRESSED_BIT = 128;
const DAY = 86_400_000;

function variableRecord(user: string, id: number, description: string, content: Buffer): Buffer {
  const head = Buffer.alloc(RECORD_HEADER_BYTES);
  head.write(user, 2);
  head.writeUInt16LE(id, 18);
  head.writeUInt16LE(content.length, 20);
  head.write(description, 22);
  return Buffer.concat([head, content]);
}

/** Ends in a zero byte, and never within a character. */
function text(value: string): Buffer {
  const bytes = Buffer.alloc(MAX_VARIABLE_BYTES);
  return bytes.subarray(0, bytes.write(value, 0, MAX_VARIABLE_BYTES - 1) + 1);
}

function variableRecords({ crs, format, compressed, stations }: LasHeader): Buffer[] {
  const { cells: storage } = format;
  const cells = (storage ? ['row', 'column'] : []).map((name) =>
    extraDescriptor({
      field: { name, storage: storage ?? 'uint32' },
      description: `Scan grid ${name}`,
      noData: NO_CELL,
    }),
  );
  const extras = Buffer.concat([...cells, ...format.extras.map(extraDescriptor)]);
  const names = stations.flatMap(({ id, name }) => (id === undefined ? [] : `${id} ${name.replace(/\p{Cc}/gu, ' ')}`));
  const list = Buffer.from(stationsText(stations));
  const pieces = Array.from({ length: Math.ceil(list.length / MAX_VARIABLE_BYTES) }, (_, n) =>
    list.subarray(n * MAX_VARIABLE_BYTES, (n + 1) * MAX_VARIABLE_BYTES),
  );
  const compression = compressionRecord(formatNumber(format), recordBytes(format));
  return [
    ...(crs.wkt1 ? [variableRecord('LASF_Projection', 2112, 'Coordinate system', text(crs.wkt1))] : []),
    ...(crs.wkt2 ? [variableRecord('LASF_Projection', 4224, 'Coordinate system, WKT 2', text(crs.wkt2))] : []),
    ...(extras.length > 0 ? [variableRecord('LASF_Spec', 4, 'Extra bytes', extras)] : []),
    ...(names.length > 0 ? [variableRecord('LASF_Spec', 3, NAMES_DESCRIPTION, text(names.join('\n')))] : []),
    ...pieces.map((piece) => variableRecord(STATIONS_RECORD.user, STATIONS_RECORD.id, 'Stations', piece)),
    ...(compressed ? [variableRecord(COMPRESSION_RECORD.user, COMPRESSION_RECORD.id, 'Compression', compression)] : []),
  ];
}

/** All that comes before the first point. The counts of earlier versions stay 0, as formats 6 and up require. */
export function headerBytes(header: LasHeader, today = new Date()): Buffer {
  const { format, min, max, stations } = header;
  const records = variableRecords(header);
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...records]);
  const year = today.getUTCFullYear();
  bytes.write('LASF', 0);
  bytes.writeUInt16LE(stations.length === 1 ? (stations[0].id ?? 0) : 0, 4);
  bytes.writeUInt16LE(WKT_BIT | (header.adjustedTime ? ADJUSTED_TIME_BIT : 0), 6);
  bytes.set([1, 4], 24);
  bytes.write(stations.length > 1 ? 'MERGE' : 'OTHER', 26);
  bytes.write(`Scanfold ${VERSION}`, 58, 31);
  bytes.writeUInt16LE(1 + Math.floor((today.getTime() - Date.UTC(year, 0)) / DAY), 90);
  bytes.writeUInt16LE(year, 92);
  bytes.writeUInt16LE(HEADER_BYTES, 94);
  bytes.writeUInt32LE(bytes.length, 96);
  bytes.writeUInt32LE(records.length, 100);
  bytes.writeUInt8(formatNumber(format) | (header.compressed ? COMPRESSED_BIT : 0), 104);
  bytes.writeUInt16LE(recordBytes(format), 105);
  format.offset.forEach((offset, axis) => {
    const scale = format.scale[axis];
    const asStored = (value: number): number => Math.round((value - offset) / scale) * scale + offset;
    bytes.writeDoubleLE(scale, 131 + 8 * axis);
    bytes.writeDoubleLE(offset, 155 + 8 * axis);
    bytes.writeDoubleLE(asStored(max[axis]), 179 + 16 * axis);
    bytes.writeDoubleLE(asStored(min[axis]), 187 + 16 * axis);
  });
  [header.points, ...header.byReturn].forEach((count, at) => bytes.writeBigUInt64LE(BigInt(count), 247 + 8 * at));
  return bytes;
}
