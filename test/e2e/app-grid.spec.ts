import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { button, expectAccessible, pixelsOf, scanfold, settled, stationRows, view } from './app-support.ts';
import { expect, noScans, scanPath, test } from './launch.ts';

test('recovers the grids of real stations with one click, and leaves a random cloud as it is', async ({
  launch,
  folder,
}) => {
  test.skip(noScans);
  const random = join(folder, 'random.ply');
  const points = Array.from({ length: 5000 }, (_, at) =>
    [1.1, 2.3, 3.7].map((seed) => (1e4 * Math.sin(at * seed + seed)) % 5).join(' '),
  );
  const properties = [...'xyz'].map((axis) => `property float ${axis}`);
  writeFileSync(
    random,
    ['ply', 'format ascii 1.0', 'element vertex 5000', ...properties, 'end_header', ...points, ''].join('\n'),
  );
  const project = join(folder, 'site.scanfold');
  scanfold('project', 'create', project, scanPath('../sites/garage/00.ply'), random);
  const { page } = await launch([project]);
  await settled(page, 2);
  await expect(page.getByText('No panorama')).toBeVisible();
  await expect(view(page, 'Panorama')).toBeHidden();
  await expect(button(page, 'Look around from the station')).toHaveAttribute('title', /Recover the grid first/);
  await button(page, 'Export').click();
  await button(page, 'Remove E57').click();
  await button(page, 'Add Mesh').click();
  await expect(page.getByRole('dialog').getByRole('status')).toHaveText(/have\s+no grid.*Recover grids/s);
  await expect(button(page, /^Export 0/)).toBeDisabled();
  await button(page, 'Cancel').click();

  await button(page, 'For all 2 without one').first().click();
  await expect(page.getByText('1 station got no grid')).toBeVisible();
  await expect(page.getByText('No panorama')).toBeHidden();
  await settled(page, 2);
  await page.getByRole('tab', { name: 'Station' }).click();
  await expect(page.getByText(/^Made, as the scanner's lattice was not found/)).toBeVisible();
  await expect(page.getByText('65,786')).toHaveCount(1);
  const shades = new Set((await pixelsOf(view(page, 'Panorama'))).map(({ g }) => g));
  expect(shades.size).toBeGreaterThan(100);
  await expectAccessible(page);
  await page.keyboard.press('Control+2');
  await settled(page);
  await page.keyboard.press('Control+2');

  await stationRows(page).nth(1).click();
  await page.getByText('Give the viewpoint or the step').click();
  for (const axis of 'XYZ') await page.getByLabel(`Viewpoint ${axis}`).fill('1');
  await button(page.getByRole('tabpanel'), 'Recover grid').click();
  await expect(page.getByText(/1, 1, 1\s+\(as given\)/)).toBeVisible();
  await button(page, "Back to the file's").click();
  await expect(page.getByText('No panorama')).toBeVisible();

  const [garage] = JSON.parse(scanfold('info', project, '--json'));
  expect(garage).toMatchObject({ records: 65_786, recoveredGrid: { lattice: false } });
});
