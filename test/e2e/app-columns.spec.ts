import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { button, choose, expectAccessible, sample, settled, stationRows } from './app-support.ts';
import { expect, test } from './launch.ts';

const survey = (east: number) =>
  Array.from({ length: 400 }, (_, at) => {
    const place = [4320900 + (at % 20) / 4, east + at / 40, 170 + Math.sin(at / 30)];
    return `${101 + at},${place.map((metres) => metres.toFixed(3))},${(at * 37) % 2000},${['KERB', 'WALL'][at % 2]}\n`;
  }).join('');

test('a folder gives all its clouds, and their guessed columns can be set', async ({ launch, folder }) => {
  const scans = join(folder, 'scans');
  mkdirSync(scans);
  writeFileSync(join(scans, 'east.xyz'), survey(289830));
  writeFileSync(join(scans, 'west.xyz'), survey(289800));
  writeFileSync(join(scans, 'notes.csv'), 'X,Y,Intensity\n1,2,3\n');
  sample(join(scans, 'z.e57'), 20, 10, 1);
  const window = await launch();
  const { page } = window;
  const [messages, dialog] = [page.getByRole('log'), page.getByRole('dialog')];

  await choose(window, button(page, /New project/), 'new', join(folder, 'Site.scanfold'));
  await button(page, /^Import a folder/).first();
  await choose(window, button(page, /^Import a folder/).first(), 'folder', scans);

  await expect(messages).toContainText('The columns of 2 files were guessed');
  await expect(stationRows(page)).toHaveCount(3);
  await page.getByRole('tab', { name: 'Station' }).click();
  await button(page.getByRole('main'), 'Columns…').click();
  await expect(dialog.getByRole('row').nth(1)).toHaveText(/101\s*4320900.000\s*289830.000/);
  await dialog.getByLabel('Column 4').selectOption('Leave out');
  await expect(dialog.getByRole('status')).toHaveText('No column is z.');
  await expect(button(dialog, 'Read again')).toBeDisabled();
  await dialog.getByLabel('Column 4').selectOption('Z');
  await dialog.getByLabel('Column 2').selectOption('Y');
  await dialog.getByLabel('Also for 1 other file').check();
  await expectAccessible(page);
  await button(dialog, 'Read again').click();
  await stationRows(page).nth(1).click();
  await expect(page.getByText('point_number, y, x, z, intensity, skip')).toBeVisible();
  await settled(page);
  await expect(page.getByText(/X\s+289,?800\.000/)).toBeVisible();

  await choose(window, button(page, 'Import'), 'file', join(scans, 'notes.csv'));
  await expect(messages).toContainText(/1 file not imported.*no column is z/s);
  await button(messages, 'Columns…').last().click();
  await dialog.getByLabel('Column 3').selectOption('Z');
  await button(dialog, 'Import').click();
  await expect(stationRows(page)).toHaveCount(4);
});
