import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test, vi } from 'vitest';
import { bringRuntime } from '../../build/visual-cpp.ts';
import { loadImageLibrary } from '../../core/formats/images/native.ts';
import { expandWildcards } from '../../main/cli/wildcards.ts';
import { pathsIn } from '../../main/desktop/arguments.ts';
import { tempFolder } from '../support/scans.ts';

vi.mock('@napi-rs/image', () => Promise.reject(new Error('Cannot find native binding.')));
afterEach(() => void vi.unstubAllEnvs());

const WINDOWS = process.platform === 'win32';

function folderOf(files: Record<string, string> | string[]) {
  const root = tempFolder();
  for (const [name, text] of Array.isArray(files) ? files.map((name) => [name, '']) : Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return root;
}

test.each([
  ['s*.e57', ['s2.e57', 's10.e57']],
  ['s?.*', ['s2.e57', 's2.ptx']],
  ['*.e57', ['[a] (1)+.e57', 's2.e57', 's10.e57', ...(WINDOWS ? ['T.E57'] : [])]],
  ['[a] (?)+.e57', ['[a] (1)+.e57']],
  ['*/*.ply', ['day 1/a.ply', 'day 2/b.ply']],
  ['day*/b.ply', ['day 2/b.ply']],
  ['*.las', ['*.las']],
  ['absent/*.e57', ['absent/*.e57']],
])('the command expands %s itself', (pattern, matches) => {
  const names = ['s10.e57', 's2.e57', 's2.ptx', 's3xe57', 'T.E57', '._s2.e57', '[a] (1)+.e57'];
  const root = folderOf([...names, 'day 1/a.ply', 'day 2/b.ply', '$RECYCLE.BIN/c.ply']);
  expect(expandWildcards([join(root, pattern)]).map((path) => relative(root, path).replaceAll(sep, '/'))).toEqual(
    matches,
  );
});

test('the desktop app takes files as paths or URLs, and keeps an absent one to report it', () => {
  const root = folderOf(['Süd 100% #1.e57', 'scans/a.ptx']);
  const file = join(root, 'Süd 100% #1.e57');
  const words = ['--no-sandbox', '--port', '8080', pathToFileURL(file).href, 'scans', 'gone.ply'];
  expect(pathsIn(words, root)).toEqual([file, join(root, 'scans'), join(root, 'gone.ply')]);
  expect(pathsIn([pathToFileURL(file).href.replace('///', '//localhost/')], root)).toEqual([file]);
  expect(pathsIn(['smb://server/scans', 'file:///a%2Fb'], root)).toHaveLength(2);
});

test('an image library that does not load is explained', async () => {
  await expect(loadImageLibrary()).rejects.toThrow(WINDOWS ? /Visual C\+\+ Redistributable/ : /install Scanfold again/);
});

test('packaging puts the Visual C++ runtime beside the module that imports it, or fails', () => {
  const app = folderOf({ 'image/a.node': '\0VCRUNTIME140.dll\0MSVCP140.dll\0', 'sqlite/b.node': '\0KERNEL32.dll\0' });
  vi.stubEnv('SCANFOLD_VC_RUNTIME', tempFolder());
  expect(() => bringRuntime(app, 'x64')).toThrow(/a\.node needs vcruntime140\.dll/);
  const runtime = { 'vcruntime140.dll': 'C', 'msvcp140.dll': '\0VCRUNTIME140_1.dll\0', 'vcruntime140_1.dll': '' };
  vi.stubEnv('SCANFOLD_VC_RUNTIME', folderOf({ ...runtime, 'concrt140.dll': '' }));
  bringRuntime(app, 'x64');
  expect(readdirSync(join(app, 'image')).sort()).toEqual(['a.node', ...Object.keys(runtime)].sort());
  expect(readFileSync(join(app, 'image', 'vcruntime140.dll'), 'utf8')).toBe('C');
  expect(readdirSync(join(app, 'sqlite'))).toEqual(['b.node']);
});
