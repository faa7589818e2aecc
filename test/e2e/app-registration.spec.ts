import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { anglesOf, applyPose, invertPose, type Matrix, type Pose, type Vector } from '../../core/scan/pose.ts';
import { poseGap, relativePose } from '../../core/registration/pure/rigid.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { noSites, sitePath } from '../support/paths.ts';
import {
  button,
  choose,
  expectAccessible,
  pixelsOf,
  placeInRoom,
  ROOM,
  scanfold,
  settled,
  stationRows,
} from './app-support.ts';
import { expect, test } from './launch.ts';

const notice = (page: Page) => page.getByRole('region', { name: 'Unregistered stations' });
const groups = (page: Page) => page.getByRole('region', { name: 'Groups' });
const plot = (page: Page, name: string) => page.getByRole('application', { name, exact: true });
const openPage = (page: Page) => page.getByRole('radio', { name: 'Registration' }).check();
const listed = (page: Page, name: string) => groups(page).getByRole('listitem').getByText(name, { exact: true });
const rowsOf = (page: Page, table: string) => page.getByRole('table', { name: table }).locator('tbody tr');
const posesIn = (project: string): Pose[] =>
  JSON.parse(scanfold('project', 'list', project, '--json')).map(({ pose }: { pose: Pose }) => pose);

async function centreOf(target: Locator): Promise<[number, number]> {
  const { x, y, width, height } = (await target.boundingBox())!;
  return [x + width / 2, y + height / 2];
}

async function drag(page: Page, from: [number, number], to: [number, number]) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 3 });
  await page.mouse.up();
}

test('registers the garage, undoes that, and finds it again after a restart', async ({ launch, folder }) => {
  test.skip(noSites);
  const project = join(folder, 'Garage.scanfold');
  scanfold('project', 'create', project, sitePath('garage'));
  const first = await launch([project]);
  let { page } = first;
  await expect(notice(page)).toContainText('13 stations share one place');

  await test.step('a merged export of raw stations warns', async () => {
    await button(page, 'Export').click();
    const dialog = page.getByRole('dialog');
    await button(dialog, 'Add E57').click();
    await expect(dialog.getByRole('alert')).toHaveCount(0);
    await dialog.getByRole('checkbox', { name: 'Merge stations' }).last().check();
    await expect(dialog.getByRole('alert')).toContainText('13 stations share one place');
    await button(dialog, 'Cancel').click();
  });

  await test.step('a cancelled run changes nothing', async () => {
    await button(notice(page), 'Register').click();
    await expect(groups(page).getByRole('progressbar', { name: 'Registering' })).toBeVisible();
    await button(groups(page), 'Cancel').click();
    await expect(button(groups(page), 'Register')).toBeEnabled();
    await expect(button(page, 'Undo')).toBeDisabled();
    // The browser logs the reply that says so.
    expect(first.errors.splice(0)).toEqual([expect.stringContaining('422')]);
  });

  await button(groups(page), 'Register').click();
  await expect(groups(page)).toContainText('All 13 stations form one group', { timeout: 180_000 });
  await expect(button(groups(page), 'Register')).toBeEnabled();
  const links = await rowsOf(page, 'Links').count();
  expect(links).toBeGreaterThanOrEqual(12);

  await test.step('a link shows its stations in two colours', async () => {
    await button(page, '03 – 04').click();
    await expect(plot(page, 'Slice')).toHaveAttribute('aria-busy', 'false');
    const pixels = await pixelsOf(plot(page, 'Slice'));
    expect(pixels.filter(({ r, b }) => b - r > 80).length).toBeGreaterThan(500);
    expect(pixels.filter(({ r, b }) => r - b > 80).length).toBeGreaterThan(500);
  });

  await button(page, /^Undo registration/).click();
  await expect(groups(page)).toContainText('13 stations share one place');
  await expect(page.getByText('No links yet')).toBeVisible();
  expect(posesIn(project).flatMap(({ translation }) => translation)).toEqual(Array(39).fill(0));
  await button(page, /^Redo registration/).click();
  await expect(rowsOf(page, 'Links')).toHaveCount(links);
  expect(first.errors).toEqual([]);
  await first.close();

  const second = await launch([project]);
  ({ page } = second);
  await expect(stationRows(page).first()).toBeVisible();
  await expect(notice(page)).toBeHidden();
  await openPage(page);
  await expect(groups(page)).toContainText('All 13 stations form one group');
  await expect(rowsOf(page, 'Links')).toHaveCount(links);
  await expect(button(page, 'Draw the walls')).toBeHidden();

  await test.step('a station without a grid gets a panorama to pick in', async () => {
    await button(page, 'Match points').click();
    await button(page.getByRole('region', { name: 'Moves' }), 'Make the panorama').click();
    await expect(plot(page, 'Panorama of 00')).toHaveAttribute('aria-busy', 'false');
    await plot(page, 'Panorama of 00').click();
    await expect(page.getByText('Now click point 1 in 01.')).toBeVisible();
  });

  const { poses } = JSON.parse(readFileSync(sitePath('garage.json'), 'utf8'));
  const truth = Object.values<number[][]>(poses).map((rows) => ({
    matrix: rows.slice(0, 3).flatMap((row) => row.slice(0, 3)) as Matrix,
    translation: rows.slice(0, 3).map((row) => row[3]) as Vector,
  }));
  const found = posesIn(project);
  const gaps = found.map((pose, at) => poseGap(relativePose(found[0], pose), relativePose(truth[0], truth[at])).shift);
  expect(Math.max(...gaps)).toBeLessThan(0.07);
  expect(second.errors).toEqual([]);
});

