import { describeLeaf, leavesOf, numberAt, stringAt, type MetadataStructure } from '../scan/metadata.ts';
import { hasPanoramicPhotos, listPhotos } from '../scan/photos/photos.ts';
import type { Scan, ScanHeader } from '../scan/scan.ts';
import type { Details, Summary } from './pure/station.ts';

/** E57 counts GPS time. Its leap seconds are left out, as the files' writers leave them out. */
const GPS_EPOCH = Date.UTC(1980, 0, 6);

function dateOf({ metadata }: ScanHeader): string | null {
  const seconds = numberAt(metadata, 'acquisitionStart', 'dateTimeValue') ?? 0;
  return seconds > 0 ? new Date(GPS_EPOCH + seconds * 1000).toJSON() : null;
}

export function summarise({ header, source }: Scan, fileWarnings: readonly string[]): Summary {
  const { records, grid, gridlessReason, faces, fields, pose, intensityRange, utm, units, metadata } = header;
  const sensor = ['sensorVendor', 'sensorModel'].flatMap((name) => stringAt(metadata, name)?.trim() || []);
  return {
    ...{ records, grid, gridlessReason, faces, fields, pose, intensityRange, utm, units },
    warnings: [...new Set([...fileWarnings, ...header.warnings])],
    columns: source.columns,
    guid: stringAt(metadata, 'guid') ?? null,
    sensor: sensor.join(' ') || null,
    date: dateOf(header),
    photos: header.photos.length,
    photoBytes: listPhotos(header).reduce((sum, { image }) => sum + image.length, 0),
    placedPhotos: hasPanoramicPhotos(header),
  };
}

export function detailsOf({ metadata, fileMetadata }: ScanHeader): Details {
  const rows = (root: MetadataStructure): Details['scan'] =>
    Array.from(leavesOf(root), ([path, leaf]) => [path, describeLeaf(leaf)]);
  return { scan: rows(metadata), file: rows(fileMetadata) };
}
