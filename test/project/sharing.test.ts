import { chmodSync, copyFileSync, cpSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { canWriteIn } from '../../core/base/io/temporary.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { Project } from '../../core/project/index.ts';
import { MIGRATIONS } from '../../core/project/migrations.ts';
import { ok, startApi, startWithStations, station } from '../api/support.ts';
import { tempFolder } from '../support/scans.ts';
import { add, check, kept, names, smallProject, writeScan } from './support.ts';

vi.mock('../../core/base/io/temporary.ts', { spy: true });

/** Permissions mean nothing to root, who may run these tests. test/cli/system.test.ts uses real ones. */
function forbidWriting(folder: string) {
  vi.mocked(canWriteIn).mockImplementation((path) => path !== folder);
  onTestFinished(() => void vi.mocked(canWriteIn).mockReset());
}

const contentsOf = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => [name, statSync(join(folder, name)).isFile() && readFileSync(join(folder, name), 'base64')]);

describe('two at once', () => {
  test('adding the same files, or copies of them, makes each station once', async () => {
    const root = tempFolder();
    for (const columns of [10, 11, 12]) await writeScan(join(root, 'scans', `${columns}.e57`), 2, columns);
    cpSync(join(root, 'scans'), join(root, 'copies'), { recursive: true });
    const { folder } = await kept(Project.create(join(root, 'job')));
    const adders = await Promise.all([1, 2, 3].map(() => kept(Project.open(folder))));
    // Both of a pair look for a file before either adds it, as two processes may.
    const results = await Promise.all(adders.map((each, at) => add(each, join(root, at < 2 ? 'scans' : 'copies'))));
    expect(results.flatMap(({ failures }) => failures)).toEqual([]);
    expect(results.flatMap(({ duplicates }) => duplicates)).toHaveLength(6);
    expect((await kept(Project.open(folder))).stations.map(({ records }) => records)).toEqual([
      100, 100, 110, 110, 120, 120,
    ]);
  });

  test('a file that the other adds while this one compares is not added again', async () => {
    const { root, project } = await smallProject();
    const [late, other] = [await writeScan(join(root, 'late.e57'), 1, 30), await kept(Project.open(project.folder))];
    await add(other, late);
    // What this one saw a moment before: its first two looks find nothing.
    vi.spyOn(project.catalog, 'sources').mockReturnValueOnce([]).mockReturnValueOnce([]);
    vi.spyOn(project.catalog, 'sourceAt').mockReturnValueOnce(undefined).mockReturnValueOnce(undefined);
    expect(await add(project, late)).toMatchObject({ added: [], duplicates: [late], failures: [] });
  });

  test('of two that create one project, one is refused', async () => {
    const folder = join(tempFolder(), 'job');
    const outcomes = await Promise.allSettled([1, 2].map(() => kept(Project.create(folder))));
    const said = outcomes.map((outcome) => (outcome.status === 'rejected' ? outcome.reason.reason : 'made'));
    expect(said.sort()).toEqual(['it already exists; choose another name', 'made']);
  });
});

