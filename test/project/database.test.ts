import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import Sqlite from 'better-sqlite3';
import { expect, test, vi } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { requireSqliteSupport } from '../../core/project/database.ts';
import { Project } from '../../core/project/index.ts';
import { MIGRATIONS } from '../../core/project/migrations.ts';
import { mayBeRemote } from '../../core/project/network.ts';
import { tempFolder } from '../support/scans.ts';
import { check, kept, names, smallProject } from './support.ts';

vi.mock('../../core/project/network.ts', { spy: true });

function withCatalog<T>(folder: string, use: (database: Sqlite.Database) => T) {
  const database = new Sqlite(join(folder, 'project.db'));
  try {
    return use(database);
  } finally {
    database.close();
  }
}

const pragma = (folder: string, name: string) =>
  withCatalog(folder, (database) => database.pragma(name, { simple: true }));

const contentsOf = (folder: string) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);

test('a stored project of format 1 opens with all that it held, and then takes edits and measurements', async () => {
  const folder = join(tempFolder(), 'old.scanfold');
  cpSync(join(import.meta.dirname, 'version-1.scanfold'), folder, { recursive: true });
  expect(pragma(folder, 'user_version')).toBe(1);
  const project = await kept(Project.open(folder));
  expect(project.stations).toMatchObject([
    { name: 'North door', tags: ['ground floor'], notes: 'Tripod on the grating', visible: true, operations: [] },
    { name: 'Station 2', visible: false, grid: { columns: 12, rows: 6 }, versions: [{ label: 'Original' }] },
  ]);
  expect(project.stations[0].points).toBeGreaterThan(0);
  expect(Buffer.from(project.catalog.thumbnail(1)!).toString('latin1', 1, 4)).toBe('PNG');
  expect(project.presets.named('Previews')).toMatchObject({ tag: 'ground floor', pattern: '{number}_{station}' });

  expect(await check(project)).toEqual({ changed: [], missing: [] });
  project.setOperations('hide', [
    {
      id: 1,
      operations: [
        {
          type: 'hide',
          selection: {
            shape: 'rectangle',
            points: [
              [0, 0],
              [2, 2],
            ],
          },
        },
      ],
    },
  ]);
  project.measurements.save({ id: 'a', name: 'A', kind: 'point', vertices: [] });
  expect((await withJob({}, (job) => project.exportStations()[0].load(job, true))).header.records).toBe(72 - 4);
  project.close();
  expect(pragma(folder, 'user_version')).toBe(MIGRATIONS.length);
  expect(withCatalog(folder, (database) => database.pragma('foreign_key_check'))).toEqual([]);
});

test('a project of a newer version is refused untouched, also when the log alone says so', async () => {
  const { root, project } = await smallProject();
  project.close();
  const crashed = join(root, 'crashed.scanfold');
  withCatalog(project.folder, (database) => {
    database.pragma(`user_version = ${MIGRATIONS.length + 1}`);
    cpSync(project.folder, crashed, { recursive: true });
  });
  for (const folder of [project.folder, crashed]) {
    // The shared-memory file is SQLite's scratch space, which any reader rebuilds.
    const lasting = () => contentsOf(folder).filter(([name]) => folder !== crashed || name !== 'project.db-shm');
    const before = lasting();
    await expect(Project.open(folder)).rejects.toThrow(/a newer Scanfold made this project/);
    expect(lasting()).toEqual(before);
  }
});

test('what is no project, or a damaged one, is refused by name', async () => {
  const { root, project, source } = await smallProject();
  project.close();
  await expect(Project.open(join(root, 'absent'))).rejects.toThrow(/absent\.scanfold: there is no such project/);
  await expect(Project.create(project.folder)).rejects.toThrow(/already exists/);
  await expect(Project.open(source)).rejects.toThrow(/hall\.e57: /);

  const foreign = join(root, 'foreign.scanfold');
  mkdirSync(foreign);
  await expect(Project.open(foreign)).rejects.toThrow(/has no project\.db/);
  withCatalog(foreign, (database) => database.exec('CREATE TABLE other (x)'));
  await expect(Project.open(foreign)).rejects.toThrow(/not the catalog of a Scanfold project/);

  const file = join(project.folder, 'project.db');
  const whole = readFileSync(file);
  withCatalog(project.folder, (database) =>
    database.exec(`UPDATE versions SET operations = '{"version":1,"edits":[3]}'`),
  );
  await expect(Project.open(project.folder)).rejects.toMatchObject({ kind: 'damaged', place: { file } });
  writeFileSync(file, whole.fill(0xa5, 4096));
  await expect(Project.open(project.folder)).rejects.toMatchObject({ kind: 'damaged', place: { file } });
});

test('a catalog uses a write-ahead log, except on a network drive', async () => {
  const { project } = await smallProject();
  project.close();
  for (const [remote, mode] of [
    [true, 'delete'],
    [false, 'wal'],
  ] as const) {
    vi.mocked(mayBeRemote).mockReturnValueOnce(remote);
    (await Project.open(project.folder)).close();
    expect(pragma(project.folder, 'journal_mode')).toBe(mode);
  }
});

test('an old Node is told which one projects need', () => {
  expect(() => requireSqliteSupport({ node: '20.19.0' })).toThrow(/need Node 22 or newer, and this is Node 20\.19\.0/);
  expect(() => requireSqliteSupport({ node: '18.15.0', electron: '25.1.1' })).not.toThrow();
});

test('killing the process at any moment loses no committed change, and tears none', async () => {
  const { project } = await smallProject();
  project.close();
  // The last run is long enough to cross several checkpoints of the log.
  for (const commits of [1, 40, 1500]) {
    const writer = spawn(process.execPath, [join(import.meta.dirname, 'renamer.ts'), project.folder], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const exited = once(writer, 'exit');
    let confirmed = 0;
    for await (const line of createInterface(writer.stdout)) {
      confirmed = Number(line);
      if (confirmed === commits) writer.kill('SIGKILL');
    }
    await exited;
    const survivor = await Project.open(project.folder);
    const [first, second] = names(survivor).map(Number);
    survivor.close();
    expect(confirmed).toBeGreaterThanOrEqual(commits);
    expect([confirmed, confirmed + 1]).toContain(first);
    expect(second).toBe(first);
    expect(pragma(project.folder, 'integrity_check')).toBe('ok');
  }
});
