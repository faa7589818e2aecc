import { cpSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { placedPhotos } from '../../core/scan/photos/photos.ts';
import { pointsOf } from '../../core/scan/points.ts';
import { applyPose, invertPose, linearOf, withAngles, type Pose, type Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { ExportBatch } from '../../core/export/batch.ts';
import type { OutputSpec } from '../../core/export/kinds.ts';
import { loadWorkingStack, writeWorkingStack } from '../../core/project/images.ts';
import { Project, scanOf } from '../../core/project/index.ts';
import { MIGRATIONS } from '../../core/project/migrations.ts';
import { relink } from '../../core/project/sources.ts';
import { unpack } from '../../core/project/tiles/pure/packet.ts';
import { placedPyramid } from '../../core/project/tiles/pure/placing.ts';
import { NO_VALUE, type Planes } from '../../core/project/tiles/pure/planes.ts';
import type { Pyramid } from '../../core/project/tiles/pure/summary.ts';
import { ok, startWithStations } from '../api/support.ts';
import { scanfold } from '../support/cli.ts';
import { noScans, openScans, readColumns, scanPath, tempFolder } from '../support/scans.ts';
import { add, check, kept, smallProject, writeScan } from './support.ts';

const FAR = withAngles({ rotation: [1, 0, 0, 0], translation: [558_300.25, 5_240_800.5, 70] }, [2, -1, 130]);

const near = (values: readonly number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));
const carried = (point: Vector, from: Pose, to: Pose) => applyPose(to, applyPose(invertPose(from), point));
const load = (project: Project, id = 1) => withJob({}, (job) => scanOf(project.catalog.station(id), true, job));
const positions = (project: Project) => project.measurements.all[0].vertices.map(({ position }) => position);

function measure(project: Project) {
  const vertices = [1, 2].map((station) => ({ station, position: [station, 0.1, 0.2] as Vector, row: 0, column: 0 }));
  project.measurements.save({ id: 'a', name: 'Across', kind: 'distance', vertices });
  return positions(project);
}

/** In the project frame. */
async function placedPoints(scan: Scan) {
  const { fields, records, pose } = scan.header;
  const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(await readColumns(scan))) });
  return Array.from(valid).flatMap((is, at) => (is ? [applyPose(pose, [x[at], y[at], z[at]])] : []));
}

async function exported(project: Project, output: OutputSpec) {
  const folder = tempFolder();
  const batch = new ExportBatch(project.exportStations().slice(0, 1), { outputs: [output], pattern: 'out', folder });
  await batch.run();
  expect(batch.items[0].error).toBeNull();
  return (name: string) => join(folder, name);
}

test('stations move as one step, with their measured points, and stay there when the project opens again', async () => {
  const { project } = await smallProject();
  const [before, measured] = [project.stations, measure(project)];
  const raised: Pose = { ...before[1].pose, translation: before[1].pose.translation.with(2, 9) as Vector };
  project.setPoses([
    { id: 1, pose: FAR },
    { id: 2, pose: raised },
  ]);
  const moved = positions(project);
  expect(moved).toEqual([FAR, raised].map((to, at) => near(carried(measured[at], before[at].pose, to))));
  expect(project.history.undoLabel).toBe('move of 2 stations');
  expect(project.stations.map(({ content }) => content)).toEqual(before.map(({ content }) => content));
  project.history.undo();
  expect([project.stations, positions(project)]).toEqual([before, measured]);
  project.history.redo();
  project.close();

  const again = await kept(Project.open(project.folder));
  expect(again.stations[0]).toMatchObject({ pose: FAR, filePose: before[0].pose, moved: true });
  expect(positions(again)).toEqual(moved);
  again.setPoses([{ id: 1, pose: null }]);
  expect([again.stations[0], positions(again)]).toEqual([before[0], [near(measured[0]), moved[1]]]);
});

test('a pose that changes nothing is no step, and one that is no pose moves no station', async () => {
  const { project } = await smallProject();
  const before = project.stations;
  project.setPoses([
    { id: 1, pose: structuredClone(before[0].pose) },
    { id: 2, pose: null },
  ]);
  const bad: Pose[] = [
    { ...FAR, translation: [NaN, 0, 0] },
    { rotation: [0, 0, 0, 0], translation: [0, 0, 0] },
    { matrix: [1, 0, 0, 0, 1, 0, 0, 0, 0], translation: [0, 0, 0] },
  ];
  for (const pose of bad) {
    const changes = [FAR, pose].map((each, at) => ({ id: at + 1, pose: each }));
    expect(() => project.setPoses(changes)).toThrow(/Station 2.*a pose must be finite/);
  }
  expect([project.stations, project.history.undoLabel]).toEqual([before, null]);
});

