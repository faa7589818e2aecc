import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { BUILT_CLI } from '../support/paths.ts';
import { tempFolder } from '../support/scans.ts';

function sample(stations: number) {
  const file = join(tempFolder(), 'site.e57');
  scanfold(['sample', '--out', file, '--columns', '20', '--rows', '20', '--stations', `${stations}`]);
  return file;
}

describe('the cache of compiled code', () => {
  function info(file: string, env: Record<string, string>) {
    const { status, stdout, stderr } = scanfold(['info', '--stats', file], env);
    return { status, stdout, stderr };
  }
  const filesIn = (folder: string) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));

  test('lies where SCANFOLD_CODE_CACHE says, and changes no result, even when damaged', () => {
    const [file, folder] = [sample(1), tempFolder()];
    const without = info(file, { SCANFOLD_CODE_CACHE: '0' });
    expect(without).toMatchObject({ status: 0, stderr: '' });
    const cached = () => info(file, { SCANFOLD_CODE_CACHE: folder });
    expect([cached(), cached()]).toEqual([without, without]);
    expect(filesIn(folder)).not.toEqual([]);
    for (const path of filesIn(folder)) writeFileSync(path, 'not a cache');
    expect(cached()).toEqual(without);
  });

  test("lies in the user's cache by default, and nowhere with 0", () => {
    const [file, home] = [sample(1), tempFolder()];
    const env = { HOME: home, XDG_CACHE_HOME: home, LOCALAPPDATA: home };
    info(file, { ...env, SCANFOLD_CODE_CACHE: '0' });
    expect(readdirSync(home)).toEqual([]);
    info(file, { ...env, SCANFOLD_CODE_CACHE: '' });
    const folder = join(home, process.platform === 'darwin' ? 'Library/Caches' : '', 'scanfold');
    expect(filesIn(folder)).not.toEqual([]);
  });

  test('may be impossible to write', () => {
    const file = sample(1);
    expect(info(file, { SCANFOLD_CODE_CACHE: join(file, 'below a file') })).toMatchObject({ status: 0, stderr: '' });
  });
});

test('info says the same with and without threads, and in the order of its stations', () => {
  const file = sample(40);
  const inline = scanfold(['info', '--json', file, '--stats']);
  expect(inline.json().map(({ name }: { name: string }) => name)).toEqual(
    Array.from({ length: 40 }, (_, at) => `Station ${at + 1}`),
  );
  expect(scanfold(['info', '--json', '--stats', dirname(file)], { SCANFOLD_THREADS: '2' }).stdout).toBe(inline.stdout);
});

describe('standard output', () => {
  test('arrives whole through a pipe that is full', async () => {
    const words = ['info', '--json', '--stats', sample(200)];
    const child = spawn(process.execPath, [BUILT_CLI, ...words]);
    await once(child.stdout, 'readable');
    const pieces = await child.stdout.toArray();
    expect(Buffer.concat(pieces).toString()).toBe(scanfold(words).stdout);
  });

  test.skipIf(process.platform === 'win32')('may lose its reader, and the work still finishes', () => {
    const [file, out] = [sample(20), tempFolder()];
    const script = '"$0" "$1" export "$2" --to e57 --out "$3" | true';
    expect(spawnSync('sh', ['-c', script, process.execPath, BUILT_CLI, file, out], { encoding: 'utf8' }).stderr).toBe(
      '',
    );
    expect(readdirSync(out)).toHaveLength(20);
  });
});
