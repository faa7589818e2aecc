import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { stringAt } from '../../core/scan/metadata.ts';
import type { Mask } from '../../core/operations/table.ts';
import { Project, scanOf } from '../../core/project/index.ts';
import { arrangeStations } from '../../core/project/pure/search.ts';
import { noScans, scanPath, tempFolder } from '../support/scans.ts';
import { add, check, kept, names, smallProject, writeScan } from './support.ts';

const HIDE_CORNER = {
  type: 'hide',
  selection: {
    shape: 'rectangle',
    points: [
      [0, 0],
      [4, 3],
    ],
  },
} satisfies Mask;

describe('importing', () => {
  test('a folder gives a station for each scan, and a bad file stops no other', async () => {
    const folder = tempFolder();
    await writeScan(join(folder, 'in', 'a.e57'), 2);
    await writeScan(join(folder, 'in', 'deeper', 'c.ptx'));
    writeFileSync(join(folder, 'in', 'b.e57'), 'ASTM-E57 and then nothing');
    await writeScan(join(folder, 'in', 'other.scanfold', 'its own.e57'), 1, 30);
    mkdirSync(join(folder, 'empty'));
    const project = await kept(Project.create(join(folder, 'job')));
    const result = await add(project, ...['in', 'empty', 'absent.ply'].map((name) => join(folder, name)));
    expect(names(project)).toEqual(['Station 1', 'Station 2', 'c']);
    expect(result.added).toEqual([1, 2, 3]);
    expect(result.failures).toEqual([
      expect.stringMatching(/empty: there is no E57/),
      expect.stringMatching(/absent\.ply: no such file/),
      expect.stringMatching(/b\.e57: /),
    ]);
    expect(project.stations[1]).toMatchObject({
      records: 240,
      grid: { columns: 24, rows: 10 },
      sensor: 'Scanfold Simulated scanner',
      source: { path: join(folder, 'in', 'a.e57'), format: 'e57', scan: 1, missing: false },
      state: 'waiting',
    });
    expect(project.catalog.details(2).scan).toContainEqual(['sensorModel', 'Simulated scanner']);
  });

  test('the same file and its copy are duplicates, but a copy with one changed byte is not', async () => {
    const folder = tempFolder();
    const header =
      'ply\nformat binary_little_endian 1.0\nelement vertex 100000\nproperty float x\nproperty float y\nproperty float z\nend_header\n';
    const bytes = Buffer.concat([Buffer.from(header), Buffer.alloc(1_200_000, 1)]);
    const [first, copy, altered] = ['first', 'copy', 'altered'].map((name) => join(folder, `${name}.ply`));
    writeFileSync(first, bytes);
    copyFileSync(first, copy);
    bytes[40_000] = 2;
    writeFileSync(altered, bytes);
    const project = await kept(Project.create(join(folder, 'job')));
    expect(await add(project, first, first, copy, altered)).toMatchObject({
      added: [1, 2],
      duplicates: [first, copy],
      failures: [],
    });
    // The byte lies between the samples, so only the full comparison can have told the files apart.
    expect(project.stations[0].source.fingerprint).toBe(project.stations[1].source.fingerprint);
    expect(project.stations[0].content).not.toBe(project.stations[1].content);
  });

  test('importing a file again brings back only its removed stations', async () => {
    const { project, source } = await smallProject();
    project.remove([1]);
    expect((await add(project, source)).added).toEqual([3]);
    expect(names(project)).toEqual(['Station 2', 'Station 1']);
  });

  test('a cancelled import keeps the files that it had finished', async () => {
    const folder = tempFolder();
    for (const columns of [20, 21, 22]) await writeScan(join(folder, 'in', `${columns}.e57`), 1, columns);
    const project = await kept(Project.create(join(folder, 'job')));
    const controller = new AbortController();
    project.onChange = () => controller.abort();
    const importing = withJob({ signal: controller.signal }, (job) => project.add([join(folder, 'in')], job));
    await expect(importing).rejects.toMatchObject({ kind: 'cancelled' });
    expect(project.stations).toHaveLength(1);
  });

  test.skipIf(noScans)('the catalog has the photos and the pose of a public file', async () => {
    const project = await kept(Project.create(join(tempFolder(), 'job')));
    await add(project, scanPath('made/room_two_stations.e57'));
    expect(project.stations.map(({ photos, placedPhotos }) => [photos, placedPhotos])).toEqual([
      [1, true],
      [6, true],
    ]);
    expect(project.stations[0].pose.translation[1]).toBeGreaterThan(1e6);
  });
});

