import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { utmText } from '../../core/scan/utm.ts';
import { button, choose, expectAccessible, sample, scanfold } from './app-support.ts';
import { expect, test } from './launch.ts';

test('the dialog writes LAZ with a coordinate system from a file', async ({ launch, folder }) => {
  const [project, out, prj] = ['Site.scanfold', 'out', 'site.prj'].map((name) => join(folder, name));
  const [wkt, laz] = [utmText({ zone: 32, north: true }), join(out, 'Station 1.laz')];
  scanfold('project', 'create', project, sample(join(folder, 'small.e57'), 60, 30, 1));
  mkdirSync(out);
  const window = await launch([project]);
  const { page } = window;
  const dialog = page.getByRole('dialog', { name: 'Export', exact: true });
  const pick = (text: string) => {
    writeFileSync(prj, text);
    return dialog.locator('input[type=file]').setInputFiles(prj);
  };

  await button(page, 'Hide all listed stations').click();
  await page.keyboard.press('ControlOrMeta+e');
  await button(dialog, 'Add LAS').click();
  await dialog.getByRole('radio', { name: 'LAZ' }).check();
  await pick('EPSG:32632');
  await expect(dialog.getByRole('alert')).toHaveText(/must hold a coordinate system as WKT/);
  await button(dialog, 'Remove the CRS').click();
  await expect(button(dialog, 'Choose a WKT file…')).toBeVisible();
  await pick(wkt);
  await expect(dialog).toContainText('UTM zone 32N');
  await choose(window, button(dialog, 'Choose…'), 'folder', out);
  await expectAccessible(page);
  await button(dialog, /^Export \d/).click();
  await expect.poll(() => existsSync(laz)).toBe(true);
  expect(readFileSync(laz, 'latin1')).toContain(wkt);
});