test('a project of format 2 keeps its poses, and its boxes and measured points then move with their station', async () => {
  const folder = join(tempFolder(), 'old.scanfold');
  cpSync(join(import.meta.dirname, 'version-1.scanfold'), folder, { recursive: true });
  const database = new Sqlite(join(folder, 'project.db'));
  database.exec(`${MIGRATIONS[1]}; PRAGMA user_version = 2`);
  const summary = database.prepare('SELECT summary FROM versions WHERE id = 1').pluck().get() as string;
  const { pose } = JSON.parse(summary) as { pose: Pose };
  const [x, y, z] = pose.translation;
  const selection = { shape: 'box', min: [x, y - 99, z - 99], max: [x + 99, y + 99, z + 99] };
  const vertices = [1, '1', 2].map((station) => ({ station, position: [x + 1, y, z], row: 0, column: 0 }));
  database
    .prepare('UPDATE versions SET edits = ? WHERE id = 1')
    .run(JSON.stringify({ version: 1, edits: [{ action: 'hide', selection }] }));
  database
    .prepare("INSERT INTO measurements VALUES ('a', 1, ?)")
    .run(JSON.stringify({ id: 'a', name: 'A', kind: 'polyline', vertices }));
  database.close();

  const project = await kept(Project.open(folder));
  await check(project);
  expect(project.stations[0]).toMatchObject({ pose, filePose: pose, moved: false });
  const left = await readColumns(await load(project));
  expect(left.rowIndex.length).toBeGreaterThan(12);
  expect(left.rowIndex.length).toBeLessThan(60);
  project.setPoses([{ id: 1, pose: FAR }]);
  expect(await readColumns(await load(project))).toEqual(left);
  const followed = near(carried([x + 1, y, z], pose, FAR));
  expect(positions(project)).toEqual([followed, followed, [x + 1, y, z]]);
});

test('a box that is drawn after a move covers the same points after a reset', async () => {
  const { project } = await smallProject();
  project.setPoses([{ id: 1, pose: FAR }]);
  const all = await placedPoints(await load(project));
  const box = { shape: 'box', min: [558_300, 0, 0], max: [6e5, 6e6, 99] } as { shape: 'box'; min: Vector; max: Vector };
  project.setOperations('hide', [{ id: 1, operations: [{ type: 'hide', selection: box }] }]);
  const left = await load(project);
  expect(await placedPoints(left)).toEqual(all.filter(([x]) => x < 558_300));
  project.setPoses([{ id: 1, pose: null }]);
  expect(await readColumns(await load(project))).toEqual(await readColumns(left));
});

test('every export of a moved station has it in its new place', async () => {
  const { project } = await smallProject();
  const [source, { revision }] = [await load(project), project.exportStations()[0]];
  const wanted = (await placedPoints(source)).map((point) => carried(point, source.header.pose, FAR));
  const middleOf = (points: number[][]) =>
    [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  project.setPoses([{ id: 1, pose: FAR }]);
  expect(project.exportStations()[0].revision).not.toBe(revision);

  for (const kind of ['e57', 'ptx', 'ply', 'stack'] as const) {
    const [scan] = await openScans((await exported(project, { kind, options: { ignoreEdits: true } }))(`out.${kind}`));
    expect(middleOf(await placedPoints(scan)), kind).toEqual(near(middleOf(wanted), 4));
  }
  const ptx = readFileSync((await exported(project, { kind: 'ptx', options: {} }))('out.ptx'), 'utf8').split('\n');
  expect([ptx[2], ptx[9]]).toEqual(['558300.25 5240800.5 70', '558300.25 5240800.5 70 1']);

  const las = readFileSync((await exported(project, { kind: 'las', options: {} }))('out.las'));
  const highest = [0, 1, 2].map((axis) => Math.max(...wanted.map((point) => point[axis])));
  expect([179, 195, 211].map((at) => las.readDoubleLE(at))).toEqual(near(highest, 2));

  const obj = readFileSync((await exported(project, { kind: 'mesh', options: { format: 'obj' } }))('out.obj'), 'utf8');
  expect(wanted).toContainEqual(near(/^v (\S+) (\S+) (\S+)/m.exec(obj)!.slice(1).map(Number), 2));

  const world = readFileSync((await exported(project, { kind: 'ortho', options: {} }))('out.pgw'), 'utf8');
  const north = Number(world.split('\n')[5]);
  expect([north > Math.min(...wanted.map(([, y]) => y)), north < highest[1] + 0.1]).toEqual([true, true]);
});

test.skipIf(noScans)('photos are exported with their station, and colour the same points', async () => {
  const project = await kept(Project.create(join(tempFolder(), 'room')));
  await add(project, scanPath('made/room_two_stations.e57'));
  const cameras = ({ header }: Scan) =>
    placedPhotos(header).map(({ fromScanner }) => [...linearOf(fromScanner), ...fromScanner.translation]);
  const colors = async () => {
    const path = await exported(project, { kind: 'e57', options: { colorFromPhotos: true } });
    return (await readColumns((await openScans(path('out.e57')))[0])).colorRed as Uint8Array;
  };
  const [before, red] = [cameras(await load(project)), await colors()];
  expect(before.length).toBeGreaterThan(0);
  project.setPoses([{ id: 1, pose: FAR }]);
  for (const kind of ['e57', 'stack'] as const) {
    const [scan] = await openScans((await exported(project, { kind, options: {} }))(`out.${kind}`));
    expect(cameras(scan), kind).toEqual(before.map((camera) => near(camera)));
  }
  expect((await colors()).filter((level, at) => Math.abs(level - red[at]) > 1)).toHaveLength(0);
  const path = await exported(project, { kind: 'photos', options: {} });
  const [photo] = JSON.parse(readFileSync(path('out.json'), 'utf8')).photos;
  expect(photo.pose.translation).toMatchObject({ x: expect.closeTo(558_300.25, 0) });
});

test('the command shows and exports the pose, and after a reset writes what it wrote before', async () => {
  const { project } = await smallProject();
  const written = () => {
    const out = tempFolder();
    expect(scanfold(['export', project.folder, '--to', 'ptx', '--out', out]).status).toBe(0);
    return readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'));
  };
  const before = written();
  project.setPoses([{ id: 1, pose: FAR }]);
  expect(scanfold(['info', project.folder, '--json']).json()[0].pose).toMatchObject(FAR);
  expect(scanfold(['project', 'list', project.folder, '--json']).json()).toMatchObject([
    { pose: FAR, moved: true },
    { moved: false },
  ]);
  expect(scanfold(['project', 'list', project.folder]).stdout).toMatch(
    /^#1 .*moved to 558300.250 5240800.500 70.000\n#2 .*e57\n$/,
  );
  expect(written().map((text, at) => text === before[at])).toEqual([false, true]);
  project.setPoses([{ id: 1, pose: null }]);
  expect(written()).toEqual(before);
});

test('a pose outlasts versions, relinking and a changed source, and can still be reset', async () => {
  const { project, root, source } = await smallProject();
  const {
    filePose,
    version,
    source: { id },
  } = project.catalog.station(1);
  const poseNow = async () => (await load(project)).header.pose;
  project.setPoses([{ id: 1, pose: FAR }]);
  const manifest = join(await withJob({}, (job) => writeWorkingStack(project, 1, job)), 'stack.json');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('Simulated scanner', 'Another'));
  await withJob({}, (job) => loadWorkingStack(project, 1, job));
  expect([(await load(project)).source.format, await poseNow()]).toEqual(['stack', FAR]);
  project.setPoses([{ id: 1, pose: null }]);
  expect(await poseNow()).toEqual(filePose);
  project.history.undo();

  project.setVersion(1, version);
  const elsewhere = join(root, 'elsewhere.e57');
  renameSync(source, elsewhere);
  await check(project);
  expect(await withJob({}, (job) => relink(project.catalog, id, elsewhere, false, job))).toMatchObject({ found: 1 });
  expect(await poseNow()).toEqual(FAR);
  await writeScan(elsewhere, 2, 30);
  await check(project);
  expect((await load(project)).header).toMatchObject({ records: 300, pose: FAR });
});

