import { writeFileSync } from 'node:fs';
import { ScanfoldError } from '../../base/errors.ts';
import { toExact } from '../../scan/field.ts';
import { imageSize } from '../../scan/raster/layout.ts';
import { manifestChecksum } from './checksums.ts';
import { FORMAT_NAME, MAX_MANIFEST_BYTES, VERSION } from './constants.ts';
import type { Manifest } from './schema.ts';

const LINE_LENGTH = 200;

const onOneLine = (value: unknown): string =>
  JSON.stringify(value, (_, member: unknown) => (typeof member === 'number' ? toExact(member) : member));

/** JSON for people: what is short, and any list of plain values, stays on one line. */
function laidOut(value: unknown, indent: string): string {
  const line = onOneLine(value);
  const isList = Array.isArray(value);
  const isPlain = typeof value !== 'object' || value === null;
  if (isPlain || line.length <= LINE_LENGTH || (isList && value.every((item) => typeof item !== 'object'))) return line;
  const inner = `${indent}  `;
  const members = Object.entries(value).flatMap(([key, member]) =>
    member === undefined ? [] : `${inner}${isList ? '' : `${JSON.stringify(key)}: `}${laidOut(member, inner)}`,
  );
  return `${line[0]}\n${members.join(',\n')}\n${indent}${line.at(-1)}`;
}

export function writeManifest({ path, manifest }: { path: string; manifest: Manifest }): void {
  const { name, ...rest } = manifest;
  const records = manifest.layers.reduce((sum, layer) => sum + layer.records, 0);
  const members = laidOut({ name, records, ...imageSize(manifest), ...rest, checksum: manifestChecksum(manifest) }, '');
  const bytes = Buffer.from(`{"format":"${FORMAT_NAME}","version":${VERSION},${members.slice(1)}\n`);
  if (bytes.length > MAX_MANIFEST_BYTES) {
    throw new ScanfoldError('limit', `the scan's metadata is over a stack's limit of ${MAX_MANIFEST_BYTES} bytes`);
  }
  writeFileSync(path, bytes, { flag: 'wx' });
}
