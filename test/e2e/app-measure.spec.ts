import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import type { Page } from '@playwright/test';
import { writeRoom } from '../support/room.ts';
import { button, choose, expectAccessible, placeInRoom, view } from './app-support.ts';
import { expect, test } from './launch.ts';

const clickPixel = async (page: Page, x: number, y: number) =>
  page.mouse.click(...(await placeInRoom(view(page, 'Panorama'), x + 0.5, y + 0.5)));

test('measures the room from wall to wall, and exports the results and a floor plan', async ({ launch, folder }) => {
  const window = await launch([await writeRoom(folder)]);
  const { page } = window;
  const items = page.getByRole('list', { name: 'Measurements' }).getByRole('listitem');

  await test.step('distances', async () => {
    await page.getByRole('tab', { name: 'Measure' }).click();
    await page.getByRole('button', { name: 'Maximise Panorama' }).click();
    await expect(async () => {
      await clickPixel(page, 179, 89);
      await expect(page.getByRole('contentinfo')).toContainText(/Row 60\s*Column 179/, { timeout: 1000 });
    }).toPass({ timeout: 60_000 });
    await page.getByRole('button', { name: 'Distance', exact: true }).click();
    await clickPixel(page, 0, 89);
    await clickPixel(page, 179, 89);
    await clickPixel(page, 90, 74);
    await clickPixel(page, 269, 74);
    await expect(items).toContainText([/Length\s*10.000 m\s*Horizontal\s*10.000 m/, /Length\s*8.000 m/]);
  });

  await test.step('names, feet, deletion and CSV', async () => {
    await items.first().getByRole('textbox').fill('=East, west');
    await page.keyboard.press('Enter');
    await page.getByRole('button', { name: 'Delete Distance 2' }).click();
    await expect(items).toHaveCount(1);
    await page.getByRole('radio', { name: 'Feet' }).check();
    await expect(items).toContainText(['32.808 ft']);
    await expectAccessible(page);
    await choose(window, button(page, 'Export as CSV'), 'new', join(folder, 'room.csv'));
    await expect(page.getByText('Saved room.csv')).toBeVisible();
    const [headings, first, second] = readFileSync(join(folder, 'room.csv'), 'utf8').split('\r\n');
    expect(headings).toContain('Z (ft),Length (ft)');
    expect(first).toMatch(/^"'=East, west",distance,1,Station 1,60,0,[\d.,]+,32.808399,/);
    expect(second).toContain(',2,Station 1,60,179,');
    await page.getByRole('radio', { name: 'Metres' }).check();
  });

  await test.step('floor plan', async () => {
    await page.getByRole('button', { name: 'Export floor plan…' }).click();
    const dialog = page.getByRole('dialog', { name: 'Export floor plan' });
    const [top, bottom] = ['Top', 'Bottom'].map((end) => dialog.getByLabel(`${end} of the slice`));
    await expect(top).toHaveValue('71.8');
    await bottom.fill('80');
    await expect(dialog.getByRole('status')).toContainText('must lie above its bottom');
    await expect(dialog.getByRole('button', { name: 'Export…' })).toBeDisabled();
    await top.fill('81');
    await choose(window, button(page, 'Export…'), 'new', join(folder, 'plan.png'));
    await expect(dialog.getByRole('status')).toContainText('There is no point between the heights 80 m and 81 m');
    await expectAccessible(page);

    await bottom.fill('70.5');
    await top.fill('71.5');
    await dialog.getByLabel('Pixel size').fill('0.3');
    await expect(dialog.getByRole('status')).toContainText('about 34 × 27 pixels');
    await choose(window, button(page, 'Export…'), 'new', join(folder, 'plan.png'));
    await expect(page.getByText('Saved plan.png')).toBeVisible();
    await expect(dialog).toBeHidden();
    const [dx, , , dy, left, north] = readFileSync(join(folder, 'plan.pgw'), 'utf8').split('\n').map(Number);
    const image = new Transformer(readFileSync(join(folder, 'plan.png')));
    const [{ width }, greys] = [await image.metadata(), await image.rawPixels()];
    const greyAt = (x: number, y: number) => greys[Math.round((y - north) / dy) * width + Math.round((x - left) / dx)];
    expect([dx, greyAt(558305, 5240801), greyAt(558299, 5240796), greyAt(558300, 5240800)]).toEqual([0.3, 0, 0, 255]);
  });
  // The browser logs the refusal of the empty slice.
  expect(window.errors.filter((error) => !error.includes('status of 4'))).toEqual([]);
});
