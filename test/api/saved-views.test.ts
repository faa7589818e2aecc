import { chmodSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { SavedView } from '../../core/project/pure/view.ts';
import { ok, startApi, startWithStations } from './support.ts';

const view: SavedView = {
  camera: { eye: [558_300.125, 5_240_790, 70], direction: [1, -0.5], reach: 12, fitted: null },
  ...{ orthographic: true, standing: null, look: null, photo: false, attribute: 'range', byStation: false },
  scales: [['range', { range: [1, 9], colormap: 'turbo' }]],
  clip: { box: { min: [0, 0, 0], max: [1, 2, 3], heading: 30 }, slice: { bottom: 1, top: 1.2 } },
};
const named = { name: "'); DROP TABLE views; --", view };

test('a project keeps its views, and a read-only one is left as it is', async () => {
  const first = await startWithStations();
  const { root, folder: project } = first;
  await ok(first.client['saved-views'].keep.$post({ json: { project, view } }));
  await ok(first.client['saved-views'].keep.$post({ json: { project: root, view: { ...view, photo: true } } }));
  await ok(first.client['saved-views'].save.$post({ json: named }));
  await ok(first.client['saved-views'].save.$post({ json: { name: 'Gone', view } }));
  expect(await ok(first.client['saved-views'].remove.$post({ json: { name: 'Gone' } }))).toEqual([named]);
  await first.close();

  const catalog = join(project, 'project.db');
  chmodSync(catalog, 0o444);
  // Root may write to any file, but not through a link that leads to itself.
  if (process.getuid?.() === 0) symlinkSync('project.db-shm', `${catalog}-shm`);
  const before = readFileSync(catalog);
  const { client, until, close } = await startApi(root);
  await until(({ values }) => values.project?.readOnly);
  expect(await ok(client['saved-views'].$get())).toEqual({ current: view, named: [named] });
  await ok(client['saved-views'].keep.$post({ json: { project, view: { ...view, camera: null } } }));
  expect((await client['saved-views'].save.$post({ json: named })).status).toBe(422);
  await close();
  expect(readFileSync(catalog).equals(before)).toBe(true);
});
