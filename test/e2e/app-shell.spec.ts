import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import { button, choose, expectAccessible, sample, settled, stationRows } from './app-support.ts';
import { chromiumPath, electronPath, expect, test } from './launch.ts';

/** Files from a file input have real paths, as those dragged from a file manager do. */
async function drop(page: Page, paths: string[]) {
  const input = await page.evaluateHandle(() =>
    Object.assign(document.createElement('input'), { type: 'file', multiple: true }),
  );
  await input.setInputFiles(paths);
  await input.evaluate(({ files }) => {
    const dataTransfer = new DataTransfer();
    for (const file of files!) dataTransfer.items.add(file);
    window.dispatchEvent(new DragEvent('drop', { dataTransfer, cancelable: true }));
  });
}

test('dropped files open at once, and the list of 1,000 stations works by keyboard', async ({ launch, folder }) => {
  test.skip(!electronPath, 'A browser hides the paths of dropped files.');
  const scan = '1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 0.5\n';
  writeFileSync(join(folder, 'set.ptx'), scan.repeat(1000));
  writeFileSync(join(folder, 'broken.e57'), 'ASTM-E57');
  const window = await launch();
  const { page } = window;
  const rows = stationRows(page);
  const list = page.getByRole('grid', { name: 'Stations' });
  const messages = page.getByRole('log');

  await button(page, /Open scans/).waitFor();
  await drop(page, [join(folder, 'broken.e57'), join(folder, 'set.ptx')]);
  await expect(messages).toContainText(/1 file not imported.*broken\.e57/s);
  await expect(list).toHaveAttribute('aria-rowcount', '1000');
  await button(page, /^Cancel: Indexing/).click();
  expect(await rows.count()).toBeLessThan(40);

  await list.press('End');
  await expect(rows.last()).toHaveText(/set 1000\s*Not indexed/);
  await expect(button(page, 'Resume indexing')).toBeVisible();
  await expectAccessible(page);
  for (const key of ['Shift+ArrowUp', 'Shift+ArrowUp', 'Delete']) await list.press(key);
  await expect(list).toHaveAttribute('aria-rowcount', '997');
  await button(messages, 'Undo').click();
  await expect(list).toHaveAttribute('aria-rowcount', '1000');

  await page.keyboard.press('ControlOrMeta+f');
  await expect(page.getByRole('searchbox')).toBeFocused();
  await page.keyboard.type('set 100');
  for (let times = 0; times < 2; times++) {
    await button(page, 'Sort').click();
    await page.getByRole('menuitem', { name: 'Name' }).click();
    await expect(page.getByRole('menu')).toBeHidden();
  }
  await expect(rows).toHaveText([/set 1000/, /set 100\s/]);

  await window.electron!.evaluate(({ Menu }) => Menu.getApplicationMenu()!.getMenuItemById('shortcuts')!.click());
  await expect(page.getByRole('dialog', { name: 'Mouse and keyboard' })).toContainText('Find Station');
  await page.keyboard.press('Escape');
  await choose(window, button(page, 'Save as project…'), 'new', join(folder, 'Kept'));
  await expect(page).toHaveTitle('Kept – Scanfold');
  expect(existsSync(join(folder, 'Kept.scanfold', 'project.db'))).toBe(true);
  expect(window.errors).toEqual([]);
});

test('in a browser, menus and a file chooser stand in for the native ones', async ({ launch, folder }) => {
  test.skip(!chromiumPath, 'There is no Chromium on PATH.');
  const [scans, moved] = [join(folder, 'scans'), join(folder, 'archive')];
  mkdirSync(scans);
  sample(join(scans, 'hall.e57'), 90, 40, 2);
  const window = await launch([], 'browser');
  const { page } = window;
  const menu = async (name: string, item: RegExp) => {
    await page.getByRole('menubar').getByText(name).click();
    return page.getByRole('menuitem', { name: item });
  };

  await choose(window, await menu('File', /Import Folder/), 'folder', scans);
  await settled(page, 2);
  await (await menu('File', /Import Files/)).click();
  await expect(page.getByRole('dialog').getByRole('button', { name: /hall\.e57/ })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole('button', { name: /hall\.e57/ }).dblclick();
  await expect(page.getByRole('log')).toContainText('1 file already in the project');

  await (await menu('File', /Close Project/)).click();
  await expect(page.getByRole('list', { name: 'Recent projects' })).toContainText('Not saved yet');
  renameSync(scans, moved);
  await page.getByRole('button', { name: /^Untitled/ }).click();
  await expect(stationRows(page)).toHaveText([/Source missing/, /Source missing/]);
  await page.getByRole('tab', { name: 'Station' }).click();
  await choose(window, button(page, 'Relink…'), 'file', join(moved, 'hall.e57'));
  await expect(stationRows(page)).toHaveText([/90 × 40/, /90 × 40/]);
  // Messages lie over the end of the inspector.
  await button(page, 'Metadata').press('Enter');
  await expect(page.getByRole('tabpanel')).toContainText(/sensorModel\s*Simulated scanner/);

  const version = page.getByRole('combobox', { name: 'Version' });
  await page.getByRole('tab', { name: 'Clean' }).click();
  for (const name of ['Write images', 'Load back']) await button(page, name).click();
  await expect(page.getByRole('log')).toContainText('no version was made');
  const stack = (await page.getByTitle(/\.stack$/).getAttribute('title'))!;
  const mask = new Uint8Array(90 * 40).fill(1, 90 * 5);
  writeFileSync(join(stack, 'mask.png'), encodePng({ width: 90, height: 40, channels: 1, depth: 8 }, mask));
  await button(page, 'Load back').click();
  await expect(page.getByRole('dialog')).toContainText(/mask.png changed in 450 cells\s*450 points removed/);
  await expectAccessible(page);
  await button(page.getByRole('dialog'), 'Load').click();
  await expect(version.locator('option:checked')).toHaveText(/^Images 1/);
  await Promise.all([page.waitForResponse(/version$/), version.selectOption({ label: 'Original' })]);
  await button(page, 'Undo change of version').click();
  await expect(version.locator('option:checked')).toHaveText(/^Images 1/);

  await (await menu('File', /Close Project/)).click();
  await button(page, 'Discard Untitled').click();
  await button(page.getByRole('dialog'), 'Discard').click();
  await expect(page.getByRole('list', { name: 'Recent projects' })).toBeHidden();
  // The chooser first tried the folder that had been moved away.
  expect(window.errors).toEqual([expect.stringContaining('422')]);
});
