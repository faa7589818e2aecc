import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from '@playwright/test';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { applyOperations } from '../../../core/operations/apply.ts';
import { operationsOf } from '../../../core/operations/table.ts';
import { resolveOptions } from '../../../core/export/kinds.ts';
import { ExportBatch } from '../../../core/export/batch.ts';
import { stationOfScan } from '../../../core/export/station.ts';
import { exportTour } from '../../../core/export/tour/export.ts';
import { packDepth, unpackDepth } from '../../../core/export/tour/pure/tour.ts';
import { chromiumPath } from '../../e2e/launch.ts';
import { smallProject } from '../../project/support.ts';
import { scanfold } from '../../support/cli.ts';
import { WALLS } from '../../support/room.ts';
import { runExporter, tempFolder } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { decodeImage } from '../panorama/support.ts';
import { roomScans, STATIONS, wallColored } from './support.ts';

const NAME = '</script><img src=x onerror="document.title=1"> $& <!--';
const NOTES = 'Valve <b>7</b> & "8"\nis shut';
const [WIDTH, HEIGHT] = [400, 700];
const DEGREE = Math.PI / 180;

/** Where a pixel's ray meets the room, for a level view of 90 degrees from top to bottom. */
function pointAt(from: number[], heading: number, [x, y]: number[]) {
  const [right, up] = [(x - WIDTH / 2) / (HEIGHT / 2), (HEIGHT / 2 - y) / (HEIGHT / 2)];
  const [sine, cosine] = [Math.sin(heading * DEGREE), Math.cos(heading * DEGREE)];
  const ray = [sine + right * cosine, cosine - right * sine, up];
  const reach = Math.min(
    ...Object.values(WALLS)
      .map(({ axis, at }) => (at - from[axis]) / ray[axis])
      .filter((t) => t > 0),
  );
  return from.map((value, axis) => value + reach * ray[axis]);
}

