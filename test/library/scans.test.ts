import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createScan, diffScans, exportScans, openScans, readPly, registerScans } from '../../core/index.ts';
import type { ExportRequest, Operation, Scan } from '../../core/index.ts';
import { setUnits } from '../../core/project/units.ts';
import { geoKeys, tinyLas } from '../formats/las/support.ts';
import { smallProject } from '../project/support.ts';
import { tempFolder } from '../support/scans.ts';
import { allPoints, largestGap, refusal, sample } from './support.ts';

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));
const QUARTER_TURN = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];

const line = () =>
  createScan({
    columns: {
      x: [1, 2, 3, NaN],
      y: [0, 0, 0, 0],
      z: [0, 0, 0, 0],
      nx: [1, 1, 1, 1],
      ny: [0, 0, 0, 0],
      nz: [0, 0, 0, 0],
    },
  });

const exported = async (scans: Scan | Scan[], request: Partial<ExportRequest> = {}) =>
  openScans((await exportScans(scans, { to: 'e57', out: tempFolder(), ...request }))[0]);

/** A changed scan gets a new guid as it is written. */
const otherRecords = async (a: Scan | Scan[], b: Scan | Scan[]) =>
  (await diffScans(a, b)).filter(({ subject }) => subject !== 'metadata');

async function inFeet() {
  const path = join(tempFolder(), 'feet.las');
  writeFileSync(path, tinyLas({ records: geoKeys({ 1024: 1, 3072: 2222 }) }));
  return (await openScans(path))[0];
}

describe('points', () => {
  test.each(['project', 'scanner'] as const)('agree with a PLY in the %s frame', async (frame) => {
    for (const scan of [(await sample())[1], await inFeet()]) {
      const vertex = (await readPly((await exportScans(scan, { to: 'ply', frame, out: tempFolder() }))[0])).element(
        'vertex',
      );
      const states = vertex.columns.cartesianInvalidState as Uint8Array | undefined;
      const points = await allPoints(scan, { frame, fields: ['intensity'] });
      for (const name of ['x', 'y', 'z', 'intensity'])
        expect(
          largestGap(
            points[name],
            vertex.array(name).filter((_, at) => !states?.[at]),
          ),
        ).toBe(0);
    }
  });

  test('an unknown field or frame is refused', async () => {
    await expect(allPoints(line(), { fields: ['red'] })).rejects.toEqual(refusal(/no field "red"; there are: x, y/));
    await expect(allPoints(line(), { frame: 'world' as never })).rejects.toEqual(refusal(/project, scanner/));
  });
});

describe('withPose', () => {
  test('moves points and normals, and leaves the first scan alone', async () => {
    const scan = line();
    const moved = scan.withPose({ rotation: QUARTER_TURN }).withPose({ translation: [10, 20, 30] });
    expect(moved.info.pose).toMatchObject({ translation: [10, 20, 30], rotation: QUARTER_TURN });
    expect(await allPoints(moved, { fields: ['ny'] })).toEqual({
      ...{ x: near([10, 10, 10]), y: near([21, 22, 23]), z: [30, 30, 30], ny: near([1, 1, 1]) },
    });
    expect(await allPoints(await moved, { frame: 'scanner' })).toEqual(await allPoints(scan));
    expect((await diffScans(scan, moved)).map(({ subject }) => subject)).toEqual(['pose', 'pose']);
  });

  test('takes the pose of info, whole or with one member replaced', async () => {
    const [first, second] = await sample();
    expect(await diffScans(second, second.withPose(second.info.pose))).toEqual([]);
    expect(first.withPose(second.info.pose).info.pose).toEqual(second.info.pose);
    expect(second.withPose({ ...second.info.pose, rotation: QUARTER_TURN }).info.pose.rotation).toEqual(QUARTER_TURN);
    const mirror = [-1, 0, 0, 0, 1, 0, 0, 0, 1];
    expect((await allPoints(line().withPose({ ...line().info.pose, matrix: mirror }))).x).toEqual([-1, -2, -3]);
  });

  test('a file in feet stays in metres', async () => {
    const scan = await inFeet();
    const translation = [10, 0, 0];
    for (const pose of [{ translation }, { translation, rotation: [1, 0, 0, 0] }, { ...scan.info.pose, translation }])
      expect((await allPoints((await exported(scan.withPose(pose)))[0])).x).toEqual(near([10.3048, 10.6096, 10.9144]));
  });

  test.each([
    [{ translation: [1, 2] }, /translation .* 3 finite/],
    [{ rotation: [0, 0, 0, 0] }, /0,0,0,0/],
    [{ rotation: [1, 0, 0, NaN] }, /w,x,y,z/],
    [{ position: [1, 2, 3] }, /has a translation/],
    [{ rotation: [0, 1, 0, 0], matrix: [2, 0, 0, 0, 2, 0, 0, 0, 2] }, /disagree/],
  ])('%j is refused', (pose, message) => expect(() => line().withPose(pose as never)).toThrow(refusal(message)));
});

