import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import type { Page } from '@playwright/test';
import { writeRoom } from '../support/room.ts';
import { button, choose, expectAccessible, placeInRoom, settled, stationRows, view } from './app-support.ts';
import { expect, test } from './launch.ts';

const DEGREE = Math.PI / 180;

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
    const [height, preview] = [dialog.getByLabel('Height'), dialog.getByRole('img', { name: 'Preview' })];
    await expect(height).toHaveAttribute('placeholder', '71.20', { timeout: 30_000 });
    await expect(preview).toContainText(/Station 2.*10.000 m.*=East, west.*Scale 1:50 on A3/s);
    await expectAccessible(page);
    await choose(window, button(page, 'Export…'), 'new', join(folder, 'plan.pdf'));
    await expect(page.getByText('Saved plan.pdf')).toBeVisible({ timeout: 30_000 });

    await page.getByRole('button', { name: 'Export floor plan…' }).click();
    await height.fill('80');
    await expect(dialog.getByRole('status')).toContainText('The section meets nothing at a height of 80 m');
    await dialog.getByLabel('Section', { exact: true }).selectOption({ label: 'Vertical, from the right' });
    await expect(preview).toContainText('looking west');
    await dialog.getByLabel('Section', { exact: true }).selectOption({ index: 0 });
    await height.fill('71');
    await dialog.getByRole('radio', { name: 'PNG' }).check();
    await dialog.getByLabel('Pixel size').fill('0.3');
    await choose(window, button(page, 'Export…'), 'new', join(folder, 'plan.png'));
    await expect(page.getByText('Saved plan.png')).toBeVisible();
    await expect(dialog).toBeHidden();
    const [dx, , , dy, left, north] = readFileSync(join(folder, 'plan.pgw'), 'utf8').split('\n').map(Number);
    const image = new Transformer(readFileSync(join(folder, 'plan.png')));
    const [{ width }, greys] = [await image.metadata(), await image.rawPixels()];
    const greyAt = (x: number, y: number) => greys[Math.round((y - north) / dy) * width + Math.round((x - left) / dx)];
    expect([dx, greyAt(558305, 5240801), greyAt(558299, 5240796), greyAt(558300, 5240800)]).toEqual([0.3, 0, 0, 255]);
  });

  const towards = (x: number, y: number, z: number) => {
    const [azimuth, elevation] = [Math.atan2(y, x), Math.atan2(z - 1.5, Math.hypot(x, y))];
    return placeInRoom(view(page, 'Panorama'), 180 - azimuth / DEGREE, 90 - elevation / DEGREE);
  };
  const clickAt = async (x: number, y: number, z: number) => page.mouse.click(...(await towards(x, y, z)));
  const dragAlong = async (...path: [number, number][]) => {
    await page.mouse.move(...path[0]);
    await page.mouse.down();
    for (const spot of path.slice(1)) await page.mouse.move(...spot, { steps: 2 });
    await page.mouse.up();
  };

  await test.step('a fitted corner, a plane, an axis, a dragged end and a hidden measurement', async () => {
    await page.getByRole('combobox', { name: 'Snap to' }).selectOption('Auto');
    await button(page, 'Angle').click();
    await clickAt(5, 2.5, 2);
    await clickAt(5, 3.95, 1.4);
    await clickAt(3.5, 4, 1.9);
    await button(page, 'From plane').click();
    await clickAt(-1, 1.5, 0);
    await clickAt(-2, -1, 3);
    await button(page, 'Distance').click();
    await clickAt(1, 4, 1.2);
    await page.keyboard.press('y');
    await clickAt(-1, -4, 2);
    await expect(items).toContainText([
      /90.00°\s*Snapped to\s*Plane, edge, plane/,
      /From plane\s*3.000 m/,
      /Along Y\s*8.000 m/,
    ]);
    await button(page, 'Navigate').click();
    await dragAlong(await towards(-2, -1, 3), await towards(-1.5, -1.5, 0));
    await expect(items.nth(2)).toContainText(/From plane\s*0.000 m/);
    await button(page, 'Hide Angle 1').click();
    await expect(button(page, 'Show Angle 1')).toBeVisible();
  });

  await test.step('the clipping box is fitted and kept, and Delete hides what a lasso leaves out', async () => {
    await button(page, 'Show all views').click();
    await page.getByRole('tab', { name: 'View' }).click();
    await button(page, 'Clipping').click();
    await page.getByLabel('Clipping box').check();
    await page.getByLabel('Box heading').fill('10');
    await page.keyboard.press('Enter');
    await button(page, 'Fit to walls').click();
    await expect(page.getByLabel('Box heading')).toHaveValue(/^-?0(\.0\d)?$/);
    await expect(page.getByLabel('Box size X')).toHaveValue(/^10\.[23]/);
    await button(page, 'Keep inside').click();
    await settled(page);
    const { x, y, width, height } = (await view(page, '3D').boundingBox())!;
    const spot = (across: number, down: number): [number, number] => [x + across * width, y + down * height];
    await button(page, 'Select with a lasso').click();
    await dragAlong(spot(0.05, 0.3), spot(0.6, 0.3), spot(0.6, 0.9), spot(0.05, 0.9));
    await page.keyboard.press('i');
    await page.keyboard.press('Delete');
    await page.getByRole('tab', { name: 'Clean' }).click();
    await stationRows(page).last().click();
    const edits = page.getByRole('list', { name: 'Edits' }).getByRole('listitem');
    await expect(edits).toContainText(['Keep inside a box', 'Hide by inverted lasso in 3D']);
    await expect(stationRows(page)).toHaveCount(2);
  });
  // The browser logs the refusal of the empty slice.
  expect(window.errors.filter((error) => !error.includes('status of 4'))).toEqual([]);
});
