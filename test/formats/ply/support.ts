import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withJob } from '../../../core/base/jobs/job.ts';
import { applyPose } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import type { Surface } from '../../../core/scan/surface.ts';
import { openScanFile } from '../../../core/formats/open.ts';
import type { PlyData } from '../../../core/library/ply/index.ts';
import { readColumns, tempFolder } from '../../support/scans.ts';

export const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;

export const XYZ = 'property float x\nproperty float y\nproperty float z';

/** An ASCII file from the lines between its format and `end_header`, and its rows. */
export const text = (header: string, body = '') => `ply\nformat ascii 1.0\n${header}\nend_header\n${body}`;

export const bytes = (content: string) => new Uint8Array(Buffer.from(content));

/** Writes files into a new folder, and returns the path of the first. */
export function filesOf(files: Record<string, string | Uint8Array>, folder = tempFolder()) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

export const openPly = (path: string) => withJob({}, async (job) => (await openScanFile(path, job)).scans[0]);

export const openText = (header: string, body = '') => openPly(filesOf({ 'a.ply': text(header, body) }));

export const surfaceOf = ({ surface }: Scan) =>
  withJob({ inline: true }, (job) => job.run(surface!.task, surface!.input as never)) as unknown as Promise<Surface>;

/** All that a file holds, as plain arrays, but for its encoding. */
export const contentOf = ({ comments, objInfo, elements }: PlyData) => ({
  comments,
  objInfo,
  elements: elements.map((element) => ({ ...element, columns: { ...element.columns } })),
});

export async function valuesByRole(scan: Scan): Promise<Record<string, number[]>> {
  const columns = await readColumns(scan);
  const real = ({ name, scale = 1, offset = 0 }: Scan['header']['fields'][number]) =>
    Array.from<number | bigint, number>(columns[name], (value) =>
      scale === 1 && !offset ? Number(value) : Number(value) * scale + offset,
    );
  return Object.fromEntries(scan.header.fields.map((field) => [field.role ?? field.name, real(field)]));
}

export async function worldPoints(scan: Scan) {
  const { x, y, z } = await valuesByRole(scan);
  return x.map((_, at) => applyPose(scan.header.pose, [x[at], y[at], z[at]]));
}