describe('changes', () => {
  test('labels, edits, measurements and presets are found again, and hostile text stays text', async () => {
    const { project, source } = await smallProject();
    const before = readFileSync(source);
    const name = `'); DROP TABLE stations; -- <b>`;
    const vertices = [
      { position: [500000.1234567, 5e6, 1] as [number, number, number], station: 1, row: 2, column: 3 },
    ];
    const measurement = { id: 'a', name, kind: 'point', vertices } as const;
    const preset = {
      name,
      outputs: [{ kind: 'e57' as const, options: { merge: true } }],
      pattern: '{project}',
      tag: name,
    };
    project.relabel([{ id: 2, name, tags: [name], notes: name, visible: false }]);
    project.setOperations('hide', [{ id: 2, operations: [HIDE_CORNER] }]);
    project.measurements.save(measurement);
    project.presets.save(preset);
    project.close();

    const again = await kept(Project.open(join(project.folder, 'project.db')));
    expect(again.stations[1]).toMatchObject({
      name,
      tags: [name],
      notes: name,
      visible: false,
      operations: [HIDE_CORNER],
    });
    expect(again.measurements.all).toEqual([measurement]);
    expect(again.presets.named(name)).toEqual(preset);
    expect(() => again.presets.named('other')).toThrow(/no preset "other"/);
    expect(() => again.presets.save({ ...preset, pattern: '{nothing}' })).toThrow(/name pattern/);

    const [station] = again.exportStations(name);
    const [edited, whole] = await withJob({}, (job) =>
      Promise.all([station.load(job, true), station.load(job, false)]),
    );
    expect([edited.header.records, whole.header.records]).toEqual([240 - 12, 240]);
    expect([edited.header.name, stringAt(edited.header.metadata, 'name')]).toEqual([name, name]);
    expect(readFileSync(source)).toEqual(before);
  });

  test('every step can be undone and redone, in order', async () => {
    const { project } = await smallProject();
    const point = (id: string) => ({ id, name: id, kind: 'point' as const, vertices: [] });
    const look = () => structuredClone([project.stations, project.measurements.all]);
    const steps = [
      () => project.relabel([{ id: 1, name: 'Gate' }]),
      () =>
        project.setOperations(
          'hide',
          [1, 2].map((id) => ({ id, operations: [HIDE_CORNER] })),
        ),
      () => project.measurements.save(point('a')),
      () => project.measurements.save(point('b')),
      () => project.measurements.save({ ...point('a'), name: 'Renamed' }),
      () => project.measurements.remove('a'),
      () => project.remove([1]),
    ];
    const states = [look(), ...steps.map((step) => (step(), look()))];
    expect(project.history.undoLabel).toBe('removal of a station');
    expect(steps.map(() => (project.history.undo(), look()))).toEqual(states.slice(0, -1).reverse());
    expect(project.history.undoLabel).toBeNull();
    expect(steps.map(() => (project.history.redo(), look()))).toEqual(states.slice(1));
    project.close();
    const again = await kept(Project.open(project.folder));
    expect(names(again)).toEqual(['Station 2']);
    expect(again.catalog.contents()).toHaveLength(1);
  });

  test('a change that names an unknown station changes nothing', async () => {
    const { project } = await smallProject();
    expect(() => project.relabel([1, 9].map((id) => ({ id, name: 'x' })))).toThrow(/no station 9/);
    expect(() => project.setVersion(1, 2)).toThrow(/no version 2/);
    expect(() => project.setOperations('colour', [{ id: 1, operations: [{ type: 'photoColor' }] }])).toThrow(
      /no photos/,
    );
    expect(names(project)).toEqual(['Station 1', 'Station 2']);
  });

  test('what another process writes is taken in by the next check', async () => {
    const { project } = await smallProject();
    const other = await Project.open(project.folder);
    other.relabel([{ id: 2, name: 'From elsewhere' }]);
    other.remove([1]);
    other.close();
    await check(project);
    expect(names(project)).toEqual(['From elsewhere']);
  });
});

test('among 1,000 stations, a change replaces only its own station, and search and sort find the rest', async () => {
  const folder = tempFolder();
  const scan = (at: number) =>
    `1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n${at + 1} 2 3 0.5\n`;
  writeFileSync(join(folder, 'set.ptx'), Array.from({ length: 1000 }, (_, at) => scan(at)).join(''));
  const project = await kept(Project.create(join(folder, 'job')));
  await add(project, join(folder, 'set.ptx'));
  const before = new Set(project.stations);
  project.relabel([{ id: 500, name: 'Café', tags: ['roof'] }]);
  expect(project.stations.filter((station) => !before.has(station)).map(({ id }) => id)).toEqual([500]);

  const found = (query: string, descending = false) =>
    arrangeStations(project.stations, query, { by: 'name', descending }).map(({ name }) => name);
  expect(found('CAFE #roof')).toEqual(['Café']);
  expect(found('').slice(0, 3)).toEqual(['Café', 'set 1', 'set 2']);
  expect(found('', true).slice(0, 2)).toEqual(['set 1000', 'set 999']);
  expect((await withJob({}, (job) => scanOf(project.stations[999], true, job))).source.index).toBe(999);
});
