import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { messageOf } from '../../../core/base/errors.ts';
import { openMapping } from '../../../core/base/io/mapping.ts';
import { SourceGuard } from '../../../core/base/io/source-guard.ts';
import { withStaging } from '../../../core/base/io/staging.ts';
import { asidePathOf, removeAbandoned } from '../../../core/base/io/temporary.ts';
import { withJob } from '../../../core/base/jobs/job.ts';
import { findScanPaths } from '../../../core/formats/find.ts';
import { createPlyWriter } from '../../../core/index.ts';
import { Project } from '../../../core/project/index.ts';
import { tempFolder } from '../../support/scans.ts';

/** Stands for the root of a Windows drive, which `mkdir` refuses although it exists. */
const drive = vi.hoisted(() => ({
  root: '',
  refuse(path: unknown) {
    if (path === this.root) throw Object.assign(new Error('EPERM'), { code: 'EPERM', syscall: 'mkdir', path });
  },
}));
vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, mkdirSync: (path: string, options: object) => (drive.refuse(path), real.mkdirSync(path, options)) };
});
vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof fs.promises>();
  return { ...real, mkdir: async (path: string, options: object) => (drive.refuse(path), real.mkdir(path, options)) };
});

test("exports, projects and the PLY writer can go to a drive's root", async () => {
  const root = (drive.root = tempFolder());
  expect(() => fs.mkdirSync(root, { recursive: true })).toThrow('EPERM');
  const rules = { mayReplace: () => false, sources: new SourceGuard([]) };
  await withStaging(root, rules, (staging) => fs.promises.writeFile(join(staging, 'a.e57'), ''));
  (await Project.create(join(root, 'b'))).close();
  await createPlyWriter(join(root, 'c.ply'), { elements: [] }).close();
  expect(fs.readdirSync(root).sort()).toEqual(['a.e57', 'b.scanfold', 'c.ply']);
});

test('a stack that a killed process had set aside is no scan, and comes back unless its successor arrived', async () => {
  const folder = tempFolder();
  const { pid } = spawnSync(process.execPath, ['-v']);
  const put = (path: string, text: string) => (fs.mkdirSync(path), fs.writeFileSync(join(path, 'stack.json'), text));
  const aside = (name: string) => asidePathOf(join(folder, name)).replace(`-${process.pid}-old-`, `-${pid}-old-`);
  put(aside('a.stack'), 'old');
  put(aside('b.stack'), 'old');
  put(join(folder, 'b.stack'), 'new');
  expect(await withJob({}, (job) => findScanPaths(folder, job))).toEqual([join(folder, 'b.stack')]);
  await removeAbandoned(folder);
  const stacks = fs
    .readdirSync(folder)
    .map((name) => [name, fs.readFileSync(join(folder, name, 'stack.json'), 'utf8')]);
  expect(Object.fromEntries(stacks)).toEqual({ 'a.stack': 'old', 'b.stack': 'new' });
});

test('a scratch folder that is absent or full is called that, with the remedy', async () => {
  const root = join(tempFolder(), 'fast disk');
  vi.stubEnv('SCANFOLD_SCRATCH', root);
  onTestFinished(() => void vi.unstubAllEnvs());
  const said = (reason: string) =>
    `${root}: scratch files cannot be kept here: ${reason}; set SCANFOLD_SCRATCH to another folder`;
  await expect(withJob({}, async (job) => job.scratchPath('x'))).rejects.toThrow(said('no such file or folder'));
  fs.mkdirSync(root);
  const path = await withJob({}, async (job) => job.scratchPath('x'));
  expect(dirname(dirname(path))).toBe(root);
  expect(messageOf(Object.assign(new Error(), { code: 'ENOSPC', syscall: 'write', path }))).toBe(
    said('the disk is full'),
  );
});

// The checkout is on a second drive under Wine and on GitHub's runners.
const own = import.meta.filename;
test.runIf(process.platform === 'win32' && !own.toUpperCase().startsWith(process.env.SystemDrive!.toUpperCase()))(
  'Windows maps no file outside the system drive',
  () => {
    const descriptor = fs.openSync(own, 'r');
    onTestFinished(() => fs.closeSync(descriptor));
    expect(openMapping(own, descriptor)).toBeNull();
  },
);
