import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { button, choose, expectAccessible, sample, scanfold, settled, stationRows, view } from './app-support.ts';
import { expect, test } from './launch.ts';

test('a project keeps its views, its export says what it lacks, and the guide opens offline', async ({
  launch,
  folder,
}) => {
  const [project, out] = [join(folder, 'Site.scanfold'), join(folder, 'out')];
  mkdirSync(out);
  scanfold('project', 'create', project, sample(join(folder, 'hall.e57'), 120, 50, 2));
  const window = await launch([project]);
  const { page } = window;
  const markerPlace = async () => {
    await settled(page, 2);
    return button(page, 'Look around from Station 2').boundingBox();
  };

  await test.step('a named view, and the last one, come back', async () => {
    await settled(page, 2);
    await button(page, 'Top').click();
    await expect(button(page, 'Orthographic')).toHaveAttribute('aria-pressed', 'true');
    const fitted = await markerPlace();
    await button(page, 'Save view').click();
    await page.getByLabel('Colour by').selectOption({ label: 'Station (in 3D)' });
    await button(page, 'Clipping').click();
    await page.getByLabel('Horizontal slice').check();
    await settled(page);
    const kept = page.waitForResponse(
      (reply) => reply.url().endsWith('/keep') && !!reply.request().postData()?.includes('"fitted":null'),
    );
    await view(page, '3D').press('ArrowLeft');
    const moved = await markerPlace();
    expect(moved).not.toEqual(fitted);
    await kept;

    await page.reload();
    await expect(page.getByLabel('Horizontal slice')).toBeChecked();
    await expect(page.getByLabel('Colour by')).toHaveValue('by station');
    expect(await markerPlace()).toEqual(moved);
    await button(page, 'View 1').click();
    await expect(page.getByLabel('Horizontal slice')).not.toBeChecked();
    expect(await markerPlace()).toEqual(fitted);
  });

  await test.step('the export leaves out what it cannot write', async () => {
    await stationRows(page).first().click();
    await button(page, 'Export').click();
    const dialog = page.getByRole('dialog');
    await button(dialog, 'Add Photos').click();
    await expect(dialog.getByRole('status')).toHaveText(/“Station 1” and “Station 2”\s+have\s+no photos/);
    await expect(dialog).toContainText(/In all about \d+ kB/);
    await choose(window, button(dialog, 'Export 2 outputs…'), 'folder', out);
    await expect(button(page, 'Exports: 2 done')).toBeVisible();
    expect(readdirSync(out).filter((name) => !name.startsWith('.'))).toEqual(['Station 1.png', 'Station 2.png']);
  });

  await test.step('F1 leads to the guide, with its pictures and links', async () => {
    await page.keyboard.press('F1');
    await expect(page.getByRole('dialog')).toContainText(/Zoom to the pointer\s*Wheel/);
    await button(page.getByRole('dialog'), 'User guide').click();
    const guide = page.getByRole('article');
    await expect(guide.getByRole('heading', { name: 'User guide' })).toBeVisible();
    for (const picture of await guide.getByRole('img').all())
      await picture.evaluate((image: HTMLImageElement) => image.decode());
    await expectAccessible(page);
    await guide.getByRole('link', { name: 'scanfold export' }).first().click();
    await expect(guide.getByRole('heading', { name: 'export', exact: true })).toBeInViewport();
  });
  expect(window.errors).toEqual([]);
});