describe('a read-only project', () => {
  test.each([1, 2])('of format %i opens whole, refuses changes and stays as it is', async (format) => {
    const folder = join(tempFolder(), 'old.scanfold');
    cpSync(join(import.meta.dirname, 'version-1.scanfold'), folder, { recursive: true });
    const database = new Sqlite(join(folder, 'project.db'));
    database
      .exec(`${MIGRATIONS.slice(1, format).join('')} PRAGMA user_version = ${format}; PRAGMA journal_mode = WAL`)
      .close();
    const before = contentsOf(folder);
    forbidWriting(folder);

    const project = await kept(Project.open(folder));
    expect([project.readOnly, names(project)]).toEqual([true, ['North door', 'Station 2']]);
    expect(await check(project)).toEqual({ changed: [], missing: [] });
    expect((await withJob({}, (job) => project.exportStations()[0].load(job, true))).header.records).toBe(72);
    for (const change of [
      () => project.relabel([{ id: 1, name: 'Other' }]),
      () => project.remove([1]),
      () => project.setOperations('edit', [{ id: 1, operations: [] }]),
      () => project.measurements.save({ id: 'a', name: 'A', kind: 'point', vertices: [] }),
      () => project.presets.save(project.presets.named('Previews')),
      () => project.presets.remove('Previews'),
      () => add(project, join(folder, 'hall.e57')),
    ]) {
      await expect(async () => change()).rejects.toThrow(`${folder}: the project is read-only`);
    }
    project.close();
    expect(contentsOf(folder)).toEqual(before);
  });

  test('has the changes that are still in its log, and is refused if those are of a newer version', async () => {
    const { root, project } = await smallProject();
    project.relabel([{ id: 2, name: 'Only in the log' }]);
    const [crashed, newer] = ['crashed.scanfold', 'newer.scanfold'].map((name) => join(root, name));
    const copyOpen = (to: string) =>
      cpSync(project.folder, to, { recursive: true, filter: (path) => !path.endsWith('-shm') });
    copyOpen(crashed);
    new Sqlite(join(project.folder, 'project.db')).exec(`PRAGMA user_version = ${MIGRATIONS.length + 1}`).close();
    copyOpen(newer);
    const before = contentsOf(crashed);
    forbidWriting(crashed);
    expect(names(await kept(Project.open(crashed)))).toEqual(['Station 1', 'Only in the log']);
    expect(contentsOf(crashed)).toEqual(before);
    forbidWriting(newer);
    await expect(Project.open(newer)).rejects.toThrow(/a newer Scanfold made this project/);
  });

  test('shows in the window from its own tiles or from scratch ones, and is saved as a copy that takes changes', async () => {
    const first = await startWithStations();
    await ok(first.client.project.save.$post({ json: { path: first.granted('job.scanfold') } }));
    await first.close();
    // It was carried to another drive together with its scan, and lost the tiles of one station.
    const [root, scratch] = [tempFolder(), tempFolder()];
    const folder = join(root, 'job.scanfold');
    renameSync(join(first.root, 'job.scanfold'), folder);
    renameSync(first.source, join(root, 'hall.e57'));
    rmSync(join(folder, 'cache', first.state.stations[1].content), { recursive: true });
    chmodSync(join(folder, 'project.db'), 0o444);
    const before = contentsOf(folder);
    forbidWriting(folder);
    vi.stubEnv('SCANFOLD_SCRATCH', scratch);
    onTestFinished(() => void vi.unstubAllEnvs());

    const { api, client, ready, until, granted } = await startApi();
    await api.open([folder]);
    const { values, stations } = await ready(2);
    expect([values.project?.readOnly, values.notices]).toEqual([true, []]);
    expect(stations.map(({ stamp }, at) => stamp === first.state.stations[at].stamp)).toEqual([true, false]);
    await ok(client.project.check.$post());
    for (const { id, stamp } of stations)
      await ok(client.views.pyramid.$post({ json: { station: id, stamp: stamp! } }));
    expect((await client.cleaning[':id']['write-images'].$post(station(1))).status).toBe(422);

    const copy = granted('copy.scanfold');
    await ok(client.project.save.$post({ json: { path: copy } }));
    await until(({ values }) => values.project?.path === copy && !values.project.readOnly);
    await ok(client.stations.relabel.$post({ json: { changes: [{ id: 1, name: 'Mine' }] } }));
    const saved = await until(({ stations }) => stations[0].name === 'Mine' && stations[1].state === 'ready');
    expect(saved.stations[1].source).toMatchObject({ path: join(root, 'hall.e57'), missing: false });
    expect(statSync(join(copy, 'project.db')).mode & 0o200).toBe(0o200);
    expect(contentsOf(folder)).toEqual(before);
    await vi.waitFor(() => expect(readdirSync(scratch)).toEqual([]));
  });
});

test('the window tells what an import left out', async () => {
  const { root, api, until } = await startApi();
  copyFileSync(await writeScan(join(root, 'scans', 'a.e57')), join(root, 'scans', 'b.fls'));
  await api.open([join(root, 'scans')]);
  const { values } = await until(({ values }) => values.notices.length > 0);
  expect(values.notices).toMatchObject([{ tone: 'warning', lines: [expect.stringContaining('left out b.fls: ')] }]);
});
