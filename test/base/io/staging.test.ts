import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SourceGuard } from '../../../core/base/io/source-guard.ts';
import { withStaging } from '../../../core/base/io/staging.ts';
import { tempFolder } from '../../support/scans.ts';

const rules = (overwrite: boolean, sources: string[] = []) => ({
  mayReplace: () => overwrite,
  sources: new SourceGuard(sources),
});

const writing = (files: Record<string, string>) => async (staging: string) => {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(join(staging, name, '..'), { recursive: true });
    writeFileSync(join(staging, name), text);
  }
};

test('a full disk leaves the previous output intact, and the error names the real file', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'a.e57'), 'old');
  const failing = withStaging(folder, rules(true), async (staging) => {
    await writing({ 'a.e57': 'half' })(staging);
    throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', syscall: 'write', path: join(staging, 'a.e57') });
  });
  await expect(failing).rejects.toThrow(`${join(folder, 'a.e57')}: the disk is full`);
  expect(readdirSync(folder)).toEqual(['a.e57']);
  expect(readFileSync(join(folder, 'a.e57'), 'utf8')).toBe('old');
});

test('one file in the way holds back all files of that output', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'b.mtl'), 'old');
  await expect(withStaging(folder, rules(false), writing({ 'a.obj': '1', 'b.mtl': '2' }))).rejects.toThrow(
    /already exists/,
  );
  expect(readdirSync(folder)).toEqual(['b.mtl']);
});

test('a stack is replaced whole, and a folder of textures is added to', async () => {
  const folder = tempFolder();
  await withStaging(folder, rules(false), writing({ 's.stack/old.tif': '1', 'maps/a.png': 'a' }));
  await withStaging(folder, rules(false), writing({ 'maps/a.png': 'a', 'maps/b.png': 'b' }));
  await withStaging(folder, rules(true), writing({ 's.stack/new.tif': '2' }));
  expect(readdirSync(folder).sort()).toEqual(['maps', 's.stack']);
  expect(readdirSync(join(folder, 's.stack'))).toEqual(['new.tif']);
  expect(readdirSync(join(folder, 'maps')).sort()).toEqual(['a.png', 'b.png']);
});

test('a source is never replaced or written into, under any spelling', async () => {
  const root = tempFolder();
  const folder = join(root, 'scans');
  await writing({ 'a.e57': 'source', 's.stack/stack.json': '{}' })(folder);
  linkSync(join(folder, 'a.e57'), join(root, 'alias.e57'));
  const guarded = rules(true, [join(folder, 'a.e57'), join(folder, 's.stack')]);
  for (const [into, name] of [
    [folder, 'a.e57'],
    [root, 'alias.e57'],
    [folder, 's.stack/stack.json'],
    [join(folder, 's.stack'), 'color.png'],
  ]) {
    await expect(withStaging(into, guarded, writing({ [name]: 'x' }))).rejects.toThrow(/a source is never written to/);
  }
  expect(readFileSync(join(folder, 'a.e57'), 'utf8')).toBe('source');
  expect(readdirSync(join(folder, 's.stack'))).toEqual(['stack.json']);
});

test('nor through a link to its folder', async ({ skip }) => {
  const [folder, link] = [tempFolder(), join(tempFolder(), 'link')];
  writeFileSync(join(folder, 'a.e57'), 'source');
  try {
    symlinkSync(folder, link, 'junction');
  } catch (error) {
    skip((error as NodeJS.ErrnoException).code === 'ENOTSUP', 'Wine makes no junctions.');
    throw error;
  }
  const guarded = rules(true, [join(folder, 'a.e57')]);
  await expect(withStaging(link, guarded, writing({ 'a.e57': 'x' }))).rejects.toThrow(/a source is never written to/);
});

test('outputs that run side by side share an equal texture, and cannot replace each other', async () => {
  const folder = tempFolder();
  const both = (a: Record<string, string>, b: Record<string, string>) =>
    Promise.allSettled([a, b].map((files) => withStaging(folder, rules(false), writing(files))));
  const outcomes = async (...values: Parameters<typeof both>) =>
    (await both(...values)).map(({ status }) => status).sort();
  expect(await outcomes({ 'a.ply': 'a', 'uv.jpg': 'uv' }, { 'b.ply': 'b', 'uv.jpg': 'uv' })).toEqual([
    'fulfilled',
    'fulfilled',
  ]);
  expect(await outcomes({ 'c.ply': '1' }, { 'c.ply': '2' })).toEqual(['fulfilled', 'rejected']);
});
