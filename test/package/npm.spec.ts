import { execSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from '../e2e/launch.ts';
import { ROOT } from '../support/paths.ts';

/** As a stranger has it: the machine's own Node, and none of this checkout's tools or npm's settings. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(path$|npm_(?!config_(cache|registry)))/i.test(name)),
  ),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

const run = (command: string, cwd: string) => execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();

const PROGRAM = `
import { createScan, exportScans, openScans, ScanfoldError, type ScanInfo } from 'scanfold';

async function main() {
  const scans = await openScans('site.e57');
  const info: ScanInfo = scans[0].info;
  const files: string[] = await exportScans(scans, { to: 'panorama', format: 'jpg', out: 'images' });
  const kind = await openScans('absent.e57').catch((error) => error instanceof ScanfoldError && error.kind);
  const made = createScan({ columns: { x: Float32Array.of(1, 9), y: [0, 0], z: [0, 0], level: Uint8Array.of(3, 4) } });
  const near = await made.withPose({ translation: [10, 0, 0] }).transform({ type: 'range', max: 5 }, { type: 'thin' });
  for await (const { x, level } of near.points({ fields: ['level'] }))
    console.log(info.grid?.columns, files.length, kind, x.join(), level.join());
  // @ts-expect-error An operation has only its own options.
  void (() => made.transform({ type: 'range', spacing: 1 }));
  // @ts-expect-error Were the types missing, this would compile.
  return () => exportScans(scans, { to: 'gif', out: '' });
}
void main();
`;

function installAndUse(folder: string, source: string) {
  const app = join(folder, 'app');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  run(`npm install --prefer-offline --no-audit --no-fund "${source}"`, app);

  run('npx scanfold sample --out site.e57 --columns 80 --rows 40 --stations 2', app);
  run('npx scanfold export site.e57 --to stack --out stacks', app);
  expect(run('npx scanfold diff site.e57 stacks', app)).toBe('The same: 2 scans, 6,400 records.');

  const project = spawnSync('npx scanfold project create site site.e57', {
    cwd: app,
    env,
    shell: true,
    encoding: 'utf8',
  });
  const oldNode = Number.parseInt(run('node -p process.versions.node', app)) < 22;
  expect(project).toMatchObject(
    oldNode ? { status: 1, stderr: expect.stringContaining('need Node 22') } : { status: 0 },
  );

  for (const kind of ['m', 'c']) writeFileSync(join(app, `use.${kind}ts`), PROGRAM.replace("'images'", `'${kind}'`));
  const compiler = `"${process.execPath}" "${join(ROOT, 'node_modules/typescript/bin/tsc')}"`;
  const nodeTypes = `--types node --typeRoots "${join(ROOT, 'node_modules/@types')}"`;
  run(`${compiler} --strict --module node16 --target es2022 ${nodeTypes} use.mts use.cts`, app);
  for (const kind of ['m', 'c'])
    expect(run(`node use.${kind}js`, app).replace(/\p{Cc}\[\d+m/gu, '')).toBe('80 2 io 11 3');
}

test('the npm archive gives a working command and a typed library', ({ folder }) => {
  run(`npm pack --pack-destination "${folder}"`, ROOT);
  installAndUse(folder, join(folder, readdirSync(folder)[0]));
});

test('so does an install from a git URL, which builds what is committed', ({ folder }) => {
  installAndUse(folder, `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}#${run('git rev-parse HEAD', ROOT)}`);
});
