import { withSource, type ByteSource, type SourceRef } from '../../base/io/source.ts';
import { rolesOf } from '../../scan/field-names.ts';
import type { PointData } from './decode.ts';
import { readExtras, type Extra } from './extra-bytes.ts';
import type { Chunk } from './laz-chunk-table.ts';
import { readCompression } from './laz-compression.ts';
import { recordLayout, WAVE_BYTES, type Member } from './members.ts';
import { readCrs, type Georeference } from './read-crs.ts';
import { readHeader, recordsHeld, type StoredHeader } from './read-header.ts';
import { readStations, type StationEntry } from './stations.ts';

/** All that a file says before its points are read. */
export interface Contents {
  data: Omit<PointData, 'source'>;
  records: number;
  /** Of a compressed file. */
  chunks: Chunk[] | null;
  stations: StationEntry[];
  /** No other program says that it has written the file since. */
  isOurs: boolean;
  timeOffset: number | null;
  georeference: Georeference;
  warnings: string[];
}

/** What extra bytes may mean. The other roles have their place in the record. */
const EXTRA_ROLES = /^(row|column|normal.)$/;

function membersOf(header: StoredHeader, warnings: string[]): Member[] {
  const { members, bytes, groups } = recordLayout(header.format);
  for (const [axis, { field }] of members.slice(0, 3).entries())
    Object.assign(field, { scale: header.scale[axis], offset: header.offset[axis] });
  const descriptors = header.records('LASF_Spec', 4).at(-1)?.content ?? Buffer.alloc(0);
  const extras: Extra[] = readExtras(descriptors, bytes, header.recordBytes, warnings);
  const taken = new Set(members.map(({ field }) => field.name));
  for (const { field } of extras) {
    const { name } = field;
    for (let n = 2; taken.has(field.name); n++) field.name = `${name}_${n}`;
    taken.add(field.name);
  }
  const roles = rolesOf(extras.map(({ field }) => field.name));
  for (const { field } of extras) if (EXTRA_ROLES.test(roles.get(field.name) ?? '')) field.role = roles.get(field.name);
  if (!groups.wave) return [...members, ...extras];
  warnings.push(`the waveforms are not read${header.compressed ? ', nor the fields that point to them' : ''}`);
  return [...members.filter(({ at }) => !header.compressed || at < bytes - WAVE_BYTES), ...extras];
}

function contentsOf(source: ByteSource): Contents {
  const warnings: string[] = [];
  const header = readHeader(source, warnings);
  const { format, recordBytes, start, timeOffset } = header;
  const compression = header.compressed ? readCompression(source, header, warnings) : null;
  return {
    data: { format, recordBytes, start, version: compression?.version ?? 0, members: membersOf(header, warnings) },
    records:
      compression?.chunks.reduce((sum, { records }) => sum + records, 0) ?? recordsHeld(source, header, warnings),
    chunks: compression?.chunks ?? null,
    stations: readStations(header, warnings),
    isOurs: header.software.startsWith('Scanfold'),
    timeOffset,
    georeference: readCrs(header),
    warnings,
  };
}

export const readContents = (source: SourceRef): Contents => withSource(source, contentsOf);