test('places stations by hand, judges links and fits the site to control', async ({ launch, folder }) => {
  const size = { columns: 2 * ROOM.columns, rows: 2 * ROOM.rows, stations: 3 };
  const [raw, project] = [join(folder, 'raw.e57'), join(folder, 'Hall.scanfold')];
  scanfold('sample', '--unregistered', '--out', raw, ...Object.entries(size).map(([name, n]) => `--${name}=${n}`));
  scanfold('project', 'create', project, raw);
  const truth = sampleScans(size).map(({ header }) => header.pose);
  const [fixed, matched, dragged] = ['Station 1', 'Station 2', 'Station 3'];
  const window = await launch([project]);
  const { page } = window;
  const errorOf = (at: number) => {
    const poses = posesIn(project);
    return poseGap(relativePose(poses[0], poses[at]), relativePose(truth[0], truth[at])).shift;
  };
  /** Clicks where a station sees this point of the hall. */
  const aim = async (station: number, point: Vector) => {
    const panorama = plot(page, `Panorama of ${[fixed, matched][station]}`);
    await expect(panorama).toHaveAttribute('aria-busy', 'false');
    const [x, y, z] = applyPose(invertPose(truth[station]), point);
    const [azimuth, elevation] = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))].map((a) => (a * 180) / Math.PI);
    await page.mouse.click(...(await placeInRoom(panorama, 180 - azimuth, 90 - elevation)));
  };
  const posts: Vector[] = [
    [0, 1, 6],
    [6, 1, 6],
    [4, -0.5, 0],
  ];
  await button(notice(page), 'Review').click();

  await test.step('matching points place a station', async () => {
    await listed(page, matched).click();
    await button(page, 'Match points').click();
    await expect(button(page, 'Place and refine')).toBeDisabled();
    for (const [at, point] of posts.entries()) {
      for (const side of [0, 1]) {
        await aim(side, point);
        await expect(rowsOf(page, 'Pairs').nth(at).getByText(/^Row/)).toHaveCount(side + 1);
      }
    }
    await settled(page);
    await expectAccessible(page);
    await button(page, 'Place and refine').click();
    await expect(rowsOf(page, 'Links')).toHaveCount(1);
    expect(errorOf(1)).toBeLessThan(0.01);
  });

  await test.step('so does dragging and turning it on the map', async () => {
    await listed(page, dragged).click();
    await button(page, 'Move and turn').click();
    const wanted = relativePose(truth[0], truth[2]);
    const ring = plot(page, 'Site map').locator('.ring');
    await expect(button(page, 'Refine from here')).toBeEnabled();
    let [x, y] = await centreOf(ring);
    await drag(page, [x, y], [x + 50, y]);
    const scale = 50 / Number(await page.getByLabel('Shift along X').inputValue());
    const goal: [number, number] = [x + scale * wanted.translation[0] + 5, y - scale * wanted.translation[1]];
    await drag(page, [x + 50, y], goal);
    [x, y] = goal;
    const turn = (anglesOf(wanted)[2] * Math.PI) / 180 + 0.02;
    await drag(page, [x + 70, y], [x + 70 * Math.cos(turn), y - 70 * Math.sin(turn)]);
    await button(page, 'Refine from here').click();
    await expect(groups(page)).toContainText('All 3 stations form one group');
    expect(errorOf(2)).toBeLessThan(0.01);
  });

  await test.step('rejected links part a station from its group, and a locked one cannot be moved', async () => {
    for (const other of [fixed, matched]) await button(page, `Reject ${other} – ${dragged}`).click();
    await expect(page.getByRole('list', { name: 'Not placed' })).toContainText(dragged);
    await button(page, /^(Dark|Light) theme/).click();
    await button(page, `${fixed} – ${dragged}`).click();
    await page.getByRole('radio', { name: 'Along' }).check();
    await settled(page);
    await expectAccessible(page);
    await button(page, `Accept ${fixed} – ${dragged}`).click();
    await expect(groups(page)).toContainText('All 3 stations form one group');
    await button(page, `Lock ${dragged}`).click();
    await expect(button(page, 'Move and turn')).toBeDisabled();
    await button(page, /^Undo lock/).click();
  });

  await test.step('squaring up lays the walls along the axes', async () => {
    await button(page, 'Square up').click();
    await expect(button(page, /^Undo squaring up/)).toBeVisible();
    const off = anglesOf(posesIn(project)[0])[2] - anglesOf(truth[0])[2];
    expect(Math.abs(off - 90 * Math.round(off / 90))).toBeLessThan(0.3);
  });

  await test.step('control with north first moves the site into its grid', async () => {
    const marks: Vector[] = [
      [0, 2, 0],
      [-4, 0, 0],
      [-1, -2, 0],
    ];
    const lines = marks.map(([x, y, z], at) => `CP${at + 1};${5_400_000 + y},0;${512_000 + x},0;${300 + z},0`);
    writeFileSync(join(folder, 'control.csv'), lines.join('\r\n'));
    await page.getByRole('tab', { name: 'Control' }).click();
    await choose(window, button(page, 'Load coordinates…'), 'file', join(folder, 'control.csv'));
    await page.getByRole('radio', { name: 'North, then east' }).check();
    await expect(rowsOf(page, 'The first points').first()).toHaveText(/CP1\s*512000.000\s*5400002.000/);
    await button(page, 'Load 3 points').click();
    await listed(page, fixed).click();
    for (const [at, mark] of marks.entries()) {
      await button(page, at < 2 ? `Pick CP${at + 1}` : 'Pick points').click();
      await aim(0, mark);
      await expect(page.getByLabel('Name of the point')).toHaveCount(at + 1);
    }
    await page.getByLabel('Name of the point').last().fill('cp3');
    await button(page, 'Done').click();
    await expect(page.getByText(/^3 points · RMS/)).toBeVisible();
    await button(page, 'Fit to control').click();
    await expect(page.getByText(/^3 points · RMS \d\d?\.\d mm/)).toBeVisible();
    const [{ translation }] = posesIn(project);
    expect(translation).toEqual([511_998.5, 5_400_000.6, 301.5].map((value) => expect.closeTo(value, 1)));
    await expectAccessible(page);
  });

  await choose(window, button(page, 'Save report…'), 'new', join(folder, 'report.html'));
  await expect(page.getByText('Saved report.html')).toBeVisible();
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('5400002.000');
  expect(window.errors).toEqual([]);
});
