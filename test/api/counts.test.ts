import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { withDefaults, type Filter, type Operation } from '../../core/operations/table.ts';
import { Project } from '../../core/project/index.ts';
import { unpack } from '../../core/project/tiles/pure/packet.ts';
import { FLAG, isShown, planeSize, type Planes } from '../../core/project/tiles/pure/planes.ts';
import { tilesOfLevel, type Pyramid } from '../../core/project/tiles/pure/summary.ts';
import { applyPose, type Vector } from '../../core/scan/pose.ts';
import { placesOf } from '../operations/site-support.ts';
import { positionAt } from '../project/tiles/support.ts';
import { scanScenes, seeded, SITES } from '../registration/sites.ts';
import { ok, startApi } from './support.ts';

/** A cloud, a station with its lattice back, and one with a made grid, all at their true poses. */
async function startWithSite() {
  const app = await startApi();
  const random = seeded(5);
  const hall = {
    ...SITES.columns(random)[0],
    spots: [
      [15, 9],
      [21, 10],
      [20, 15],
    ] as [number, number][],
  };
  const known = [...scanScenes([hall], random, 144)];
  const paths = [];
  for (const [at, { scan }] of known.entries()) {
    const points = (await placesOf(scan)) as Vector[];
    paths.push(join(app.root, `${at}.ply`));
    const header = [
      'ply',
      'format ascii 1.0',
      `element vertex ${points.length}`,
      ...[...'xyz'].map((axis) => `property float ${axis}`),
      'end_header',
    ];
    writeFileSync(paths[at], [...header, ...points.map((point) => point.join(' ')), ''].join('\n'));
  }
  await app.api.open(paths);
  await app.ready(3);
  const add = (ids: number[], operation: Operation) =>
    ok(
      app.client.cleaning.add.$post({
        json: { label: 'edit', additions: ids.map((station) => ({ station, operation })) },
      }),
    );
  await add([2], { type: 'regrid' });
  await add([3], { type: 'regrid', angularStep: 3 });
  await ok(
    app.client.stations.move.$post({ json: { changes: known.map(({ truth }, at) => ({ id: at + 1, pose: truth })) } }),
  );
  const state = await app.until(({ stations }) =>
    stations.every(({ id, state, grid, moved }) => state === 'ready' && moved && (id === 1 || grid)),
  );
  return { ...app, add, known, state };
}

test('views, counts and exports agree on what the masks of a site hide, and follow a station that moves', async () => {
  const { client, add, known, state } = await startWithSite();
  const folder = state.values.project!.path;
  const count = (station: number, preview?: { filter: Filter; stations: number[] }) =>
    ok(client.cleaning.counts.station.$post({ json: { station, preview } }));
  const roughly = (point: Vector) => point.map((value) => Math.round(value * 100));

  /** The points that the views draw, in the project frame. */
  async function drawn(station: number, preview: Filter | null = null) {
    const tiles = { station, stamp: state.stations[station - 1].stamp! };
    const pyramid = (await ok(client.views.pyramid.$post({ json: tiles }))) as Pyramid;
    const points = new Map<string, Vector>();
    for (const node of pyramid.extents.flatMap((_, layer) => tilesOfLevel(pyramid, { layer, level: 0 }))) {
      const planes = { geometry: true as const, pointFlags: { editStamp: '', selection: [], preview } };
      const reply = await client.views.planes.$post({ json: { ...tiles, node, planes } });
      const { geometry, pointFlags } = unpack(await reply.arrayBuffer()) as Required<Planes>;
      const { width, height } = planeSize(pyramid, node);
      pointFlags.forEach((flags, at) => {
        if (!isShown(flags) || flags & FLAG.filtered || at % width === width - 1 || at >= width * (height - 1)) return;
        const point = applyPose(known[station - 1].truth, positionAt(geometry, at));
        points.set(roughly(point).join(), point);
      });
    }
    return { points: [...points.values()], made: Boolean(pyramid.header.recovered?.spacing) };
  }
  async function written() {
    const project = await Project.open(folder);
    const scans = [];
    for (const station of project.exportStations()) scans.push(await withJob({}, (job) => station.load(job, true)));
    project.close();
    return Promise.all(scans.map(async (scan) => (await placesOf(scan)) as Vector[]));
  }

  const all = [1, 2, 3];
  const thin: Filter = { type: 'thin', spacing: 0.6, across: true };
  await add(all, withDefaults('stray'));
  await add(all, withDefaults('moving'));
  await add(all, { type: 'crop', box: [10, 4, -1, 26, 20, 3], heading: 20 });
  await add(all, { ...thin, spacing: 2 });
  const tried = await count(1, { filter: thin, stations: all });
  await add(all, thin);

  const exported = await written();
  const cubes = exported.flat().map((point) => point.map((value) => Math.floor(value / 0.6)).join());
  expect(new Set(cubes).size).toBe(cubes.length);
  for (const [at, points] of exported.entries()) {
    const { left, warnings } = await count(at + 1);
    expect([left.length, left[0], left[4], warnings]).toEqual([5, state.stations[at].points, points.length, []]);
    expect(left[1] - left[2]).toBeGreaterThan(20);
    const shown = await drawn(at + 1);
    const lacking = (some: Vector[], others: Vector[]) =>
      some.filter(
        (a) => !others.some((b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) + Math.abs(a[2] - b[2]) < 0.01),
      );
    expect([shown.made, lacking(shown.points, points)]).toEqual([at === 2, []]);
    // Tiles leave out some records of the most crowded cells of a made grid.
    expect(lacking(points, shown.points).length).toBeLessThanOrEqual(shown.made ? 0.05 * points.length : 0);
  }
  expect(tried.left.at(-1)).toBe(exported[0].length);

  const coarser: Filter = { type: 'thin', spacing: 3, across: false };
  await count(1, { filter: coarser, stations: [1] });
  expect((await drawn(1, coarser)).points.length).toBeLessThan(exported[0].length / 4);

  await ok(
    client.stations.move.$post({
      json: { changes: [{ id: 2, pose: { ...known[0].truth, translation: [18, 12, 1.5] } }] },
    }),
  );
  const { left, warnings } = await count(1);
  expect(warnings).toEqual([expect.stringContaining('"0" is not registered to "1"')]);
  expect(left[4]).not.toBe(exported[0].length);
  expect([left[4], (await drawn(1)).points.length]).toEqual(Array(2).fill((await written())[0].length));
  const kept = readdirSync(join(folder, 'cache', state.stations[0].content));
  expect(kept.filter((name) => /^whole-[^.]*$/.test(name)).length).toBeLessThanOrEqual(5);
});
