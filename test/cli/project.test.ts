import { mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { tempFolder } from '../support/scans.ts';

test('a project is created, filled, moved with its scans, exported and emptied', () => {
  const root = tempFolder();
  const [before, after, out] = ['before', 'after', 'out'].map((name) => join(root, name));
  const [scans, project] = [join(before, 'scans'), join(before, 'Site.scanfold')];
  mkdirSync(scans, { recursive: true });
  scanfold(['sample', '--out', join(scans, 'a.e57'), '--columns', '40', '--rows', '20', '--stations', '2']);
  scanfold(['sample', '--out', join(scans, 'b.e57'), '--columns', '30', '--rows', '10', '--stations', '1']);
  writeFileSync(join(scans, 'broken.ply'), 'ply\nformat ascii 1.0\n');

  expect(scanfold(['project', 'create', join(before, 'Site')])).toMatchObject({ status: 0, stdout: `${project}\n` });
  expect(scanfold(['project', 'create', project])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/exists/),
  });
  const added = scanfold(['project', 'add', project, scans, '--json']);
  expect(added).toMatchObject({ status: 1, stderr: expect.stringMatching(/^error: .*broken\.ply: .*\n$/) });
  expect(added.json().map(({ name, records, grid }) => [name, records, grid])).toEqual([
    ['Station 1', 800, { columns: 40, rows: 20 }],
    ['Station 2', 800, { columns: 40, rows: 20 }],
    ['Station 1', 300, { columns: 30, rows: 10 }],
  ]);
  const again = scanfold(['project', 'add', project, join(scans, 'a.e57')]);
  expect(again).toMatchObject({ status: 0, stdout: '', stderr: expect.stringMatching(/already in the project/) });

  renameSync(before, after);
  const moved = join(after, 'Site.scanfold');
  expect(scanfold(['info', moved, '--json']).json()).toMatchObject([{ file: join(after, 'scans', 'a.e57') }, {}, {}]);
  expect(scanfold(['export', moved, '--to', 'las', '--merge', '--out', out]).status).toBe(0);
  expect(readdirSync(out)).toEqual(['Site.las']);
  expect(scanfold(['export', moved, '--preset', 'Absent', '--out', out])).toMatchObject({ status: 2 });

  const ambiguous = scanfold(['project', 'remove', moved, 'Station 1']);
  expect(ambiguous).toMatchObject({ status: 1, stderr: expect.stringMatching(/one of the numbers 1, 3/) });
  expect(scanfold(['project', 'remove', moved, 'Station 2', '3']).status).toBe(0);
  expect(scanfold(['project', 'list', moved, '--json']).json()).toMatchObject([{ id: 1, missing: false }]);
  expect(readdirSync(join(after, 'scans'))).toHaveLength(3);
});
