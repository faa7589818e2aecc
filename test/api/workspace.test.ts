import { existsSync, readdirSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { expect, test, vi } from 'vitest';
import { buildPyramid } from '../../core/project/tiles/build.ts';
import { writeScan } from '../project/support.ts';
import { noScans, openScans, scanPath } from '../support/scans.ts';
import { ok, stall, startApi, startWithStations, station } from './support.ts';

vi.mock('../../core/project/tiles/build.ts', { spy: true });

test('dropped files make an untitled project, which is reopened from its cache and can be saved later', async () => {
  const first = await startWithStations();
  expect(first.state.values.project).toMatchObject({ name: 'Untitled', untitled: true });
  expect(first.state.stations[0].bounds!.max[2]).toBeGreaterThan(2);
  expect((await first.client.stations[':id'].thumbnail.$get(station(1))).headers.get('content-type')).toBe('image/png');
  await ok(first.client.stations.relabel.$post({ json: { changes: [{ id: 1, name: ' Gate ', tags: ['a', 'a'] }] } }));
  await ok(first.client.window.settings.$post({ json: { theme: 'dark' } }));
  await first.close();

  const { client, ready, until, granted } = await startApi(first.root);
  const stamps = first.state.stations.map(({ stamp }) => stamp);
  expect((await ready(2)).stations).toMatchObject([
    { name: 'Gate', tags: ['a'], stamp: stamps[0] },
    { stamp: stamps[1] },
  ]);
  expect(await ok(client.window.settings.$get())).toEqual({ theme: 'dark' });

  await ok(client.project.save.$post({ json: { path: granted('jobs', 'Site') } }));
  await until(({ values }) => values.project?.name === 'Site');
  const { values, stations } = await ready(2);
  expect(values.recent).toMatchObject([{ path: join(first.root, 'jobs', 'Site.scanfold'), untitled: false }]);
  expect(stations.map(({ stamp }) => stamp)).toEqual(stamps);
  expect(existsSync(first.folder)).toBe(false);

  // A refused save leaves the project open.
  await ok(client.project.save.$post({ json: { path: granted('jobs', 'Copy.scanfold') } }));
  expect((await client.project.save.$post({ json: { path: granted('jobs', 'Site.scanfold') } })).status).toBe(422);
  await until((state) => state.values.project?.name === 'Copy' && state.values.recent.length === 2);
  await ok(client.project.close.$post());
  await ok(client.project.open.$post({ json: { path: values.recent[0].path } }));
  await until((state) => state.values.project?.name === 'Site');
});

test('an untitled project stays on the recent list until it is discarded; an empty one is not kept', async () => {
  const { root, api, client, until, granted, folder, source } = await startWithStations();
  for (let number = 0; number < 11; number++)
    await ok(client.project.create.$post({ json: { path: granted(`p${number}`) } }));
  const { values } = await until((state) => state.values.project?.name === 'p10');
  expect(values.recent.map(({ name }) => name).slice(-2)).toEqual(['p1', 'Untitled']);
  await ok(client.project.forget.$post({ json: { path: folder } }));
  await ok(client.project.forget.$post({ json: { path: join(root, 'p1.scanfold') } }));
  expect([folder, source, join(root, 'p1.scanfold')].map(existsSync)).toEqual([false, true, true]);

  await ok(client.project.close.$post());
  writeFileSync(join(root, 'bad.ply'), 'ply\nnonsense');
  await api.open([join(root, 'bad.ply')]);
  const { notices } = (await until((state) => state.values.notices.length > 0)).values;
  expect(notices).toMatchObject([
    { tone: 'error', text: '1 file not imported', lines: [expect.stringContaining('bad.ply')] },
  ]);
  await ok(client.project.close.$post());
  expect(readdirSync(join(root, 'data', 'untitled'))).toEqual([]);
});

test('a last project that has gone, and garbled preferences, still give a window', async () => {
  const { root, folder, close } = await startWithStations();
  await close();
  rmSync(folder, { recursive: true });
  const second = await startApi(root);
  const { values } = await second.until((state) => state.values.notices.length > 0);
  expect(values).toMatchObject({ project: null, notices: [{ text: 'The last project could not be reopened' }] });
  await second.close();
  writeFileSync(join(root, 'data', 'preferences.json'), '{"recent": 3, "sett');
  expect(await ok((await startApi(root)).client.window.settings.$get())).toEqual({});
});

test('a deleted or damaged cache is rebuilt, at opening and while open', async () => {
  const { root, folder, state, close } = await startWithStations();
  await close();
  const [first, second] = state.stations.map(({ content }) => join(folder, 'cache', content));
  rmSync(first, { recursive: true });
  truncateSync(
    join(
      second,
      readdirSync(second).find((name) => name.endsWith('.bin'))!,
    ),
    10,
  );
  const { client, ready, until } = await startApi(root);
  const rebuilt = (await ready(2)).stations;
  expect(rebuilt.map(({ stamp }, at) => stamp === state.stations[at].stamp)).toEqual([false, false]);
  expect(rebuilt.map(({ points }) => points)).toEqual(state.stations.map(({ points }) => points));

  rmSync(join(folder, 'cache'), { recursive: true });
  await ok(client.project.check.$post());
  await until(({ stations }) => stations.every(({ stamp }, at) => stamp && stamp !== rebuilt[at].stamp));
});

test('a changed source is indexed again and its old tiles go; a missing one still shows and can be relinked', async () => {
  const { root, client, source, folder, until, granted, close } = await startWithStations();
  await writeScan(source, 2, 30);
  await ok(client.project.check.$post());
  const changed = await until(({ stations }) =>
    stations.every(({ state, records }) => state === 'ready' && records === 300),
  );
  expect(changed.values.notices).toMatchObject([{ text: '1 source changed on disk', lines: [source] }]);
  const away = granted('elsewhere');
  await writeScan(join(away, 'decoy.e57'));
  renameSync(source, join(away, 'hall.e57'));
  await close();

  const again = await startApi(root);
  expect((await again.ready(2)).stations[0].source.missing).toBe(true);
  const json = { path: again.granted('elsewhere'), different: false };
  expect(await ok(again.client.stations[':id'].relink.$post({ ...station(1), json }))).toEqual({
    outcome: 'linked',
    found: 1,
  });
  await again.until(({ stations }) => !stations[1].source.missing);
  expect(readdirSync(join(folder, 'cache'))).toHaveLength(2);
});

test('indexing can be cancelled and resumed, and a station with damaged records fails alone', async () => {
  const { root, api, client, until } = await startApi();
  vi.mocked(buildPyramid)
    .mockClear()
    .mockImplementationOnce((_scan, _folder, job) => stall(job));
  const good = await writeScan(join(root, 'good.e57'));
  const header =
    'ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n';
  writeFileSync(join(root, 'bad.ply'), `${header}1 2 3\n4 five 6\n`);
  await api.open([join(root, 'bad.ply'), good]);
  await until(({ stations, values }) => stations.length === 2 && values.activities.some(({ id }) => id === 'indexing'));
  await expect.poll(() => buildPyramid).toHaveBeenCalled();
  expect(api.activeJobs()).toBeGreaterThan(0);
  await ok(client.window.cancel.$post({ json: { id: 'indexing' } }));
  await until(({ stations, values }) => stations[1].state === 'stopped' && values.activities.length === 0);
  await ok(client.stations.retry.$post({ json: { ids: [1, 2] } }));
  const { stations } = await until((state) => state.stations[1].state === 'ready');
  expect(stations[0]).toMatchObject({ state: 'failed', problem: expect.stringMatching(/bad\.ply: .*five/) });
});

test('images that were edited come back as a new version, and the old one keeps its edits', async () => {
  const { client, until, granted, state } = await startWithStations();
  const routes = client.cleaning[':id'];
  const edit = { type: 'range', max: 1000 } as const;
  await ok(client.cleaning.add.$post({ json: { label: 'filter', additions: [{ station: 1, operation: edit }] } }));
  expect((await routes['load-images'].$post(station(1))).status).toBe(400);
  const { path } = await ok(routes['write-images'].$post(station(1)));
  expect(await ok(routes.images.$get(station(1)))).toEqual({ path });

  // White above, black below, and at first of the wrong size.
  const mask = (width: number) =>
    Transformer.fromRgbaPixels(
      Buffer.alloc(4 * width * 10, '000000ff', 'hex').fill(255, 0, 4 * width * 4),
      width,
      10,
    ).png();
  writeFileSync(join(path, 'mask.png'), await mask(12));
  expect(await (await routes['load-images'].$post(station(1))).text()).toMatch(/mask\.png/);
  writeFileSync(join(path, 'mask.png'), await mask(24));
  await ok(routes['load-images'].$post(station(1)));
  rmSync(path, { recursive: true });
  const [edited] = (await until(({ stations }) => stations[0].versions.length === 2 && stations[0].state === 'ready'))
    .stations;
  expect(edited).toMatchObject({ name: 'Station 1', records: 24 * 4, operations: [], grid: state.stations[0].grid });

  // The version lies in the project, and moves with it.
  await ok(client.project.save.$post({ json: { path: granted('Saved') } }));
  const json = {
    stations: [1],
    outputs: [{ kind: 'e57' as const, options: {} }],
    pattern: '',
    folder: granted('out'),
    overwrite: false,
  };
  await ok(client.exports.start.$post({ json }));
  const { outputs } = await until(({ values }) => values.batches[0]?.state === 'ended');
  expect(outputs[0].error).toBeNull();
  expect((await openScans(outputs[0].files[0]))[0].header.records).toBe(24 * 4);

  await ok(routes.version.$post({ ...station(1), json: { version: edited.versions[0].id } }));
  const original = await until(({ stations }) => stations[0].records === 240 && stations[0].state === 'ready');
  expect(original.stations[0]).toMatchObject({ operations: [edit], stamp: state.stations[0].stamp });
});

test.skipIf(noScans)('photos are listed and served byte for byte, and can colour a station', async () => {
  const { api, client, ready, until } = await startApi();
  await api.open([scanPath('made/room_two_stations.e57')]);
  const { stations } = await ready(2);
  const photos = await ok(client.photos[':id'].$get(station(2)));
  expect(photos.map(({ kind }) => kind)).toEqual(Array(6).fill('pinhole'));
  const image = await client.photos[':id'].image.$get({ ...station(2), query: { position: '5', of: '' } });
  const bytes = Buffer.from(await image.arrayBuffer());
  expect([bytes.length, (await new Transformer(bytes).metadata()).width]).toEqual([photos[5].bytes, photos[5].width]);
  expect((await client.photos[':id'].image.$get({ ...station(2), query: { position: '6', of: '' } })).status).toBe(404);

  await ok(
    client.cleaning.add.$post({
      json: { label: 'colour', additions: [{ station: 1, operation: { type: 'photoColor' } }] },
    }),
  );
  await until((state) => state.stations[0].operations.length === 1 && state.stations[0].state === 'ready');
  await ok(client.project.undo.$post());
  await until((state) => state.stations[0].stamp === stations[0].stamp);
});