describe('transform', () => {
  test('is pending until it is awaited, but reads right at once', async () => {
    const scan = line().transform({ type: 'range', max: 2.5 });
    expect(scan.info).toMatchObject({ pending: true, records: 4 });
    expect((await allPoints(scan)).x).toEqual([1, 2]);
    expect(await scan.summary()).toMatchObject({ records: 3, points: 2 });
    expect((await scan.batches().next()).value.records).toBe(3);
    const { info } = await scan;
    expect([info.records, info.pending]).toEqual([3, undefined]);
    expect((await line().transform({ type: 'intensity', min: 1 })).info.warnings).toEqual([
      expect.stringMatching(/no intensity/),
    ]);
  });

  test('takes the pose that the scan has at that point', async () => {
    const crop: Operation = { type: 'crop', box: [11.5, -1, -1, 20, 1, 1] };
    const pose = { translation: [10, 0, 0] };
    expect((await allPoints(line().withPose(pose).transform(crop))).x).toEqual([12, 13]);
    expect((await allPoints(line().transform(crop).withPose(pose))).x).toEqual([]);
    const scaled = line().transform({ type: 'range', min: 0.015 }, { type: 'units', unit: 'cm' });
    expect((await allPoints(scaled)).x).toEqual([0.02, 0.03]);
  });

  test('masks of several calls are one list, as the flags are', async () => {
    const scans = await sample({ stations: 3 });
    const chained = scans[0]
      .transform({ type: 'range', max: 6 })
      .transform({ type: 'stray' }, { type: 'mixed' }, { type: 'moving' })
      .transform({ type: 'thin', spacing: 0.2 });
    const flags = { maxRange: 6, removeStray: true, removeMixed: true, removeMoving: true, spacing: 0.2 };
    expect((await chained).info.records).toBeLessThan(2500);
    expect(await otherRecords(chained, await exported(scans, { ...flags, station: 'Station 1' }))).toEqual([]);
    expect(await otherRecords(chained, await exported(chained))).toEqual([]);
    expect(await otherRecords(scans[0], await exported(chained, { ignoreEdits: true }))).toEqual([]);

    const hidden = await line().transform({ type: 'hide', selection: { shape: 'all' } });
    const selection = { shape: 'box', min: [0, -1, -1], max: [1.5, 1, 1] } as never;
    expect((await allPoints(hidden.transform({ type: 'restore', selection }))).x).toEqual([1]);
    const empty = line().transform({ type: 'hide', selection: { shape: 'lasso', points: [] } });
    await expect(empty).rejects.toEqual(refusal(/wrong selection.points/));
  });

  test('regrid gives a cloud its grid back', async () => {
    const [station] = await sample({ columns: 200, rows: 100, stations: 1 });
    const { x, y, z } = await allPoints(station, { frame: 'scanner' });
    expect((await createScan({ columns: { x, y, z } }).transform({ type: 'regrid' })).info.grid).toEqual(
      station.info.grid,
    );
  });

  test.each([
    [{ type: 'blur' }, /one of range, intensity/],
    [{ type: 'range', maximum: 3 }, /no option "maximum"; it has min, max/],
    [{ type: 'range', min: 3, max: 2 }, /min above its max/],
    [{ type: 'stray', neighbours: 1.5 }, /wrong neighbours: it must be a whole number/],
    [{ type: 'crop' }, /needs its box/],
    [{ type: 'hide' }, /needs its selection/],
    [{ type: 'moving' }, /needs the other stations/],
    [{ type: 'thin', across: true }, /spacing and merge/],
  ])('%j is refused', (operation, message) =>
    expect(() => line().transform(operation as Operation)).toThrow(refusal(message)),
  );
});

