import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readPly } from '../../core/library/ply/index.ts';
import { noSites, sitePath } from '../support/paths.ts';
import { button, choose, scanfold, settled, stationRows } from './app-support.ts';
import { expect, test } from './launch.ts';

const SPACING = 0.2;

test('takes the raw garage to one clean, thinned cloud', async ({ launch, folder }, info) => {
  test.skip(noSites);
  test.setTimeout(600_000);
  const [project, out] = [join(folder, 'Garage.scanfold'), join(folder, 'out')];
  scanfold('project', 'create', project, sitePath('garage'));
  mkdirSync(out);
  const window = await launch([project]);
  const { page } = window;
  const patient = expect.configure({ timeout: 240_000 });
  const tab = (name: string) => page.getByRole('tab', { name }).click();
  const numberIn = async (pattern: RegExp) =>
    Number(/[\d,]+/.exec((await page.getByText(pattern).textContent())!)![0].replaceAll(',', ''));

  /** With SCANFOLD_TEST_PICTURES, each step is left among the test's results in both themes. */
  const step = (name: string, work: () => Promise<void>) =>
    test.step(name, async () => {
      await work();
      for (const turn of process.env.SCANFOLD_TEST_PICTURES ? [1, 2] : []) {
        await settled(page);
        await page.screenshot({ path: info.outputPath(`${name} ${turn}.png`) });
        await button(page, /^(Dark|Light) theme/).dispatchEvent('click');
      }
    });
  const preview = async (filter: string, spacing?: number) => {
    await tab('Clean');
    await page.getByRole('radio', { name: filter }).check();
    if (spacing) await page.getByLabel('Spacing').fill(String(spacing));
    await patient(page.getByText(/^Hides [\d,]+ points in 13 stations$/)).toBeVisible();
  };

  await step('register', async () => {
    await button(page.getByRole('region', { name: 'Unregistered stations' }), 'Register').click();
    await patient(page.getByRole('region', { name: 'Groups' })).toContainText('All 13 stations form one group');
    await button(page, 'Square up').click();
    await expect(button(page, /^Undo squaring up/)).toBeVisible();
  });

  await step('recover grids', async () => {
    await page.getByRole('radio', { name: 'Views' }).check();
    await button(page, 'For all 13 without one').click();
    await patient(page.getByText('No panorama')).toBeHidden();
    // Without a graphics card, drawing 13 stations takes as long as all the rest.
    if (!process.env.SCANFOLD_TEST_PICTURES) await page.keyboard.press('ControlOrMeta+2');
    await patient(stationRows(page).filter({ hasText: 'no grid' })).toHaveCount(0);
    await settled(page, 13);
  });

  await step('remove passers-by', async () => {
    await stationRows(page).first().click();
    await page.keyboard.press('ControlOrMeta+a');
    await preview('Passers-by');
    const hidden = await numberIn(/^Hides \d/);
    expect(hidden).toBeGreaterThan(100);
    expect(hidden).toBeLessThan(40_000);
  });
  await button(page, 'Apply to 13 stations').click();

  const box: Record<string, number[]> = { centre: [], size: [] };
  await step('crop', async () => {
    await tab('View');
    await button(page, 'Clipping').click();
    await page.getByLabel('Clipping box').check();
    for (const [name, value] of [
      ['Box centre Z', '-1'],
      ['Box size Z', '3'],
    ]) {
      await page.getByLabel(name).fill(value);
      await page.keyboard.press('Enter');
    }
    for (const [what, values] of Object.entries(box)) {
      for (const axis of 'XYZ') values.push(Number(await page.getByLabel(`Box ${what} ${axis}`).inputValue()));
    }
    await button(page, 'Keep inside').click();
  });

  await step('thin', () => preview('Thin', SPACING));
  // The count of the first spacing may still have been showing.
  await patient.poll(() => numberIn(/^[\d,]+ stay$/).catch(() => Infinity)).toBeLessThan(200_000);
  const left = await numberIn(/^[\d,]+ stay$/);
  await button(page, 'Apply to 13 stations').click();

  await test.step('export', async () => {
    await button(page, 'Export').click();
    const dialog = page.getByRole('dialog', { name: 'Export', exact: true });
    for (const name of ['Remove Panorama', 'Add PLY']) await button(dialog, name).click();
    await dialog.getByRole('checkbox', { name: 'Merge stations' }).check();
    await choose(window, button(dialog, 'Choose…'), 'folder', out);
    if (process.env.SCANFOLD_TEST_PICTURES) await page.screenshot({ path: info.outputPath('export.png') });
    await button(dialog, /^Export 1 output/).click();
    await patient(button(page, /^Exports: 1 done$/)).toBeVisible();
  });

  const vertices = (await readPly(join(out, 'Garage.ply'))).element('vertex');
  const [x, y, z, station] = ['x', 'y', 'z', 'station'].map((name) => Array.from(vertices.array(name)));
  expect(x).toHaveLength(left);
  expect(new Set(station).size).toBe(13);
  [x, y, z].forEach((values, axis) => {
    expect(values.filter((value) => Math.abs(value - box.centre[axis]) > box.size[axis] / 2 + 0.001)).toEqual([]);
  });
  const cubes = new Set(x.map((_, i) => [x, y, z].map((values) => Math.floor(values[i] / SPACING)).join()));
  expect(cubes.size / left).toBeGreaterThan(0.99);
  // Raw, no station reaches farther than 64 m. Registered, they make one hall with one floor.
  expect(x.reduce((most, _, i) => Math.max(most, Math.hypot(x[i], y[i])), 0)).toBeGreaterThan(80);
  const floor = z.toSorted((a, b) => a - b)[Math.floor(0.2 * left)];
  expect(z.filter((height) => Math.abs(height - floor) < 0.15).length / left).toBeGreaterThan(0.4);
  // The browser logs the reply to a count that a newer one has replaced.
  expect(window.errors.filter((error) => !error.includes('422'))).toEqual([]);
});