test('measured points follow a version whose manifest gives another pose', async () => {
  const { project } = await smallProject();
  const [measured, { pose }] = [measure(project), project.catalog.station(1)];
  const manifest = join(await withJob({}, (job) => writeWorkingStack(project, 1, job)), 'stack.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), pose: FAR }));
  await withJob({}, (job) => loadWorkingStack(project, 1, job));
  expect(positions(project)).toEqual([near(carried(measured[0], pose, FAR)), measured[1]]);
  project.history.undo();
  expect(positions(project)).toEqual(measured);
});

test('the views get heights, points and bounds at the new pose from the same tiles', async () => {
  const { client, until, state } = await startWithStations();
  const [before] = state.stations;
  const tiles = { station: 1, stamp: before.stamp! };
  const node = { layer: 0, level: 0, x: 0, y: 0 };
  const record = async () =>
    (await ok(client.views.record.$post({ json: { ...tiles, cell: { ...node, x: 3, y: 8 } } })))!;
  const planes = async () => {
    const reply = await client.views.planes.$post({
      json: { ...tiles, node, planes: { geometry: true, values: 'y' } },
    });
    return unpack(await reply.arrayBuffer()) as Required<Planes>;
  };
  const [point, { geometry }] = [await record(), await planes()];
  await ok(client.stations.move.$post({ json: { changes: [{ id: 1, pose: FAR }] } }));
  const [after] = (await until(({ stations }) => stations[0].moved)).stations;
  expect(after).toMatchObject({ state: 'ready', stamp: before.stamp });
  expect(await record()).toEqual({ ...point, position: near(carried(point.position!, before.pose, FAR)) });

  const points = await placedPoints(await withJob({}, (job) => scanOf(after, false, job)));
  const { geometry: same, values } = await planes();
  const northings = Array.from(values.data).flatMap((value) => (value > NO_VALUE / 2 ? values.base + value : []));
  expect(same).toEqual(geometry);
  expect(Math.max(...northings)).toBeCloseTo(Math.max(...points.map(([, y]) => y)), 5);

  const pyramid = (await (await client.views.pyramid.$post({ json: tiles })).json()) as Pyramid;
  for (const { min, max } of [after.bounds!, placedPyramid(pyramid, FAR).bounds!]) {
    const outside = points.filter((each) =>
      each.some((value, axis) => value < min[axis] - 1e-6 || value > max[axis] + 1e-6),
    );
    expect(outside).toEqual([]);
    expect(max[0] - min[0]).toBeLessThan(60);
  }
});
