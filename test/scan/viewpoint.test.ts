import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { applyPose, subtract, type Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { viewpointOf } from '../../core/scan/viewpoint-search/search.ts';
import { statedViewpoint, withViewpoint } from '../../core/scan/viewpoint.ts';
import { withPose } from '../../core/scan/with-pose.ts';
import { summariseScan } from '../../core/operations/describe.ts';
import { EXPORT_KINDS } from '../../core/export/kinds.ts';
import { cloudOf, regridded, shuffled, simulate, tilted } from '../operations/regrid/support.ts';
import { cellScan, type Cell } from '../support/grids.ts';
import { noScans, openScans, runExporter, scanPath, tempFolder } from '../support/scans.ts';

const SITE: Vector = [120, -45, 8];
const gridded = (cells: Cell[]) => cellScan(150, 60, cells, 2000);
const station = (pose = tilted(0)) => simulate({ columns: 150, rows: 60, jitter: 0.03, pose });
const distance = (a: Vector, b: Vector) => Math.hypot(...subtract(a, b));

async function found(scan: Scan) {
  const warnings: string[] = [];
  const viewpoint = await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) => viewpointOf(scan, job));
  return { ...viewpoint, warnings };
}

async function meshOf(scan: Scan) {
  const { path, warnings } = await runExporter(await EXPORT_KINDS.mesh.load(), [scan], { format: 'ply' });
  return { faces: Number(/element face (\d+)/.exec(readFileSync(path('out.ply'), 'latin1'))![1]), warnings };
}

test('a scanner at the origin is left there, without a word', async () => {
  expect(await found(gridded(station(tilted(2))))).toEqual({
    position: [0, 0, 0],
    up: [0, 0, 1],
    source: 'origin',
    warnings: [],
  });
});

test.each<[string, Vector, (cells: Cell[]) => Cell[]]>([
  ['in site coordinates', SITE, (cells) => cells],
  ['with the origin on the floor below it', [0, 0, 1.5], (cells) => cells],
  ['shuffled', SITE, shuffled],
  ['row by row', SITE, (cells) => cells.sort((a, b) => a[1] - b[1])],
])('a grid %s shows its viewpoint', async (_, place, order) => {
  const { position, source, warnings } = await found(gridded(order(station(tilted(1, place)))));
  expect(distance(position, place)).toBeLessThan(0.01);
  expect([source, warnings]).toEqual(['estimated', [expect.stringMatching(/not at the origin/)]]);
});

test('a scanner on its side has its axis found, and its seam closes', async () => {
  const lying = gridded(station({ matrix: [1, 0, 0, 0, 0, 1, 0, -1, 0], translation: SITE }));
  expect((await found(lying)).up[1]).toBeCloseTo(1, 3);
  expect(Math.abs((await meshOf(lying)).faces - (await meshOf(gridded(station()))).faces)).toBeLessThan(10);
});

test('a depth camera that looks at a corner is found from its flat rows and columns', async () => {
  const cells = Array.from({ length: 150 * 60 }, (_, at): Cell => {
    const [column, row] = [Math.floor(at / 60), at % 60];
    const ray = [1, (column - 75) / 100, (row - 30) / 60];
    const depth = 3 + Math.sin(column / 9) * Math.cos(row / 7) * 0.6;
    return [column, row, ...(ray.map((value, axis) => SITE[axis] + depth * value) as Vector)];
  });
  expect(distance((await found(gridded(cells))).position, SITE)).toBeLessThan(0.01);
});

test('a stated viewpoint is checked against the points, and a given one is not', async () => {
  const scan = gridded(station());
  const stating = (source: 'stated' | 'given') => ({
    ...scan,
    header: withViewpoint(scan.header, { position: [2, 1, 0], source }),
  });
  expect(await found(stating('stated'))).toMatchObject({
    position: [0, 0, 0],
    warnings: [expect.stringMatching(/puts the scanner at 2,1,0.*seen from 0,0,0/)],
  });
  expect(await found(stating('given'))).toMatchObject({ position: [2, 1, 0], source: 'given', warnings: [] });
});

test('--viewpoint on a sound grid keeps the grid', async () => {
  const { scan, report } = await regridded(gridded(station(tilted(0, SITE))), { viewpoint: SITE });
  expect([report, scan.header.grid?.columns, (await found(scan)).source]).toEqual([null, 150, 'given']);
});

