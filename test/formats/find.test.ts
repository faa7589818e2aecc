import { mkdirSync, promises, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { findScanPaths } from '../../core/formats/find.ts';
import { openScanFile } from '../../core/formats/open.ts';
import { tempFolder } from '../support/scans.ts';

function folderOf(names: string[], content = 'x') {
  const root = tempFolder();
  for (const name of names) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content, 'latin1');
  }
  return root;
}

async function find(root: string, allFormats?: boolean) {
  const warnings: string[] = [];
  const onWarning = (warning: string) => warnings.push(warning.replace(root, '.').replaceAll('\\', '/'));
  const paths = await withJob({ onWarning }, (job) => findScanPaths(root, job, allFormats));
  return { taken: paths.map((path) => relative(root, path).replaceAll('\\', '/')), warnings };
}

test('system and recycle folders and resource forks are passed over without a word', async () => {
  const system = ['$RECYCLE.BIN/S-1-5', 'd/$Recycle.Bin', 'System Volume Information', 'lost+found', 'FOUND.000'];
  const others = ['RECYCLER', '.Trash-1000/files', '.Trashes/501', '__MACOSX', '#recycle', '@eaDir'];
  const passed = [...system, ...others].flatMap((folder) => [`${folder}/gone.e57`, `${folder}/gone.las`]);
  const root = folderOf([...passed, '._s2.e57', '._a.las', 's10.E57', 's2.e57', 'd/Recycler/yard.ptx', 'notes.txt']);
  expect(await find(root)).toEqual({ taken: ['d/Recycler/yard.ptx', 's2.e57', 's10.E57'], warnings: [] });
  expect((await find(join(root, 'lost+found'))).taken).toEqual(['gone.e57']);
});

test('scan files that are not taken are named, kind by kind', async () => {
  const root = folderOf(['h.fls/h.fls', 'h.fls/own.ply', 'i.rcp', 'j.zfs', 'k.e57.gz', 'l.csv', 'm.zip']);
  expect(await find(root)).toEqual({
    taken: ['h.fls/own.ply'],
    warnings: [
      '.: left out h.fls: Scanfold does not read FARO files; export the scans as E57 from SCENE',
      '.: left out i.rcp: Scanfold does not read Autodesk ReCap files; export the scans as E57 from ReCap',
      '.: left out j.zfs: Scanfold does not read Z+F files; export the scans as E57 from LaserControl',
      '.: left out k.e57.gz: Scanfold does not read compressed scan files; unpack them first',
    ],
  });
  const tiles = folderOf(Array.from({ length: 103 }, (_, at) => `${at + 1}.zfs`));
  expect((await find(tiles)).warnings).toEqual([expect.stringContaining('99.zfs, 100.zfs, and 3 more: ')]);
});

test('other clouds are taken on request, or where there is nothing else, but never tables and sidecars', async () => {
  const clouds = ['a.pts', 'b/c.PCD', 'd.xyz', 'e.asc', 'f.laz'];
  const never = ['notes.txt', 'points.csv', 'site_offset.xyz', 'site_ply_offset.xyz'];
  expect(await find(folderOf([...clouds, ...never]))).toEqual({ taken: clouds, warnings: [] });
  const mixed = folderOf([...clouds, ...never, 'z/site.ply']);
  expect(await find(mixed)).toEqual({
    taken: ['z/site.ply'],
    warnings: [expect.stringMatching(/^\.: left out a.pts, b\/c.PCD, d.xyz, e.asc, f.laz: .*--all-formats/)],
  });
  expect(await find(mixed, true)).toEqual({ taken: [...clouds, 'z/site.ply'], warnings: [] });
  expect((await find(folderOf(['wall_offset.xyz'], '1 2 3\n'.repeat(500)))).taken).toEqual(['wall_offset.xyz']);
});

test('a subfolder that cannot be read is a warning, and the folder that was asked for an error', async () => {
  const root = folderOf(['a/a.e57', 'locked/b.e57', 'z/c.e57']);
  const { readdir } = promises;
  const denied = (path: string) => Object.assign(new Error(), { code: 'EACCES', syscall: 'scandir', path });
  const spy = vi
    .spyOn(promises, 'readdir')
    .mockImplementation((path, options) =>
      String(path).endsWith('locked') ? Promise.reject(denied(String(path))) : readdir(path, options),
    );
  onTestFinished(() => spy.mockRestore());
  expect(await find(root)).toEqual({
    taken: ['a/a.e57', 'z/c.e57'],
    warnings: ['./locked: left out, as the folder cannot be read: permission denied'],
  });
  await expect(find(join(root, 'locked'))).rejects.toThrow(/locked: permission denied$/);
});

test('a stack that version 0.1 was replacing when it was killed is no scan', async () => {
  expect(await find(folderOf(['a.stack/stack.json', 'a.stack.4711.old/stack.json']))).toEqual({
    taken: ['a.stack'],
    warnings: ['./a.stack.4711.old: left out: an interrupted export was replacing this stack'],
  });
});

test.skipIf(process.platform === 'win32')('a link to a folder is named and not followed', async () => {
  const root = folderOf(['a.e57']);
  symlinkSync(root, join(root, 'again'));
  expect(await find(root)).toEqual({ taken: ['a.e57'], warnings: [expect.stringMatching(/^\.\/again: left out/)] });
});

test.each([
  ['site.rcp', 'PK\x03\x04', 'Scanfold does not read Autodesk ReCap files; export the scans as E57 from ReCap'],
  ['site.LGSx', 'PK\x03\x04', 'Scanfold does not read Leica files; export the scans as E57 from Cyclone'],
  ['site.zfs', 'x', 'Scanfold does not read Z+F files; export the scans as E57 from LaserControl'],
  ['site.e57', 'PK\x03\x04', 'this is a compressed archive; unpack it first'],
  ['site.rcp', '<html>', 'this is a web page'],
  ['._site.e57', '\0\x05\x16\x07\0\x02\0\0Mac OS X', 'this is a note that macOS keeps'],
])('the refusal of %s says what it is', async (name, content, reason) => {
  const path = join(folderOf([name], content), name);
  await expect(withJob({}, (job) => openScanFile(path, job))).rejects.toThrow(`${path}: ${reason}`);
});
