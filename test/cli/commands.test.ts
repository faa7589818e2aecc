import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { BUILT_CLI } from '../support/paths.ts';
import { expected, noScans, scanPath, tempFolder } from '../support/scans.ts';

function site(...size: string[]) {
  const folder = tempFolder();
  const file = join(folder, 'site.e57');
  const words = size.length ? size : ['--columns', '60', '--rows', '30', '--stations', '2'];
  expect(scanfold(['sample', '--out', file, ...words])).toMatchObject({ status: 0, stdout: `${file}\n` });
  return { folder, file, out: join(folder, 'out') };
}

test('a sample goes to stacks and back, and diff tells same from different', () => {
  const { folder, file, out } = site();
  const stations = scanfold(['info', file, '--json', '--stats']).json();
  expect(stations).toMatchObject([1, 2].map((n) => ({ name: `Station ${n}`, records: 1800 })));
  expect(stations[0].grid).toEqual({ columns: 60, rows: 30 });
  expect(stations[0].points).toBeLessThan(1800);
  expect(stations[0].pose).not.toEqual(stations[1].pose);

  const stacks = ['Station 1.stack', 'Station 2.stack'].map((name) => join(out, name));
  expect(scanfold(['export', file, '--to', 'stack', '--out', out]).stdout.trim().split('\n').sort()).toEqual(stacks);
  const back = join(folder, 'back');
  expect(scanfold(['export', out, '--to', 'e57', '--merge', '--out', back]).status).toBe(0);
  expect(scanfold(['diff', file, back])).toMatchObject({ status: 0, stdout: 'The same: 2 scans, 3,600 records.\n' });
  expect(scanfold(['diff', ...stacks])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/pose's translation/),
  });
});

test('a damaged file gives one line and status 1, leaves nothing, and the other inputs finish', () => {
  const { folder, file, out } = site();
  const bytes = readFileSync(file);
  const [cut, flipped] = [join(folder, 'cut.e57'), join(folder, 'flipped.e57')];
  writeFileSync(cut, bytes.subarray(0, 20_000));
  bytes[10_000] ^= 1;
  writeFileSync(flipped, bytes);
  const words = ['--to', 'ptx', '--pattern', '{file} {station}', '--station', 'Station 1', '--out', out];
  const { status, stderr } = scanfold(['export', cut, flipped, join(folder, 'absent.e57'), file, ...words]);
  expect(status).toBe(1);
  expect(stderr.split('\n').filter((line) => line && !line.startsWith('warning: '))).toEqual([
    expect.stringMatching(/^error: .*cut\.e57: .*20,?000/),
    expect.stringMatching(/^error: .*flipped\.e57: .*page 9.*checksum/),
    expect.stringMatching(/^error: .*absent\.e57: no such file or folder$/),
  ]);
  expect(readdirSync(out)).toEqual(['site Station 1.ptx']);
});

test('nothing is overwritten unless asked, and a source never', () => {
  const { file, out } = site();
  const words = ['--to', 'e57', '--out', out];
  expect(scanfold(['export', file, ...words]).status).toBe(0);
  expect(scanfold(['export', file, ...words])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/--overwrite/),
  });
  expect(scanfold(['export', file, ...words, '--overwrite']).status).toBe(0);
  const before = readFileSync(join(out, 'Station 1.e57'));
  expect(scanfold(['export', out, ...words, '--overwrite', '--max-range', '3'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a source is never written to/),
  });
  expect(readFileSync(join(out, 'Station 1.e57')).equals(before)).toBe(true);
});

test.each([
  [[], /Usage/],
  [['fold'], /unknown command/],
  [['export', 'a.e57', '--out', 'o'], /--to KIND or --preset NAME/],
  [['export', 'a.e57', '--to', 'gif', '--out', 'o'], /panorama, stack/],
  [['export', 'a.e57', '--to', 'mesh', '--step', 'two', '--out', 'o'], /--step must be a whole number/],
  [['sample', '--out', 'a.txt'], /must end in \.e57/],
])('wrong usage gives status 2: %j', (words, message) => {
  expect(scanfold(words)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.skipIf(process.platform === 'win32')('a killed batch resumes and clears away its unfinished output', async () => {
  const { file, out } = site('--columns', '200', '--rows', '100', '--stations', '20');
  const words = ['export', file, '--to', 'ptx', '--out', out];
  const child = spawn(process.execPath, [BUILT_CLI, ...words]);
  await once(child.stdout, 'data');
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(scanfold(words)).toMatchObject({ status: 0, stderr: expect.stringMatching(/kept from the interrupted run/) });
  expect(readdirSync(out).sort()).toEqual(Array.from({ length: 20 }, (_, at) => `Station ${at + 1}.ptx`).sort());
});

describe.skipIf(noScans)('on public scans', () => {
  test('info --stats agrees with independent readers', () => {
    const name = 'e57/pumpA_rowcol_no_invalid.e57';
    const [station] = scanfold(['info', scanPath(name), '--stats', '--json']).json();
    const { fields, records } = expected[name].scans[0];
    expect(station.records).toBe(records);
    expect(station.fields.map((field) => field.name)).toEqual(Object.keys(fields));
    for (const { name, finite, min, max, sum } of station.fields) {
      expect([finite, min, max, sum]).toEqual(
        Object.values<number>(fields[name]).map((value) => expect.closeTo(value, 4)),
      );
    }
  });

  test('wrong bounds and unflagged misses give the true grid and two warnings', () => {
    const { json, stderr } = scanfold([
      'info',
      scanPath('made/bounds_too_small_unflagged_misses.e57'),
      '--stats',
      '--json',
    ]);
    expect(json()).toMatchObject([{ grid: { columns: 48, rows: 20 }, warnings: { length: 2 } }]);
    expect(stderr.match(/^warning: /gm)).toHaveLength(2);
  });

  test('a gridless scan is told why it has no panorama', () => {
    const out = tempFolder();
    const result = scanfold(['export', scanPath('e57/bunnyInt19.e57'), '--to', 'panorama', '--out', out]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/bunnyInt19\.e57: .*no grid/) });
    expect(readdirSync(out)).toEqual([]);
  });

  test('content decides the format, in folders with any name', () => {
    const folder = join(tempFolder(), 'Übung 测试');
    mkdirSync(folder);
    copyFileSync(scanPath('made/room_clean.ptx'), join(folder, 'ROOM.E57'));
    expect(scanfold(['info', folder, '--json']).json()).toMatchObject([{ name: 'ROOM', format: 'ptx' }]);
  });

  test('photos come out of a file that has no scans', () => {
    const out = tempFolder();
    const file = scanPath('e57/pinhole_distortion_no_scans.e57');
    expect(scanfold(['info', file, '--json'])).toMatchObject({ status: 0, stdout: '[]\n' });
    expect(scanfold(['export', file, '--to', 'photos', '--out', out]).status).toBe(0);
    expect(existsSync(join(out, 'pinhole_distortion_no_scans.json'))).toBe(true);
  });
});
