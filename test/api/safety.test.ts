import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Api } from '../../core/api/routes/index.ts';
import { writeScan } from '../project/support.ts';
import { ok, startApi, startWithStations } from './support.ts';

const post = (api: Api, route: string, body: unknown) =>
  api.fetch(
    new Request(`http://app/api/${route}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    }),
  );

const save = (api: Api, path: string) =>
  post(api, `files/save?${new URLSearchParams({ path, extension: '.csv' })}`, 'a,b');

const batch = (folder: string, change = {}) => ({
  ...{ stations: [1], outputs: [{ kind: 'e57', options: {} }], pattern: '', folder, overwrite: true },
  ...change,
});

test('every route that takes a path refuses one that the user has not chosen', async () => {
  const { root, api, granted } = await startWithStations();
  const chosen = granted('chosen');
  const secret = join(root, 'chosen-not');
  await writeScan(join(secret, 'scan.e57'));
  mkdirSync(chosen);
  symlinkSync(secret, join(chosen, 'link'), 'junction');

  for (const folder of [secret, `${chosen}/../chosen-not`, join(chosen, 'link')]) {
    const path = `${folder}/scan.e57`;
    const replies = [
      await post(api, 'project/import', { paths: [path] }),
      await post(api, 'project/open', { path: folder }),
      await post(api, 'project/create', { path: `${folder}/new` }),
      await post(api, 'project/save', { path: `${folder}/new` }),
      await post(api, 'stations/1/relink', { path, different: true }),
      await post(api, 'exports/start', batch(folder)),
      await post(api, 'measuring/floor-plan', {
        stations: [1],
        options: { height: 1, pixelSize: 1 },
        path: `${folder}/plan.png`,
      }),
      await save(api, `${folder}/table.csv`),
      await post(api, 'files/choose', { paths: [folder] }),
      await api.fetch(new Request(`http://app/api/files/list?${new URLSearchParams({ path: folder })}`)),
    ];
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 403));
    expect(api.isGranted(path)).toBe(false);
    await post(api, 'project/forget', { path: folder });
  }
  expect(readdirSync(secret)).toEqual(['scan.e57']);
  expect((await save(api, join(chosen, 'table.csv'))).status).toBe(200);
});

test('a chosen path still cannot replace a source, nor a file that the save dialog did not ask about', async () => {
  const { root, api, client, source, until, granted } = await startWithStations();
  const before = readFileSync(source);
  granted();
  await ok(client.exports.start.$post({ json: batch(root, { pattern: '{file}' }) as never }));
  const { outputs } = await until(({ values }) => values.batches[0]?.state === 'ended');
  expect(outputs[0].error).toMatch(/a source is never written to/);
  writeFileSync(join(root, 'table.csv'), 'mine');
  expect((await save(api, join(root, 'table'))).status).toBe(422);
  expect((await save(api, source)).status).toBe(200);
  expect([readFileSync(source), readFileSync(join(root, 'table.csv'), 'utf8')]).toEqual([before, 'mine']);
});

test('input that is not valid is refused as such, and changes nothing', async () => {
  const { api, granted, state, until, log } = await startWithStations();
  const folder = granted('out');
  const edits = (edit: unknown) => ({ label: 'x', additions: [{ station: 1, operation: edit }] });
  const requests: [string, unknown][] = [
    ['stations/relabel', '{"changes": ['],
    ['stations/relabel', { changes: [{ id: 1, name: '  ' }] }],
    ['stations/relabel', { changes: [{ id: 1, name: 'x'.repeat(501) }] }],
    ['stations/relabel', { changes: [{ id: '1 OR 1', name: 'x' }] }],
    ['stations/relabel', { changes: [{ id: 1, tags: 'one' }] }],
    ['stations/remove', { ids: [1, 99] }],
    ['stations/retry', { ids: [-1] }],
    ['stations/abc/prefer', {}],
    ['project/import', { paths: ['relative.e57'] }],
    ['project/create', { path: `${folder}/a\0b` }],
    ['cleaning/add', edits({ type: 'hide', selection: { shape: 'lasso', points: [] } })],
    ['cleaning/add', edits({ type: 'range', task: 'scan.fileBytes' })],
    ['cleaning/1/drop', { position: -1 }],
    ['cleaning/1/version', { version: 2 }],
    ['cleaning/add', edits({ type: 'photoColor', on: 'yes' })],
    ['measuring/save', { id: 'a', name: '', kind: 'distance', vertices: [] }],
    ['exports/start', batch(folder, { outputs: [{ kind: 'exe', options: {} }] })],
    ['exports/start', batch(folder, { outputs: [{ kind: 'mesh', options: { step: 0 } }] })],
    ['exports/start', batch(folder, { outputs: [{ kind: 'e57', options: { constructor: 1 } }] })],
    ['exports/start', batch(folder, { pattern: '{password}' })],
    ['exports/resume', { batch: 'none' }],
    ['exports/save-preset', { name: ' ', outputs: [], pattern: '', tag: null }],
    ['window/settings', { layout: 'x'.repeat(30_000) }],
    ['window/cancel', {}],
    [`files/save?${new URLSearchParams({ path: `${folder}/run`, extension: '.sh' })}`, 'x'],
  ];
  for (const [route, body] of requests) {
    const reply = await post(api, route, body);
    expect([route, reply.status, await reply.json()]).toEqual([
      route,
      400,
      { kind: 'usage', message: expect.any(String) },
    ]);
  }
  expect((await until(() => true)).stations).toEqual(state.stations);
  expect([existsSync(folder), log]).toEqual([false, []]);
});

test("the browser host's chooser lists folders, and grants only what is chosen in it", async () => {
  const { root, client, ready } = await startApi(undefined, true);
  const scan = await writeScan(join(root, 'site', 'b.e57'));
  for (const name of ['z', 'a.scanfold', '.hidden']) mkdirSync(join(root, 'site', name));
  const { entries, parent } = await ok(client.files.list.$get({ query: { path: join(root, 'site') } }));
  expect([parent, entries.map(({ name, kind }) => `${kind} ${name}`)]).toEqual([
    root,
    ['folder z', 'project a.scanfold', 'scan b.e57'],
  ]);
  expect((await client.project.import.$post({ json: { paths: [scan] } })).status).toBe(403);
  await ok(client.files.choose.$post({ json: { paths: [scan] } }));
  await ok(client.project.import.$post({ json: { paths: [scan] } }));
  await ready(1);
});
