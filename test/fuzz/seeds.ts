import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { memoryRef } from '../../core/base/io/source.ts';
import { withJob, type Job } from '../../core/base/jobs/job.ts';
import type { Field } from '../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { structure, type MetadataNode } from '../../core/scan/metadata.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { openSourceAsScans } from '../../core/formats/open.ts';
import { DEFAULT_OPTIONS, type ExportOptions } from '../../core/export/common/options.ts';
import { EXPORT_KINDS } from '../../core/export/kinds.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { cloudPath, fixture, hostileLas, noClouds, openBytes } from '../formats/las/support.ts';
import { MIXED_CLOUD, PCD_ENCODINGS, pcdFile } from '../formats/pcd/support.ts';
import { roleField } from '../support/grids.ts';
import { noScans, scanPath } from '../support/paths.ts';
import { keyedLas } from './las.ts';
import { writeOthers } from './others.ts';

export const FORMAT_NAMES = [
  'e57',
  'ptx',
  'ply',
  'stack',
  'pts',
  'xyz',
  'csv',
  'pcd',
  'las',
  'laz',
  'image',
  'control',
  'wkt',
] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** A file to mutate. For a stack, `name` is a file within the folder `stack`. */
export interface Seed {
  name: string;
  bytes: Uint8Array;
  stack?: string;
}

export type Seeds = Record<FormatName, Seed[]>;

const MAX_SEED_BYTES = 20_000;

/** Records in no order, up to `crowd` in a cell, with wide fields, a table and a photo. */
function oddScan(crowd: number): Scan {
  const records = 8 + crowd;
  const fields: Field[] = [
    ...(['range', 'azimuth', 'elevation'] as const).map((role) => roleField(role, 'float32')),
    ...(['column', 'row', 'red', 'green', 'blue'] as const).map((role) => roleField(role, 'uint16')),
    { name: 'odd:pulse', storage: 'int64' },
  ];
  const cell = (at: number) => (at < 8 ? (5 * at) % 12 : 1);
  const column = (at: number, field: number) => [cell(at) % 4, Math.floor(cell(at) / 4)][field - 3] ?? 1 + at + field;
  const columns = fields.map(({ storage }, field) => {
    const values = Array.from({ length: records }, (_, at) => column(at, field));
    return storage === 'int64'
      ? BigInt64Array.from(values, BigInt)
      : new (storage === 'float32' ? Float32Array : Uint16Array)(values);
  });
  const groups: MetadataNode = {
    type: 'table',
    fields: [{ name: 'pointCount', storage: 'uint8' }],
    columns: [[8, crowd]],
  };
  const image = structure([['jpegImage', { type: 'blob', blob: memoryBlob(new Uint8Array(40)) }]]);
  const header = newHeader({
    name: 'odd',
    records,
    fields,
    grid: { columns: 4, rows: 3, firstColumn: 0, firstRow: 0 },
    metadata: structure([['groups', groups]]),
    photos: [{ metadata: structure([['visualReferenceRepresentation', image]]) }],
  });
  return memoryScan(header, columns);
}

async function writeOwnFiles(folder: string, job: Job) {
  const sample = sampleScans({ columns: 6, rows: 4, stations: 2 });
  let count = 0;
  const write = async (kind: keyof typeof EXPORT_KINDS, scans: Scan[], options: Partial<ExportOptions> = {}) =>
    (await EXPORT_KINDS[kind].load())(
      scans,
      { folder, stem: `own${count++}` },
      { format: '', ...DEFAULT_OPTIONS, ...options },
      job,
    );
  await write('e57', sample, { merge: true });
  await write('e57', [oddScan(2)], { indexPacket: true });
  await write('las', sample, { merge: true });
  await write('las', sample, { merge: true, format: 'laz' });
  for (const format of [6, 8]) await write('las', await openBytes(hostileLas(format, 150, 2)), { format: 'laz' });
  await write('ptx', sample, { merge: true });
  for (const format of ['binary', 'big-endian', 'ascii']) await write('ply', [sample[1]], { format, frame: 'scanner' });
  for (const scan of [sample[0], oddScan(2), oddScan(12)]) await write('stack', [scan]);
  const mesh = Buffer.from(
    'ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement face 2\n' +
      'property list uchar int vertex_indices\nproperty list uchar float texcoord\nend_header\n' +
      '0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2 6 0 0 1 0 1 1\n4 0 1 2 3 8 0 0 1 0 1 1 0 1\n',
  );
  const { scans } = await openSourceAsScans(memoryRef(mesh, 'mesh.ply'), job);
  for (const format of ['binary', 'big-endian', 'ascii']) await write('ply', scans, { format, frame: 'scanner' });
}

function writeClouds(folder: string) {
  const lines = (format: (at: number) => string) => Array.from({ length: 6 }, (_, at) => `${format(at)}\n`).join('');
  const clouds = {
    'blocks.pts': `6\n${lines((at) => `${at}.5 1.25 -2 -${at}00 ${at} 20 255`)}6\n${lines((at) => `${at} 1 2`)}`,
    'keys.las': keyedLas(),
    'grid.xyz': lines((at) => `${at % 2} ${at >> 1} ${at}.5 1.25 -2.5 0.6 0 -0.8`),
    'survey.csv': `Site\n"No",East [m],North [m],Z,Code\r\n${lines((at) => `P${at},${at}.5,1.25,-2,"a, b"`)}`,
    'commas.csv': `//X;Y;Z;Row;Column;R;G;B\n${lines((at) => `${at},5;1,25;-2;${at};1;1;2;3`)}`,
    ...Object.fromEntries(PCD_ENCODINGS.map((data) => [`${data}.pcd`, pcdFile(MIXED_CLOUD, data)])),
  };
  for (const [name, content] of Object.entries(clouds)) writeFileSync(join(folder, name), content);
}

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => join(folder, name))
    .filter(
      (path) =>
        statSync(path).isFile() && statSync(path).size <= MAX_SEED_BYTES && basename(dirname(path)) !== 'invalid',
    );

/** What our writers make, which goes into the empty `folder`, and the small public files if they are present. */
export async function makeSeeds(folder: string): Promise<Seeds> {
  await withJob({ inline: true }, (job) => writeOwnFiles(folder, job));
  writeClouds(folder);
  writeOthers(folder);
  const publicLas = noClouds ? [] : filesIn(cloudPath('')).filter((path) => /\.la[sz]$/.test(path));
  const seeds = Object.fromEntries(FORMAT_NAMES.map((format) => [format, [] as Seed[]])) as Seeds;
  for (const path of [folder, fixture(''), ...(noScans ? [] : [scanPath('')])].flatMap(filesIn).concat(publicLas)) {
    const stack = /^.*\.stack/.exec(path)?.[0];
    const isImage = dirname(path) === folder && /\.(png|tif)$/.test(path);
    const format = stack ? 'stack' : isImage ? 'image' : FORMAT_NAMES.find((name) => path.endsWith(`.${name}`));
    if (format) seeds[format].push({ name: relative(stack ?? dirname(path), path), bytes: readFileSync(path), stack });
  }
  return seeds;
}
