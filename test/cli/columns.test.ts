import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openScans } from '../../core/index.ts';
import { scanfold } from '../support/cli.ts';
import { tempFolder } from '../support/scans.ts';

const POINTS = '1 20.5 10.5 3.5\n2 21.5 11.5 4.5\n';

const leastX = (...words: string[]) =>
  scanfold(['info', ...words, '--stats', '--json'])
    .json()
    .map(({ fields }) => fields.find(({ role }) => role === 'x').min);

test('--columns overrules the guess, and a project keeps it', async () => {
  const folder = tempFolder();
  const [file, project, out] = ['a.txt', 'p.scanfold', 'out'].map((name) => join(folder, name));
  writeFileSync(file, POINTS);
  expect(scanfold(['info', file]).stdout).toMatch(/Columns +point_number,x,y,z/);
  expect([leastX(file), leastX(file, '--columns', 'PNEZ')]).toEqual([[20.5], [10.5]]);
  expect(scanfold(['info', file, '--columns', 'x,y'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no column is z'),
  });
  scanfold(['export', file, '--columns', 'skip,y,x,z', '--to', 'e57', '--out', out]);
  expect(leastX(out)).toEqual([10.5]);
  expect((await openScans(file, { columns: '_yxz' }))[0].info.fields.map(({ role }) => role)).toEqual(['y', 'x', 'z']);

  scanfold(['project', 'create', project, file, '--columns', 'PNEZ']);
  appendFileSync(file, '3 22.5 9.5 5.5\n');
  expect(leastX(project)).toEqual([9.5]);
  expect(scanfold(['project', 'add', project, file, '--columns', 'x,y,z']).stderr).toContain(
    'now read by these columns',
  );
  expect(leastX(project)).toEqual([1]);
  scanfold(['project', 'remove', project, 'a']);
  scanfold(['project', 'add', project, file]);
  expect(leastX(project)).toEqual([20.5]);
});

test('--all-formats takes the clouds beside the scans of a folder', async () => {
  const [folder, out] = [tempFolder(), tempFolder()];
  scanfold(['sample', '--out', join(folder, 'a.e57'), '--columns=4', '--rows=3', '--stations=1']);
  writeFileSync(join(folder, 'b.pts'), '1\n1 2 3\n');
  const plain = scanfold(['info', folder, '--json']);
  expect([plain.json().length, plain.stderr]).toEqual([1, expect.stringMatching(/left out b\.pts: .*--all-formats/)]);
  scanfold(['export', folder, '--all-formats', '--to', 'ply', '--out', out]);
  expect(readdirSync(out)).toEqual(['Station 1.ply', 'b.ply']);
  expect(scanfold(['project', 'create', join(out, 'p'), folder, '--all-formats', '--json']).json()).toHaveLength(2);
  expect([await openScans(folder), await openScans(folder, { allFormats: true })].map(({ length }) => length)).toEqual([
    1, 2,
  ]);
});
