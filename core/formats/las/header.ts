import { VERSION } from '../../base/version.ts';
import type { Crs } from './crs.ts';
import { NO_CELL, recordBytes, type PointFormat } from './format.ts';
import type { Bounds } from './records.ts';

export interface LasHeader extends Bounds {
  format: PointFormat;
  /** 0 for a file of several stations. */
  sourceId: number;
  /** Times are GPS seconds minus a billion, not seconds of the GPS week. */
  adjustedTime: boolean;
  crs: Crs;
  /** Free text, cut off where it outgrows its record. */
  description: string;
}

const HEADER_BYTES = 375;
const RECORD_HEADER_BYTES = 54;
const MAX_RECORD_BYTES = 65535;
const EXTRA_DESCRIPTOR_BYTES = 192;
const [ADJUSTED_TIME_BIT, WKT_BIT] = [1, 16];
const EXTRA_TYPES = { uint32: 5, float64: 10 };
const HAS_NO_DATA_VALUE = 1;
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
  const bytes = Buffer.alloc(MAX_RECORD_BYTES);
  return bytes.subarray(0, bytes.write(value, 0, MAX_RECORD_BYTES - 1) + 1);
}

function extraDescriptor(name: string, type: keyof typeof EXTRA_TYPES): Buffer {
  const bytes = Buffer.alloc(EXTRA_DESCRIPTOR_BYTES);
  bytes[2] = EXTRA_TYPES[type];
  bytes[3] = HAS_NO_DATA_VALUE;
  bytes.write(name, 4);
  if (type === 'uint32') bytes.writeBigUInt64LE(BigInt(NO_CELL), 40);
  else bytes.writeDoubleLE(NO_CELL, 40);
  bytes.write(`Scan grid ${name}`, 160);
  return bytes;
}

function variableRecords({ crs, format: { cells }, description }: LasHeader): Buffer[] {
  const extras = cells && Buffer.concat(['row', 'column'].map((name) => extraDescriptor(name, cells)));
  return [
    ...(crs.wkt1 ? [variableRecord('LASF_Projection', 2112, 'Coordinate system', text(crs.wkt1))] : []),
    ...(crs.wkt2 ? [variableRecord('LASF_Projection', 4224, 'Coordinate system, WKT 2', text(crs.wkt2))] : []),
    ...(extras ? [variableRecord('LASF_Spec', 4, 'Extra bytes', extras)] : []),
    variableRecord('LASF_Spec', 3, 'Stations by point source ID', text(description)),
  ];
}

/** All that comes before the first point. The counts of earlier versions stay 0, as formats 6 and up require. */
export function headerBytes(header: LasHeader, today = new Date()): Buffer {
  const { format, min, max } = header;
  const records = variableRecords(header);
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...records]);
  const year = today.getUTCFullYear();
  bytes.write('LASF', 0);
  bytes.writeUInt16LE(header.sourceId, 4);
  bytes.writeUInt16LE(WKT_BIT | (header.adjustedTime ? ADJUSTED_TIME_BIT : 0), 6);
  bytes.set([1, 4], 24);
  bytes.write(header.sourceId === 0 ? 'MERGE' : 'OTHER', 26);
  bytes.write(`Scanfold ${VERSION}`, 58, 31);
  bytes.writeUInt16LE(1 + Math.floor((today.getTime() - Date.UTC(year, 0)) / DAY), 90);
  bytes.writeUInt16LE(year, 92);
  bytes.writeUInt16LE(HEADER_BYTES, 94);
  bytes.writeUInt32LE(bytes.length, 96);
  bytes.writeUInt32LE(records.length, 100);
  bytes.writeUInt8(format.color ? 7 : 6, 104);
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