test('a cloud in recorded order shows its viewpoint, and a shuffled one does not', async () => {
  expect(distance((await found(cloudOf(station(tilted(1, SITE))))).position, SITE)).toBeLessThan(0.01);
  expect((await found(cloudOf(shuffled(station(tilted(1, SITE)))))).source).toBe('origin');
});

describe('exports keep the viewpoint', () => {
  const pose = tilted(4, [1000, 2000, 30]);
  test.each(['e57', 'ptx', 'ply', 'stack'] as const)('%s, of a posed scan in site coordinates', async (kind) => {
    const { scan } = await regridded(cloudOf(station(tilted(0, SITE))));
    const { path } = await runExporter(await EXPORT_KINDS[kind].load(), [withPose(scan, pose)], {
      format: kind === 'ply' ? 'binary' : kind,
    });
    const [{ header }] = await openScans(path(`out.${kind}`));
    expect(distance(applyPose(header.pose, statedViewpoint(header)!.position), applyPose(pose, SITE))).toBeLessThan(
      0.01,
    );
  });

  test('our PLY of a posed scan gives the faces of the scan', async () => {
    const scan = withPose(gridded(station()), pose);
    const { path } = await runExporter(await EXPORT_KINDS.ply.load(), [scan], { format: 'binary' });
    const [again] = await openScans(path('out.ply'));
    expect(await found(again)).toMatchObject({ position: pose.translation, source: 'stated', warnings: [] });
    expect((await meshOf(again)).faces).toBe((await meshOf(scan)).faces);
  });
});

test('a viewpoint comment that gives none is an error', async () => {
  const path = join(tempFolder(), 'a.ply');
  writeFileSync(
    path,
    'ply\nformat ascii 1.0\ncomment scanfold viewpoint 1 2\nelement vertex 0\nproperty float x\nend_header\n',
  );
  await expect(openScans(path)).rejects.toThrow(/a\.ply.*does not give a position and an axis/);
});

describe.skipIf(noScans)('one room, stored in different ways', () => {
  const room = async (name: string) => (await openScans(scanPath(`../faults/grids/${name}`)))[0];
  const FACES = 11_577;

  test.each([
    'control.e57',
    'site-nopose.e57',
    'site-utm.e57',
    'site-posetoo.e57',
    'site-header.ptx',
    'spare-column.e57',
  ])('%s has all its faces', async (name) => {
    const { faces, warnings } = await meshOf(await room(name));
    expect(faces).toBe(FACES);
    expect(warnings.some((warning) => /pose.*twice/.test(warning))).toBe(name === 'site-posetoo.e57');
  });

  test.each(['swapped.ptx', 'zigzag.e57', 'twoface.e57', 'odd-indices.e57', 'constant-indices.e57'])(
    '%s is told to regrid, and then has them',
    async (name) => {
      const scan = await room(name);
      const said = await meshOf(scan).then(({ warnings }) => warnings.join(), String);
      expect(said).toMatch(/indices do not match the geometry.*--regrid/);
      const again = (await regridded(scan)).scan;
      expect((await meshOf(again)).faces).toBe(FACES);
      expect(again.header.records).toBe(scan.header.records);
      expect(again.header.fields.some((field) => field.name === 'formerRowIndex')).toBe(name.endsWith('.e57'));
    },
  );

  test('a camera element gives the viewpoint', async () => {
    const scan = await room('robot.ply');
    expect((await withJob({}, (job) => summariseScan(scan, job))).viewpoint).toMatchObject({
      position: [-1, 0.5, 1.5],
      source: 'stated',
    });
    expect((await meshOf(scan)).faces).toBe(5842);
  });

  test('a range grid of an object faces +Z', async () => {
    const { path } = await runExporter(await EXPORT_KINDS.mesh.load(), [await room('dome.ply')], { format: 'obj' });
    const lines = readFileSync(path('out.obj'), 'utf8')
      .split('\n')
      .map((line) => line.split(' '));
    const vertices = lines.filter(([kind]) => kind === 'v').map((words) => words.slice(1, 4).map(Number));
    const upward = lines.filter(([kind, ...corners]) => {
      const [a, b, c] = corners.map((corner) => vertices[parseInt(corner) - 1]);
      return kind === 'f' && (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
    });
    expect(upward).toHaveLength(3042);
  });
});
