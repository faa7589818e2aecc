import { cpSync, mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { ExportBatch } from '../../core/export/batch.ts';
import { Project, scanOf } from '../../core/project/index.ts';
import { relink } from '../../core/project/sources.ts';
import { add, check, kept, names, smallProject, writeScan } from './support.ts';

const NOTHING = { changed: [], missing: [] };

const linkTo = (project: Project, path: string, different = false) =>
  withJob({}, (job) => relink(project.catalog, project.stations[0].source.id, path, different, job));

async function reopened(folder: string) {
  const project = await kept(Project.open(folder));
  return { project, report: await check(project), source: project.stations[0].source };
}

test('a project finds its sources when moved with them, moved alone, or copied', async () => {
  const { root, project } = await smallProject();
  const { content } = project.stations[0];
  project.close();

  renameSync(join(root, 'site'), join(root, 'moved'));
  const together = await reopened(join(root, 'moved', 'job.scanfold'));
  expect([together.report, together.source.path]).toEqual([NOTHING, join(root, 'moved', 'scans', 'hall.e57')]);
  expect(together.project.stations[0].content).toBe(content);
  together.project.close();

  cpSync(join(root, 'moved'), join(root, 'copy'), { recursive: true, preserveTimestamps: true });
  const copy = await reopened(join(root, 'copy', 'job'));
  expect([copy.report, copy.source.path]).toEqual([NOTHING, join(root, 'copy', 'scans', 'hall.e57')]);
  expect(copy.project.stations[0].content).toBe(content);

  renameSync(join(root, 'moved', 'job.scanfold'), join(root, 'alone.scanfold'));
  const alone = await reopened(join(root, 'alone.scanfold'));
  expect([alone.report, alone.source.path]).toEqual([NOTHING, join(root, 'moved', 'scans', 'hall.e57')]);
});

test('a renamed source is found by its fingerprint', async () => {
  const { project, source } = await smallProject();
  const renamed = join(dirname(source), 'other name.e57');
  renameSync(source, renamed);
  expect(await check(project)).toEqual(NOTHING);
  expect(project.stations.map((station) => station.source.path)).toEqual([renamed, renamed]);
});

test('missing sources are reported once, and relinking one finds its neighbours', async () => {
  const { root, project, source } = await smallProject();
  const second = await writeScan(join(dirname(source), 'yard.ptx'));
  await add(project, second);
  const archive = join(root, 'archive', '2020');
  mkdirSync(dirname(archive));
  renameSync(dirname(source), archive);

  expect((await check(project)).missing).toEqual([source, second]);
  expect(await check(project)).toEqual(NOTHING);
  expect(project.stations.map((station) => station.source.missing)).toEqual([true, true, true]);
  await expect(withJob({}, (job) => scanOf(project.stations[0], true, job))).rejects.toThrow(/hall\.e57: .*missing/);

  expect(await linkTo(project, join(root, 'site'))).toEqual({ outcome: 'absent', found: 0 });
  expect(await linkTo(project, join(archive, 'hall.e57'))).toEqual({ outcome: 'linked', found: 2 });
  expect(project.stations.map((station) => station.source.missing)).toEqual([false, false, false]);

  renameSync(archive, join(root, 'archive', '2021'));
  await check(project);
  expect(await linkTo(project, root)).toEqual({ outcome: 'linked', found: 2 });
});

test('another file stands in for a missing one only on request', async () => {
  const { root, project, source } = await smallProject();
  rmSync(source);
  await check(project);
  const other = await writeScan(join(root, 'other', 'hall.e57'), 2, 30);
  expect(await linkTo(project, other)).toEqual({ outcome: 'different', found: 0 });
  expect(project.stations[0].source.missing).toBe(true);
  writeFileSync(join(root, 'notes.e57'), 'not a scan');
  await expect(linkTo(project, join(root, 'notes.e57'), true)).rejects.toMatchObject({ kind: 'damaged' });
  expect(await linkTo(project, other, true)).toEqual({ outcome: 'linked', found: 1 });
  expect(project.stations[0]).toMatchObject({ grid: { columns: 30 }, source: { path: other, missing: false } });
});

test('a changed source is read again and keeps its names; a new scan in it becomes a station', async () => {
  const { project, source } = await smallProject();
  project.relabel([{ id: 1, name: 'Gate' }]);
  const { content } = project.stations[0];
  await writeScan(source, 3, 30);
  expect(await check(project)).toEqual({ changed: [source], missing: [] });
  expect(names(project)).toEqual(['Gate', 'Station 2', 'Station 3']);
  expect(project.stations[0].records).toBe(300);
  expect(project.stations[0].content).not.toBe(content);
});

test('a new time alone calls for new tiles, since a fingerprint can miss a small change', async () => {
  const { project, source } = await smallProject();
  const { content } = project.stations[0];
  utimesSync(source, 1e9, 1e9);
  expect(await check(project)).toEqual(NOTHING);
  expect(project.stations[0].content).not.toBe(content);
});

test('stations follow their scans by guid, and never take another scan for their own', async () => {
  const { root, project, source } = await smallProject();
  const batch = new ExportBatch(project.exportStations().slice(1), {
    folder: root,
    outputs: [{ kind: 'e57', options: {} }],
  });
  await batch.run();
  renameSync(batch.items[0].files[0], source);
  await check(project);
  expect(project.stations.map((station) => station.source.scan)).toEqual([-1, 0]);
  await expect(withJob({}, (job) => scanOf(project.stations[0], true, job))).rejects.toThrow(/no longer holds/);
});
