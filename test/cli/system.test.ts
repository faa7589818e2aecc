// The command as the system meets it: paths, permissions, signals and standard streams.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { BUILT_CLI, noScans, scanPath } from '../support/paths.ts';
import { tempFolder } from '../support/scans.ts';

const WINDOWS = process.platform === 'win32';

function sample(path: string, columns = 40, rows = 20) {
  expect(scanfold(['sample', '--out', path, `--columns=${columns}`, `--rows=${rows}`, '--stations=1']).status).toBe(0);
  return path;
}

test('the main job: a scan to a stack and back, into a project, and out as a JPEG', async () => {
  const root = join(tempFolder(), 'Süd 1');
  const [source, stacks, back, project, images] = ['a.e57', 'stacks', 'back', 'Job.scanfold', 'images'].map((name) =>
    join(root, name),
  );
  const run = (...words: string[]) => {
    const result = scanfold(words);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  mkdirSync(root);
  if (noScans) sample(source, 400, 200);
  else copyFileSync(scanPath('e57/pumpA_rowcol_no_invalid.e57'), source);
  const records = noScans ? 80_000 : 155_201;

  run('export', source, '--to', 'stack', '--out', stacks);
  run('export', join(root, '*.e57'), '--to', 'stack', '--out', stacks, '--overwrite');
  run('export', stacks, '--to', 'e57', '--out', back);
  expect(run('diff', source, back).stdout).toBe(`The same: 1 scan, ${records.toLocaleString('en')} records.\n`);

  run('project', 'create', project, join(root, '*.e57'));
  expect(run('project', 'list', project, '--json').json()).toMatchObject([{ file: source, records, missing: false }]);
  const written = run('export', project, '--to=panorama', '--format=jpg', '--attribute=intensity', '--out', images);
  const image = new Transformer(readFileSync(written.stdout.trim()));
  expect((await image.metadata()).format).toBe('jpeg');
  expect(new Set(await image.rawPixels()).size).toBeGreaterThan(100);
});

test('control and direction characters in names reach neither stream raw, and JSON keeps the name', () => {
  const root = tempFolder();
  const name = 'a\u202eb\u009b31m\x1b[2J\u2066c\x7f\u2028d';
  scanfold(['export', sample(join(root, 'a.e57')), '--to', 'stack', '--out', root, '--pattern', 'a']);
  const [stack, project] = [join(root, 'a.stack'), join(root, 'p\u202e.scanfold')];
  const manifest = join(stack, 'stack.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), name }));
  const results = [
    ['info', stack],
    ['info', stack, '--json'],
    ['project', 'create', project, stack],
    ['project', 'list', project, '--json'],
    ['diff', stack, join(root, 'a.e57')],
    ['info', join(root, name)],
    ['info', `--${name}`],
    ['sample', '--out', join(root, '\u202e\u009b.ply'), '--columns=4', '--rows=4'],
  ].map((words) => scanfold(words));
  for (const { stdout, stderr } of results) expect(stdout + stderr).toMatch(/^[ -~\n]+$/);
  expect(results[0].stdout.split('\n')[0]).toBe('a\\u202eb\\x9b31m\\x1b[2J\\u2066c\\x7f\\u2028d');
  expect([results[1].json()[0].name, results[3].json()[0].name]).toEqual([name, name]);
});

test.runIf(existsSync('/dev/full') && !WINDOWS)(
  'a failed write to standard output is one error, and the work finishes',
  () => {
    const root = tempFolder();
    const source = sample(join(root, 'a.e57'));
    const full = openSync('/dev/full', 'w');
    onTestFinished(() => closeSync(full));
    for (const words of [['info', source], ['--help'], ['export', source, '--to', 'e57', '--out', root]]) {
      expect(
        spawnSync(process.execPath, [BUILT_CLI, ...words], { stdio: ['ignore', full, 'pipe'], encoding: 'utf8' }),
      ).toMatchObject({
        status: 1,
        stderr: 'error: standard output: the disk is full\n',
      });
    }
    expect(readdirSync(root).sort()).toEqual(['Station 1.e57', 'a.e57']);
  },
);

test.skipIf(WINDOWS)('so is a write of which only a part fits', () => {
  const root = tempFolder();
  const words = [process.execPath, BUILT_CLI, 'info', '--json', '--stats', sample(join(root, 'a.e57'))];
  expect(
    spawnSync('sh', ['-c', 'ulimit -f 1; "$@" >cut.json', 'sh', ...words], { cwd: root, encoding: 'utf8' }),
  ).toMatchObject({
    status: 1,
    stderr: 'error: standard output: the file is too large for this disk\n',
  });
});

test.skipIf(WINDOWS)('a hang-up, which comes twice, leaves neither output nor scratch files', async () => {
  const [source, scratch, out] = [sample(join(tempFolder(), 'a.e57'), 1920, 800), tempFolder(), tempFolder()];
  const watcher = watch(scratch);
  onTestFinished(() => watcher.close());
  const env = { ...process.env, SCANFOLD_SCRATCH: scratch };
  const child = spawn(process.execPath, [BUILT_CLI, 'export', source, '--to', 'stack', '--out', out], { env });
  await once(watcher, 'change');
  const hangingUp = setInterval(() => child.kill('SIGHUP'), 1);
  expect(await once(child, 'exit').finally(() => clearInterval(hangingUp))).toEqual([null, 'SIGHUP']);
  expect([readdirSync(scratch), readdirSync(out)]).toEqual([[], []]);
});

/** Root passes every permission, unless it gives up the capabilities for that. */
const AS_USER = process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];

describe.skipIf(WINDOWS)('with real permissions', () => {
  function run(...words: string[]) {
    const [command, ...rest] = [...AS_USER, process.execPath, BUILT_CLI, ...words];
    return spawnSync(command, rest, { encoding: 'utf8' });
  }

  function restrict(path: string, mode: number) {
    chmodSync(path, mode);
    onTestFinished(() => chmodSync(path, 0o755));
  }

  test('an unreadable subfolder is a warning', () => {
    const root = tempFolder();
    cpSync(sample(join(root, 'a.e57')), join(root, 'private', 'b.e57'));
    restrict(join(root, 'private'), 0);
    expect(run('info', root)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Station 1\n/),
      stderr: `warning: ${join(root, 'private')}: left out, as the folder cannot be read: permission denied\n`,
    });
  });

  test.each([
    ['.', 0o555],
    ['project.db', 0o444],
  ])('a project whose %s is read-only is listed and exported, and not changed', (name, mode) => {
    const root = tempFolder();
    const project = join(root, 'Job.scanfold');
    scanfold(['project', 'create', project, sample(join(root, 'a.e57'))]);
    restrict(join(project, name), mode);
    expect(run('project', 'list', project)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^#1 +Station 1/),
    });
    expect(run('export', project, '--to', 'las', '--out', root)).toMatchObject({ status: 0 });
    const refused = { status: 1, stderr: expect.stringContaining(`error: ${project}: the project is read-only`) };
    expect(run('project', 'remove', project, '1')).toMatchObject(refused);
    expect(run('project', 'add', project, root)).toMatchObject(refused);
    expect(readdirSync(project)).toEqual(['project.db']);
  });

  test('the read-only files that version 0.1 left beside a catalog block it no longer', () => {
    const root = tempFolder();
    const project = join(root, 'Job.scanfold');
    scanfold(['project', 'create', project, sample(join(root, 'a.e57'))]);
    writeFileSync(join(project, 'project.db-wal'), '', { mode: 0o444 });
    writeFileSync(join(project, 'project.db-shm'), Buffer.alloc(32768), { mode: 0o444 });
    expect(run('project', 'remove', project, '1')).toMatchObject({ status: 0, stderr: '' });
    expect(readdirSync(project)).toEqual(['project.db']);
  });
});