describe('images', () => {
  test('an unchanged image changes nothing', async () => {
    const [scan] = await sample({ stations: 1 });
    for (const attribute of ['color', 'intensity', 'range', 'z', 'rowIndex', 'cartesianInvalidState'])
      expect(await diffScans(scan, scan.withImage(attribute, await scan.image(attribute)))).toEqual([]);
    const normals = await scan.image('normal');
    expect(normals.data[3 * (38 * 80 + 40) + 2]).toBeCloseTo(1, 1);
    await expect(scan.withImage('normal', normals)).rejects.toEqual(refusal(/cannot be put back/, 'unsupported'));
  });

  const square = () =>
    createScan({
      grid: { columns: 2, rows: 2 },
      columns: { x: [3, 3, 0, NaN], y: [4, 0, 4, 0], z: [0, 4, 3, 0], level: Uint8Array.of(1, 2, 3, 4) },
    });
  const put = (attribute: string, data: ArrayLike<number>) =>
    square().withImage(attribute, { orientation: 'index', data });

  test('values go to their records, a range along its ray, and NaN removes a point', async () => {
    expect((await allPoints(put('level', [9, 3, 8, 1000]), { fields: ['level'] })).level).toEqual([9, 8, 3]);
    expect(await allPoints(put('range', [10, NaN, 5, 7]))).toEqual({ x: [6, 3], y: [8, 0], z: [0, 4] });
    const added = await put(
      'color',
      Uint8Array.from({ length: 12 }, (_, at) => at),
    ).withImage('high', { orientation: 'index', data: [1, 2, 3, 4] });
    expect(await allPoints((await exported(added))[0], { fields: ['green', 'high'] })).toMatchObject({
      green: [1, 7, 4],
      high: [1, 3, 2],
    });
  });

  test('an image of several blocks comes back in steps of its field, whose limits widen', async () => {
    const [scan] = await sample({ columns: 600, rows: 12, stations: 1 });
    const image = await scan.image('z');
    const data = image.data.map((z) => z + 600.0000004);
    const raised = await scan.withImage('z', { ...image, data });
    expect(raised.info.warnings).toEqual([expect.stringMatching(/limits of "cartesianZ", which are widened/)]);
    const [before, after] = await Promise.all(
      [scan, (await exported(raised))[0]].map((each) => allPoints(each, { frame: 'scanner' })),
    );
    expect(
      largestGap(
        after.z,
        before.z.map((z) => z + 600),
      ),
    ).toBeLessThan(1e-9);
    expect(after.x).toEqual(before.x);
  });

  test.each([
    ['level', [1, 256, 2, 0], /"level": the pixel at 1, 0 is 256, which this field of uint8 cannot hold/],
    ['level', [1, 3, -1, 0], /0, 1 is -1/],
    ['level', [1.5, 3, 2, 0], /is 1.5/],
    ['level', [NaN, 3, 2, 0], /is NaN/],
    ['x', [Infinity, 0, 3, 0], /is Infinity/],
    ['range', [0, 5, 5, 0], /above 0/],
    ['rowIndex', [1, 0, 1, 1], /cannot leave its cell/],
    ['level', [1, 2, 3], /has 3 values, and 2 x 2 x 1 are 4/],
  ])('%s as %j is refused', (attribute, data, message) =>
    expect(put(attribute, data)).rejects.toEqual(refusal(message)),
  );

  test('a cloud has none', () => expect(line().image('z')).rejects.toEqual(refusal(/no grid/, 'unsupported')));
});

test('registerScans finds the poses, and so does an export of stations in millimetres', async () => {
  const size = { columns: 400, rows: 160 };
  const [truth, raw] = await Promise.all([sample(size), sample({ ...size, unregistered: true })]);
  const apart = ([a, b]: Scan[]) =>
    Math.hypot(...a.info.pose.translation.map((value, at) => value - b.info.pose.translation[at]));
  const placed = await registerScans(raw);
  expect(apart(placed)).toBeCloseTo(apart(truth), 2);
  expect(placed.groups).toEqual([1, 1]);
  expect(placed.links).toMatchObject([{ from: 'Station 1', to: 'Station 2', stations: [0, 1], joins: true }]);

  const inMillimetres = raw.map(async (scan) => {
    const [x, y, z] = Object.values(await allPoints(scan)).map((axis) => axis.map((metres) => 1000 * metres));
    return createScan({ columns: { x, y, z } });
  });
  const merged = await exported(await Promise.all(inMillimetres), { register: true, units: 'mm', merge: true });
  expect(apart(merged)).toBeCloseTo(apart(truth), 2);
});

test('a coordinate system is a text or a file', async () => {
  const [path, text] = [join(tempFolder(), 'site.prj'), 'LOCAL_CS["Site grid",LOCAL_DATUM["Site",0],UNIT["metre",1]]'];
  writeFileSync(path, text);
  for (const crs of [path, text])
    expect(readFileSync((await exportScans(line(), { to: 'las', crs, out: tempFolder() }))[0], 'latin1')).toContain(
      'Site grid',
    );
});

test('a project opens as it shows its stations, and is left as it is', async () => {
  const { project, source } = await smallProject();
  const [{ id }, other] = project.stations;
  project.relabel([{ id, name: 'Door' }]);
  project.setOperations('edit', [{ id, operations: [{ type: 'range', max: 2.5 }] }]);
  project.setPoses([{ id, pose: { translation: [1, 2, 3], rotation: [1, 0, 0, 0] } }]);
  setUnits(project, [other.id], 'ft');
  const state = () => readdirSync(project.folder).map((name) => [name, statSync(join(project.folder, name)).mtimeMs]);
  const before = state();

  const [scans, files] = [await openScans(project.folder), await openScans(source)];
  expect(state()).toEqual(before);
  expect(scans.map(({ info }) => info.name)).toEqual(['Door', 'Station 2']);
  const edited = await files[0]
    .transform({ type: 'range', max: 2.5 })
    .withPose({ translation: [1, 2, 3], rotation: [1, 0, 0, 0] });
  expect(scans[0].info.records).toBeLessThan(files[0].info.records);
  expect(await allPoints(scans[0])).toEqual(await allPoints(edited));
  expect(
    largestGap(
      (await allPoints(scans[1])).x,
      (await allPoints(files[1])).x.map((x) => 0.3048 * x),
    ),
  ).toBeLessThan(1e-9);

  const [whole] = await exported(scans, { merge: true, ignoreEdits: true });
  expect([basename(whole.info.file), whole.info.records]).toEqual(['job.e57', files[0].info.records]);
  rmSync(source);
  await expect(openScans(project.folder)).rejects.toEqual(refusal(/hall.e57.*source is missing/, 'io'));
});
