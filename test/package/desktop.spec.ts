import { execFileSync, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { chromium, type Page } from '@playwright/test';
import { button, pixelsOf, settled, stationRows, view } from '../e2e/app-support.ts';
import { expect, test } from '../e2e/launch.ts';
import { ROOT } from '../support/paths.ts';

const LAYOUTS = {
  linux: { app: 'scanfold-app', resources: 'resources', command: 'scanfold' },
  win32: { app: 'Scanfold.exe', resources: 'resources', command: 'scanfold.cmd' },
  darwin: {
    app: 'Scanfold.app/Contents/MacOS/Scanfold',
    resources: 'Scanfold.app/Contents/Resources',
    command: 'scanfold',
  },
};

/** Builds straight into `folder`, where nothing of the checkout is within reach. */
function buildPackage(folder: string) {
  const output = join(folder, 'release');
  execSync(`npm run -s dist -- --dir "-c.directories.output=${output}"`, { cwd: ROOT, stdio: 'pipe' });
  const unpacked = join(
    output,
    readdirSync(output).find((name) => /^mac|-unpacked$/.test(name))!,
  );
  const { app, resources, command } = LAYOUTS[process.platform as keyof typeof LAYOUTS];
  return {
    app: join(unpacked, app),
    resources: join(unpacked, resources),
    command: join(unpacked, resources, 'bin', command),
  };
}

/** The fuses turn off the inspector that Playwright's Electron support needs, so this drives the page alone. */
async function startApp(app: string, words: string[], folder: string) {
  const env = { ...process.env, SCANFOLD_DATA: join(folder, 'settings') };
  const switches = ['--remote-debugging-port=0', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  const child = spawn(app, [...switches, ...words], { cwd: folder, env });
  for await (const line of createInterface(child.stderr)) {
    const address = /ws:\S+/.exec(line)?.[0];
    if (!address) continue;
    const [context] = (await chromium.connectOverCDP(address, { noDefaults: true })).contexts();
    return { child, page: context.pages()[0] ?? (await context.waitForEvent('page')) };
  }
  throw new Error('The packaged app ended before it showed a window.');
}

/** Native dialogs cannot be answered from here, so the folder reaches the preload as a dropped one would. */
async function chooseFolder(page: Page, path: string) {
  const devtools = await page.context().newCDPSession(page);
  const expression = "self.chooser = Object.assign(document.createElement('input'), { type: 'file' })";
  const { objectId } = (await devtools.send('Runtime.evaluate', { expression })).result;
  await devtools.send('DOM.setFileInputFiles', { objectId, files: [path] });
  expect(await page.evaluate('scanfold.pathsOf([...chooser.files])')).toEqual([path]);
}

test('the packaged app imports, shows and exports a scan, and brings its command', async ({ folder }) => {
  const { app, resources, command } = buildPackage(folder);
  const scanfold = (words: string) => execSync(`"${command}" ${words}`, { cwd: folder, encoding: 'utf8' }).trim();

  await test.step('fuses and native binaries', async () => {
    const wire = await getCurrentFuseWire(app);
    const { EnableNodeOptionsEnvironmentVariable, EnableNodeCliInspectArguments, OnlyLoadAppFromAsar } = FuseV1Options;
    const fuses = [EnableNodeOptionsEnvironmentVariable, EnableNodeCliInspectArguments, OnlyLoadAppFromAsar];
    expect(String.fromCharCode(...fuses.map((fuse) => wire[fuse]))).toBe('001');
    const binaries = readdirSync(resources, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.node'),
    );
    // A binding that was compiled for this very runtime may lie beside the one that SQLite ships.
    const shipped = binaries.filter((name) => !name.includes('Release'));
    expect(shipped).toEqual([1, 2, 3].map(() => expect.stringMatching(`${process.platform}-${process.arch}`)));
  });

  await test.step('the command', () => {
    scanfold('sample --out scans/hall.e57 --columns 1200 --rows 800 --stations 1');
    scanfold('export scans --to panorama --format jpg --out images');
    expect(readdirSync(join(folder, 'images'))).toEqual(['Station 1.jpg']);
    const env = { ...process.env, DISPLAY: '' };
    const printed = execFileSync(app, ['--cli', 'info', 'scans', '--json'], { cwd: folder, env, encoding: 'utf8' });
    expect(JSON.parse(printed)).toMatchObject([{ records: 960_000 }]);
  });

  await test.step('the LAZ decoder and the table of coordinate systems, which are files of their own', () => {
    const laz = join(ROOT, 'test/fixtures/las/feet.laz');
    scanfold(`export "${laz}" --to las --out metres`);
    const [{ fields }] = JSON.parse(scanfold('info metres --stats --json'));
    expect(fields[0].max).toBeCloseTo((30 * 1200) / 3937, 9);
  });

  await test.step('kernels and mapping, whose absence would only show as slowness', () => {
    const probe = `
      let kernels = 0;
      WebAssembly.Instance = class extends WebAssembly.Instance { number = ++kernels };
      require(process.argv[1]).openScans('scans').then(([scan]) => scan.summary())
        .then(() => console.log(kernels > 0, Object.keys(require.cache).some((path) => path.endsWith('koffi.node'))));`;
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', SCANFOLD_THREADS: '0', FORCE_COLOR: '0' };
    const library = join(resources, 'app.asar/out/main/index.cjs');
    expect(execFileSync(app, ['-e', probe, library], { cwd: folder, env, encoding: 'utf8' }).trim()).toBe('true true');
  });

  const { child, page } = await startApp(app, ['scans'], folder);
  const exited = once(child, 'exit');
  try {
    await expect(stationRows(page)).toHaveText([/1200 × 800/]);
    await button(page, 'Maximise Panorama').click();
    await settled(page, 1);
    const valueRanges = new Set((await pixelsOf(view(page, 'Panorama'))).map(({ r, g, b }) => `${r} ${g} ${b}`));
    expect(valueRanges.size).toBeGreaterThan(2000);

    await chooseFolder(page, join(folder, 'scans'));
    const outputs = [{ kind: 'stack', options: {} }];
    const batch = { stations: [1], outputs, pattern: '', folder: join(folder, 'scans/out'), overwrite: false };
    const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(batch) };
    expect(await page.evaluate(async (request) => (await fetch('/api/exports/start', request)).status, request)).toBe(
      200,
    );
    await expect(button(page, 'Exports: 1 done')).toBeVisible();
    expect(scanfold('diff scans/hall.e57 scans/out')).toBe('The same: 1 scan, 960,000 records.');
    await page.evaluate(() => self.close());
    expect(await exited).toEqual([0, null]);
  } finally {
    child.kill('SIGKILL');
  }
});