test.skipIf(!chromiumPath && lacks('chromium'))(
  'Chromium walks and measures a tour from the disk, as a phone',
  async () => {
    const scans = await roomScans();
    scans[1].header.name = NAME;
    // This one stands behind the east wall.
    const outside = { ...scans[0].header.pose, translation: [558312, 5240800, 71.5] as [number, number, number] };
    scans.push({ ...scans[0], header: { ...scans[0].header, name: 'Next door', pose: outside, photos: [] } });
    const stations = scans.map((scan, at) => ({ ...stationOfScan(scan), notes: at === 1 ? NOTES : '' }));
    const folder = join(tempFolder(), 'a #1 100%');
    const batch = new ExportBatch(stations, { outputs: [{ kind: 'tour', options: {} }], folder, project: 'Room' });
    await batch.run();
    const root = join(folder, 'Room.tour');
    expect(batch.items).toMatchObject([{ error: null, files: [root] }]);
    const files = readdirSync(join(root, 'stations')).sort();

    const browser = await chromium.launch({ executablePath: chromiumPath, args: ['--enable-unsafe-swiftshader'] });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({
      viewport: { width: WIDTH, height: HEIGHT },
      isMobile: true,
      hasTouch: true,
      reducedMotion: 'reduce',
    });
    const [errors, requests]: string[][] = [[], []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('request', (request) => request.url().startsWith('data:') || requests.push(request.url()));
    const address = pathToFileURL(join(root, 'index.html')).href;
    const face = async (station: number, heading: number) => {
      await page.goto(`${address}#station=${station}&heading=${heading}&pitch=0&fov=90`);
      await page.waitForURL(/fov=90\.0/);
    };
    const shown = async () => {
      const { at } = decodeImage(await page.screenshot());
      return [200, 340, 560].map((y) => wallColored(at(350, y)));
    };
    const status = () => page.getByRole('status').innerText();

    await face(1, 270);
    expect(await shown()).toEqual(['ceiling', 'west', 'floor']);
    expect(requests).toEqual([address, pathToFileURL(join(root, 'stations', files[0])).href]);
    expect(await page.locator('#steps button').allTextContents()).toEqual([NAME]);

    // The plan's cone follows a drag.
    const plan = () => page.locator('#map').evaluate((map: HTMLCanvasElement) => map.toDataURL());
    const before = await plan();
    await page.mouse.move(300, 300);
    await page.mouse.down();
    await page.mouse.move(200, 300);
    await page.mouse.up();
    await page.waitForURL(/heading=286\.4/);
    expect(await plan()).not.toBe(before);

    await page.getByRole('button', { name: `Walk to ${NAME}` }).tap();
    await page.waitForURL(/station=2/);
    expect([await page.title(), await page.locator('#notes').innerText()]).toEqual([`${NAME} · Room`, NOTES]);
    expect(await page.locator('img, b').count()).toBe(0);
    await face(2, 350);
    await face(2, 75);
    expect(await shown()).toEqual(['ceiling', 'east', 'floor']);

    // On one wall, from wall to floor at 5 m, and between two stations.
    await page.getByRole('button', { name: 'Measure' }).tap();
    const picks = [
      [1, 90, 40, 300],
      [1, 90, 250, 330],
      [2, 180, 200, 380],
      [2, 75, 150, 450],
      [2, 75, 180, 340],
      [1, 270, 100, 460],
    ];
    const points: number[][] = [];
    for (const [station, heading, x, y] of picks) {
      await face(station, heading);
      await page.touchscreen.tap(x, y);
      if (points.push(pointAt(STATIONS[station - 1], heading, [x, y])) % 2) continue;
      const [dx, dy, dz] = points.at(-1)!.map((value, axis) => value - points.at(-2)![axis]);
      const measured = (await status()).match(/[\d.]+/g)!.map(Number);
      [Math.hypot(dx, dy, dz), Math.hypot(dx, dy), Math.abs(dz)].forEach((metres, at) =>
        expect(measured[at]).toBeCloseTo(metres, 2),
      );
    }
    await face(2, 0);
    await page.touchscreen.tap(200, 320);
    expect(await status()).toMatch(/Nothing was scanned/);

    rmSync(join(root, 'stations', files[2]));
    await page.getByRole('combobox').selectOption('Next door');
    await page.getByText('Next door did not load').waitFor();
    expect(requests.filter((url) => !url.startsWith('file:'))).toEqual([]);
    expect(errors).toEqual([]);
  },
);

test("the command gives a project's notes to the tour, and replaces an older tour whole", async () => {
  const { root, project } = await smallProject();
  project.catalog.setLabels(project.stations[1].id, { notes: NOTES });
  await project.close();
  const [words, tour] = [['export', project.folder, '--to', 'tour', '--out', root], join(root, 'job.tour')];
  expect(scanfold(words).stdout.trim()).toBe(tour);
  expect(readFileSync(join(tour, 'index.html'), 'utf8')).toContain(JSON.stringify(NOTES).replaceAll('<', '\\u003c'));
  expect(scanfold([...words, '--overwrite', '--station', 'Station 1', '--station-size', '2']).status).toBe(0);
  expect(readdirSync(join(tour, 'stations')).map((name) => statSync(join(tour, 'stations', name)).size < 2e6)).toEqual([
    true,
  ]);
});

test('a station without points is left out, unless it is the only one', async () => {
  const [scan] = await roomScans();
  const masks = operationsOf(resolveOptions({ kind: 'tour', options: { maxRange: 0.1 } }));
  const empty = await withJob({}, (job) => applyOperations(scan, masks, job));
  await expect(runExporter(exportTour, [empty])).rejects.toThrow(/room\.e57: scan "Station 1": the scan has no points/);
  const { warnings, path } = await runExporter(exportTour, [empty, scan]);
  expect(warnings).toContain('scan "Station 1": left out: the scan has no points');
  expect(readdirSync(path('out.tour/stations'))).toHaveLength(1);
});

test('any depth unpacks as it was', async () => {
  await fc.assert(
    fc.property(fc.uint16Array({ minLength: 32, maxLength: 32 }), (codes) => {
      expect(unpackDepth(packDepth(codes, 8))).toEqual({ width: 8, codes });
    }),
  );
});
