import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { BUILT_CLI } from '../support/paths.ts';
import { tempFolder } from '../support/scans.ts';

function sample(stations: number, columns = 20) {
  const file = join(tempFolder(), 'site.e57');
  scanfold(['sample', '--out', file, '--columns', `${columns}`, '--rows', `${columns}`, '--stations', `${stations}`]);
  return file;
}

describe('the cache of compiled code', () => {
  function cached(words: string[]) {
    const folder = tempFolder();
    const run = (env = {}) => {
      const { status, stdout, stderr } = scanfold(words, { SCANFOLD_CODE_CACHE: folder, NODE_OPTIONS: '', ...env });
      return { status, stdout, stderr };
    };
    return { folder, run, file: () => join(folder, readdirSync(folder)[0]) };
  }

  test('is written once, and changes no result', () => {
    const { folder, run, file } = cached(['info', '--stats', sample(1)]);
    const without = run({ SCANFOLD_CODE_CACHE: '0' });
    expect([without.status, readdirSync(folder)]).toEqual([0, []]);
    expect(run()).toEqual(without);
    const written = statSync(file());
    expect(run()).toEqual(without);
    expect([readdirSync(folder).length, statSync(file()).ino]).toEqual([1, written.ino]);
  });

  test('is still accepted after a job that asked for collections', () => {
    const out = tempFolder();
    const { run, file } = cached(['export', sample(1, 1200), '--to', 'ply', '--out', out, '--overwrite']);
    const alone = { SCANFOLD_THREADS: '1' };
    expect(run(alone).status).toBe(0);
    const written = statSync(file());
    expect([run(alone).status, statSync(file()).ino]).toEqual([0, written.ino]);
  });

  test.each([
    ['cut short', (bytes: Buffer) => bytes.subarray(0, bytes.length >> 1)],
    ['not a cache', () => Buffer.from('{"a":1}\n')],
    ['refused by the runtime', (bytes: Buffer) => bytes.fill(0, bytes.indexOf('\n') + 1)],
  ])('is written anew when it is %s', (_, damage) => {
    const { run, file } = cached(['info', sample(1)]);
    const first = run();
    const damaged = damage(readFileSync(file()));
    writeFileSync(file(), damaged);
    expect(run()).toEqual(first);
    expect(readFileSync(file()).equals(damaged)).toBe(false);
  });

  test('may be impossible to write', () => {
    const input = sample(1);
    expect(cached(['info', input]).run({ SCANFOLD_CODE_CACHE: join(input, 'below a file') })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  test('clears away its own old files, and no others', () => {
    const { folder, run } = cached(['info', sample(1)]);
    for (const name of ['scanfold-info-1.0-x64.code', 'notes.txt']) {
      writeFileSync(join(folder, name), '');
      utimesSync(join(folder, name), 0, 0);
    }
    run();
    expect(readdirSync(folder).sort()).toEqual(['notes.txt', expect.stringContaining(process.versions.v8)]);
  });
});

test('info says the same with and without the parser, and in the order of its stations', () => {
  const file = sample(40);
  const quick = scanfold(['info', '--json', file, '--stats']);
  expect(quick.json().map(({ name }: { name: string }) => name)).toEqual(
    Array.from({ length: 40 }, (_, at) => `Station ${at + 1}`),
  );
  expect(scanfold(['info', '--json', '--stats', '--', file]).stdout).toBe(quick.stdout);
});

describe('standard output', () => {
  test('arrives whole through a pipe that is full and does not wait', async () => {
    const words = ['info', '--json', '--stats', sample(200)];
    // Making the stream of a pipe sets it not to wait.
    const child = spawn(process.execPath, ['-e', 'process.stdout; require(process.argv[1])', BUILT_CLI, ...words]);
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
