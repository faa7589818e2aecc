// What this release stored and offered, as its own build wrote it down. All of it must keep working.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { Project } from '../../core/project/index.ts';
import { ok, startApi } from '../api/support.ts';
import { expectSameRecords } from '../formats/stack/support.ts';
import { check, kept } from '../project/support.ts';
import { scanfold } from '../support/cli.ts';
import { noReleases, releasePath, ROOT } from '../support/paths.ts';
import { copyOf, openScans, tempFolder } from '../support/scans.ts';

const RELEASE = releasePath('925232e');
const textOf = (name: string) => readFileSync(join(RELEASE, 'expected', name), 'utf8');
const linesOf = (name: string) => textOf(name).trim().split('\n');

const STACKS = {
  'hall.e57': ['hall-001', 'hall-002'],
  'multi_return.e57': ['multi_return-003', 'multi_return-004'],
  'shuffled_offset_indices.e57': ['shuffled_offset_indices-005'],
  'spherical_grid.e57': ['spherical_grid-006'],
  'wide_fields.e57': ['wide_fields-007'],
  'room_clean.ptx': ['room_clean-008'],
};

async function openSite() {
  const project = await kept(Project.open(join(copyOf(RELEASE), 'Site.scanfold')));
  expect(await check(project)).toEqual({ changed: [], missing: [] });
  return project;
}

describe.skipIf(noReleases)('the project', () => {
  test('opens with its names, tags, notes, edits, versions, measurement and preset', async () => {
    const project = await openSite();
    const hidden = (shape: string, more: object) => ({ type: 'hide', selection: { shape, ...more } });
    expect(project.stations).toMatchObject([
      {
        ...{ name: 'Süd aisle', tags: ['day 1', 'north'], notes: 'Door open' },
        operations: [
          hidden('rectangle', { points: { length: 2 } }),
          { type: 'restore', selection: { shape: 'lasso', points: { length: 3 } } },
          hidden('brush', { radius: [2, 2], wrap: 'column' }),
        ],
      },
      {
        name: 'Station 2',
        operations: [
          hidden('box', { min: [6, -3, -0.5], max: [9, 1, 0.5], yaw: 0.3 }),
          { type: 'range', max: 12 },
          { type: 'stray', distance: 0.2, neighbours: 3 },
        ],
      },
      { name: 'room_clean', visible: false, records: 216, versions: [{ label: 'Original' }, { label: 'Images 1' }] },
      { name: 'wedge_uv_and_colour', faces: 2 },
    ]);
    expect(project.measurements.all).toMatchObject([
      { name: 'Aisle width', kind: 'distance', vertices: [{ position: [0, -1, 0] }, { position: [0, 2, 0] }] },
    ]);
    expect(project.presets.named('Delivery')).toEqual({
      name: 'Delivery',
      outputs: [
        { kind: 'panorama', options: { format: 'tif', attribute: ['range'] } },
        { kind: 'e57', options: {} },
      ],
      pattern: '{station}-{kind}',
      tag: 'day 1',
    });
  });

  test('shows in the window from the tiles that it kept, just as from new ones', async () => {
    async function shown(keepTiles: boolean) {
      const site = join(copyOf(RELEASE), 'Site.scanfold');
      if (!keepTiles) rmSync(join(site, 'cache'), { recursive: true });
      const { api, client, ready, close } = await startApi();
      await api.open([site]);
      const views = (await ready(4)).stations.map(async ({ id, stamp, points, bounds }) => {
        const pyramid = await ok<object>(client.views.pyramid.$post({ json: { station: id, stamp: stamp! } }));
        return { ...pyramid, stamp: null, points, bounds };
      });
      return Promise.all(views).finally(close);
    }
    expect(await shown(true)).toEqual(await shown(false));
  });

  test('goes back from its edited images to the original', async () => {
    const project = await openSite();
    project.setVersion(3, project.stations[2].versions[0].id);
    const scan = await withJob({}, (job) => project.exportStations()[2].load(job, true));
    await expectSameRecords(scan, (await openScans(join(RELEASE, 'scans/room_clean.ptx')))[0]);
  });

  test('exports its first three stations as it did', async () => {
    const [site, out] = [join(copyOf(RELEASE), 'Site.scanfold'), tempFolder()];
    const names = ['Süd aisle', 'Station 2', 'room_clean'];
    expect(scanfold(['export', site, '--to', 'e57', '--out', out, '--station', ...names]).status).toBe(0);
    for (const [at, name] of names.entries()) {
      const files = [join(out, `${name}.e57`), join(RELEASE, `expected/station-${at + 1}.e57`)];
      const [[now], [then]] = await Promise.all(files.map(openScans));
      await expectSameRecords(now, then);
      const { grid, pose } = then.header;
      expect(now.header).toMatchObject({ name, grid, pose });
    }
  });

  test('runs its preset', () => {
    const [site, out] = [join(copyOf(RELEASE), 'Site.scanfold'), tempFolder()];
    expect(scanfold(['export', site, '--preset', 'Delivery', '--out', out]).status).toBe(0);
    expect(readdirSync(out)).toEqual(expect.arrayContaining(['Süd aisle-e57.e57', 'Süd aisle-panorama.tif']));
    expect(readdirSync(out).filter((name) => !name.startsWith('Süd aisle'))).toEqual([]);
  });
});

describe.skipIf(noReleases)('the stacks', () => {
  test('are all named here', () => {
    const names = Object.values(STACKS).flatMap((stacks) => stacks.map((name) => `${name}.stack`));
    expect(readdirSync(join(RELEASE, 'stacks')).sort()).toEqual(names.sort());
  });

  test.each(Object.entries(STACKS))('turn back into %s, bit for bit', async (name, stacks) => {
    const [folder, out] = [copyOf(RELEASE), tempFolder()];
    const [source, kind] = [join(folder, 'scans', name), name.slice(-3)];
    const paths = stacks.map((stack) => join(folder, 'stacks', `${stack}.stack`));
    const back = scanfold(['export', ...paths, '--to', kind, '--merge', '--out', out]).stdout.trim();
    expect(scanfold(['diff', source, back])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^The same/) });
    for (const [at, scan] of (await openScans(source)).entries()) {
      await expectSameRecords((await openScans(paths[at]))[0], scan);
    }
  });
});

describe.skipIf(noReleases)('the library and the command', () => {
  test('run its program', () => {
    const cwd = copyOf(RELEASE);
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/scanfold'), 'junction');
    const run = spawnSync(process.execPath, ['program.mjs', cwd, tempFolder()], { cwd, encoding: 'utf8' });
    expect(run).toMatchObject({ status: 0, stderr: '', stdout: textOf('program.txt') });
  });

  test('have all its exports', () => {
    const library = createRequire(import.meta.url)('scanfold');
    expect(linesOf('exports.txt').filter((name) => typeof library[name] !== 'function')).toEqual([]);
  });

  test('have all its flags', () => {
    for (const [command, flags] of linesOf('flags.txt').map((line) => line.split(': '))) {
      const offered = scanfold([...command.split(' '), '--help']).stdout.match(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm);
      expect(offered, command).toEqual(expect.arrayContaining(flags.split(' ')));
    }
  });

  test.each([
    ['info.json', ['info', '--stats'], 'scans/hall.e57'],
    ['list.json', ['project', 'list'], 'Site.scanfold'],
  ])('print every member of %s', (name, words, input) => {
    const folder = copyOf(RELEASE);
    const wanted = JSON.parse(textOf(name), (key, value) => (key === 'file' ? join(folder, value) : value));
    expect(scanfold([...words, join(folder, input), '--json']).json()).toMatchObject(wanted);
  });
});
