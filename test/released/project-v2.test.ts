// test/fixtures/project-v2 is a project of format 2 over the room of test/support/room.ts, as release 925232e stored
// it. `exported` holds what that release exported from it. Neither is ever written anew.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { Project } from '../../core/project/index.ts';
import { MIGRATIONS } from '../../core/project/migrations.ts';
import { expectSameRecords } from '../formats/stack/support.ts';
import { check, kept } from '../project/support.ts';
import { scanfold } from '../support/cli.ts';
import { ROOT } from '../support/paths.ts';
import { copyOf, openScans, tempFolder } from '../support/scans.ts';

const FIXTURE = join(ROOT, 'test/fixtures/project-v2');
const copyOfProject = () => join(copyOf(FIXTURE), 'Room.scanfold');
const path = (...values: number[]) => values.flatMap((value, at) => (at % 2 ? [[values[at - 1], value]] : []));

function formatOf(folder: string) {
  const database = new Sqlite(join(folder, 'project.db'));
  try {
    expect(database.pragma('foreign_key_check')).toEqual([]);
    return database.pragma('user_version', { simple: true });
  } finally {
    database.close();
  }
}

test('its edits and photo colour become operations in their order, and the rest stays', async () => {
  const folder = copyOfProject();
  expect(formatOf(folder)).toBe(2);
  (await Project.open(folder)).close();
  expect(formatOf(folder)).toBe(MIGRATIONS.length);

  const project = await kept(Project.open(folder));
  expect(await check(project)).toEqual({ changed: [], missing: [] });
  expect(project.stations).toMatchObject([
    {
      ...{ name: 'Mitte "A"', tags: ['inside'], notes: 'By the ball', visible: true },
      operations: [
        { type: 'photoColor' },
        { type: 'hide', selection: { shape: 'rectangle', points: path(33, 2, 39, 8), wrap: 'column' } },
        { type: 'restore', selection: { shape: 'lasso', points: path(0, 2, 3, 2, 0, 7) } },
        { type: 'hide', selection: { shape: 'brush', points: path(10, 10, 16, 12), radius: [1, 1.5] } },
        { type: 'intensity', min: 0.15 },
        { type: 'mixed', distance: 0.05, angle: 60 },
      ],
    },
    {
      ...{ name: 'Station 2', tags: [], visible: false },
      operations: [
        { type: 'hide', selection: { shape: 'all' } },
        {
          type: 'restore',
          selection: { shape: 'box', min: [558295, 5240797, 69], max: [558304, 5240805, 72.5], yaw: 0.4 },
        },
        { type: 'range', min: 1.7, max: 6 },
        { type: 'stray', distance: 0.1, neighbours: 12 },
      ],
    },
  ]);
  expect(project.measurements.all).toMatchObject([
    {
      ...{ id: 'width', name: 'Wall to wall', kind: 'distance' },
      vertices: [
        { position: [558295, 5240800.5, 71.5], station: 1, row: 6, column: 0 },
        { position: [558305, 5240800.5, 71.5], station: 2, row: 8, column: 13 },
      ],
    },
  ]);
  expect(project.presets.all).toEqual([
    {
      name: 'Near points',
      outputs: [{ kind: 'ply', options: { format: 'ascii', maxRange: 3, removeStray: true } }],
      pattern: '{number} near',
      tag: 'inside',
    },
  ]);
});

test('it exports the same records and colours as before', async () => {
  const out = tempFolder();
  expect(scanfold(['export', copyOfProject(), '--to=e57', '--pattern={number}', '--out', out]).status).toBe(0);
  expect(readdirSync(out)).toEqual(['001.e57', '002.e57']);
  for (const name of readdirSync(out)) {
    const [[now], [then]] = await Promise.all([out, join(FIXTURE, 'exported')].map((at) => openScans(join(at, name))));
    await expectSameRecords(now, then);
    expect(now.header.pose).toEqual(then.header.pose);
  }
});

test('its preset runs as before', async () => {
  const out = tempFolder();
  expect(scanfold(['export', copyOfProject(), '--preset=Near points', '--out', out]).status).toBe(0);
  const [[now], [then]] = await Promise.all(
    [join(out, '001 near.ply'), join(FIXTURE, 'exported/near.ply')].map(openScans),
  );
  await expectSameRecords(now, then);
});
