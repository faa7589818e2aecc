import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { EXPORT_KINDS } from '../../core/export/kinds.ts';
import { ok, stall, startApi, startWithStations } from './support.ts';

const outputs = (...kinds: ('e57' | 'ptx')[]) => kinds.map((kind) => ({ kind, options: {} }));

test('one failure stops no other output, and can be retried', async () => {
  const { client, until, granted } = await startWithStations();
  const folder = granted('out');
  mkdirSync(folder);
  writeFileSync(join(folder, 'Station 1.ptx'), 'mine');
  const json = { stations: [1, 2], outputs: outputs('e57', 'ptx'), pattern: '', folder, overwrite: false };
  const { batch } = await ok(client.exports.start.$post({ json }));
  const ended = await until(({ values }) => values.batches[0]?.state === 'ended');
  expect(ended.outputs.map(({ state }) => state)).toEqual(['done', 'failed', 'done', 'done']);
  expect(readFileSync(join(folder, 'Station 1.ptx'), 'utf8')).toBe('mine');

  rmSync(join(folder, 'Station 1.ptx'));
  await ok(client.exports.retry.$post({ json: { batch, item: 1 } }));
  await until((state) => state.outputs[1].state === 'done');
  await ok(client.exports.clear.$post({ json: { batch } }));
  await until((state) => state.outputs.length + state.values.batches.length === 0);
  expect(readdirSync(folder)).toHaveLength(4);
});

test('a batch that the end of the app interrupted is offered again, and redoes no finished file', async () => {
  const first = await startWithStations();
  const { root } = first;
  vi.spyOn(EXPORT_KINDS.e57, 'load').mockResolvedValueOnce((_scans, _target, _options, job) => stall(job));
  const folder = first.granted('out');
  const json = { stations: [1], outputs: outputs('ptx', 'e57'), pattern: '{number}', folder, overwrite: false };
  const { batch } = await ok(first.client.exports.start.$post({ json }));
  await first.until((state) => state.outputs.map((output) => output.state).join() === 'done,running');
  await first.close();
  const finished = statSync(join(folder, '001.ptx'));

  const { api, client, until } = await startApi(root);
  expect((await until(({ values }) => values.project)).values.batches).toMatchObject([
    { id: batch, folder, state: 'interrupted' },
  ]);
  expect(api.isGranted(folder)).toBe(false);
  await ok(client.exports.resume.$post({ json: { batch } }));
  const ended = await until(({ values }) => values.batches[0].state === 'ended');
  expect(ended.outputs).toMatchObject([{ state: 'done', resumed: true }, { state: 'done' }]);
  expect(statSync(join(folder, '001.ptx'))).toMatchObject({ ino: finished.ino, mtimeMs: finished.mtimeMs });
  await expect.poll(() => readdirSync(folder)).toEqual(['001.e57', '001.ptx']);
});

test('outputs and notices stay with their project, also when it is saved elsewhere', async () => {
  const { api, client, until, granted, source } = await startWithStations();
  const json = { stations: [2, 1], outputs: outputs('ptx'), pattern: '', folder: granted('out'), overwrite: false };
  await ok(client.exports.start.$post({ json: { ...json, leftOut: [[2]] } }));
  await api.open([source]);
  const ended = await until(({ values }) => values.batches[0]?.state === 'ended' && values.notices.length > 0);
  expect(ended.outputs).toMatchObject([{ fileName: 'Station 1.ptx', state: 'done' }]);
  const [{ warnings, notes }] = ended.outputs;
  expect(notes).toContainEqual(expect.stringContaining('this metadata'));
  expect(warnings).not.toContainEqual(expect.stringContaining('this metadata'));

  const path = granted('Kept.scanfold');
  await ok(client.project.save.$post({ json: { path } }));
  await ok(client.project.create.$post({ json: { path: granted('Other.scanfold') } }));
  const other = await until(({ values }) => values.project?.name === 'Other');
  expect([other.outputs, other.values.batches, other.values.notices]).toEqual([[], [], []]);
  await ok(client.project.open.$post({ json: { path } }));
  expect((await until(({ values }) => values.project?.name === 'Kept')).outputs).toHaveLength(1);
});
