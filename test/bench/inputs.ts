// Makes the benchmark's inputs, once: a file that is already in the folder is used as it is.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withSink } from '../../core/base/io/sink.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { newColumn, realColumn } from '../../core/scan/field.ts';
import { memoryScan } from '../../core/scan/memory-scan.ts';
import { batchesOf } from '../../core/scan/parts.ts';
import { DEFAULT_OPTIONS } from '../../core/export/common/options.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { sampleScans, type SampleSize } from '../../core/project/sample/sample.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { lacks } from '../support/tools.ts';

export const STATION = { columns: 3400, rows: 1200, stations: 1 };
const TENFOLD = { columns: 10752, rows: 3795, stations: 1 };

const RECORDS = STATION.columns * STATION.rows;
const plyHeader = (format: string) =>
  [
    `ply\nformat ${format} 1.0\nelement vertex ${RECORDS}`,
    ...['x', 'y', 'z'].map((name) => `property float ${name}`),
    ...['red', 'green', 'blue'].map((name) => `property uchar ${name}`),
    'end_header\n',
  ].join('\n');
const PTX_HEADER = `${STATION.columns}\n${STATION.rows}\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n`;

/** Real x, y, z, intensity, red, green and blue. */
type Encode = (values: Float64Array[]) => string | Uint8Array;

/** With six decimals, as scanners' own software writes text. */
const lines =
  (decimals: number): Encode =>
  (values) => {
    const columns = [...values.slice(0, decimals), ...values.slice(4)];
    const line = (_: number, i: number) =>
      columns.map((column, at) => column[i].toFixed(at < decimals ? 6 : 0)).join(' ');
    return `${Array.from(values[0], line).join('\n')}\n`;
  };

const rows: Encode = (values) => {
  const bytes = Buffer.alloc(15 * values[0].length);
  for (let i = 0; i < values[0].length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      bytes.writeFloatLE(values[axis][i], 15 * i + 4 * axis);
      bytes[15 * i + 12 + axis] = values[4 + axis][i];
    }
  }
  return bytes;
};

const twin = (header: string, encode: Encode) => (path: string) =>
  withJob({}, (job) =>
    withSink(path, async (sink) => {
      const [scan] = sampleScans(STATION);
      const fields = scan.header.fields.slice(0, 7);
      await sink.write(header);
      for await (const { columns } of batchesOf(scan, fields, job)) {
        await sink.write(encode(fields.map((field) => realColumn(field, columns.get(field.name)!))));
      }
    }),
  );

const sample = (size: SampleSize) => (path: string) => withJob({}, (job) => writeSample(path, size, false, job));

/** Neighbouring records land far apart in the grid, which is the worst case for anything that sorts them. */
const shuffled = (size: SampleSize) => (path: string) =>
  withJob({}, async (job) => {
    const [scan] = sampleScans(size);
    const { fields, records } = scan.header;
    const STRIDE = 15_485_863;
    const all = fields.map((field) => newColumn(field.storage, records));
    for await (const batch of batchesOf(scan, fields, job)) {
      fields.forEach(({ name }, at) =>
        batch.columns.get(name)!.forEach((value, i) => (all[at][((batch.first + i) * STRIDE) % records] = value)),
      );
    }
    const target = { folder: dirname(path), stem: 'input' };
    await exportE57([memoryScan(scan.header, all)], target, { ...DEFAULT_OPTIONS, format: 'e57' }, job);
  });

/** Without its indices, as most stations arrive. */
const cloud = (size: SampleSize) => (path: string) =>
  withJob({}, async (job) => {
    const [scan] = sampleScans(size);
    const fields = scan.header.fields.filter(({ role }) => role !== 'row' && role !== 'column');
    const plan = async () => (await scan.plan(job)).map((part) => ({ ...part, fields }));
    const stripped = { ...scan, header: { ...scan.header, fields, grid: null }, plan };
    await exportE57([stripped], { folder: dirname(path), stem: 'input' }, { ...DEFAULT_OPTIONS, format: 'e57' }, job);
  });

/** By another program, as the files that people bring are. */
async function compressed(path: string) {
  const plain = path.replace(/z$/, 's');
  await sample(STATION)(plain);
  if (lacks('laszip'))
    execFileSync('pdal', ['translate', plain, path, '--writers.las.forward=all', '--writers.las.extra_dims=all']);
  else execFileSync('laszip', ['-i', plain, '-o', path]);
  rmSync(plain);
}

const MAKERS = {
  'station.e57': sample(STATION),
  'station.ptx': twin(PTX_HEADER, lines(4)),
  'station.pts': twin(`${RECORDS}\n`, lines(4)),
  'ascii.ply': twin(plyHeader('ascii'), lines(3)),
  'binary.ply': twin(plyHeader('binary_little_endian'), rows),
  'station.las': sample(STATION),
  'station.laz': compressed,
  'small-stations.e57': sample({ columns: 340, rows: 120, stations: 100 }),
  'site.e57': sample({ ...STATION, stations: 25 }),
  'cloud.e57': cloud(STATION),
  'tenfold-cloud.e57': cloud(TENFOLD),
  'shuffled.e57': shuffled(STATION),
  'tenfold.e57': sample(TENFOLD),
  'tenfold-shuffled.e57': shuffled(TENFOLD),
};

export type InputName = keyof typeof MAKERS;

export async function input(folder: string, name: InputName) {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  console.error(`Making ${name}...`);
  const unfinished = join(folder, 'unfinished', name.replace(/^[^.]*/, 'input'));
  rmSync(dirname(unfinished), { recursive: true, force: true });
  mkdirSync(dirname(unfinished), { recursive: true });
  await MAKERS[name](unfinished);
  renameSync(unfinished, path);
  return path;
}
