import { execFileSync } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import { Transformer } from '@napi-rs/image';
import type { Locator, Page } from '@playwright/test';
import { BUILT_CLI } from '../support/paths.ts';
import { expect, type Window } from './launch.ts';

export const scanfold = (...words: string[]) =>
  execFileSync(process.execPath, [BUILT_CLI, ...words], { encoding: 'utf8', stdio: 'pipe' });

export function sample(path: string, columns: number, rows: number, stations: number) {
  scanfold('sample', '--out', path, `--columns=${columns}`, `--rows=${rows}`, `--stations=${stations}`);
  return path;
}

export const button = (scope: Page | Locator, name: string | RegExp) =>
  scope.getByRole('button', { name, exact: true });

export const stationRows = (page: Page) => page.getByRole('grid', { name: 'Stations' }).getByRole('row');

export const view = (page: Page, name: '3D' | 'Panorama' | 'UV mesh') =>
  page.getByRole('application', { name: `${name} view` });

/** Waits until so many stations are indexed, and every view has drawn all that it wants to. */
export async function settled(page: Page, stations?: number) {
  const patient = expect.configure({ timeout: 120_000 });
  if (stations) await patient(stationRows(page).locator('img')).toHaveCount(stations);
  await patient(page.getByRole('progressbar')).toHaveCount(0);
  const isAtRest = async () => {
    for (let frame = 0; frame < 3; frame++) {
      await new Promise(requestAnimationFrame);
      if (document.querySelector('[aria-busy=true]')) return false;
    }
    return true;
  };
  await patient.poll(() => page.evaluate(isAtRest), { intervals: [50] }).toBe(true);
}

/** Clicks something that asks for a path, and answers: through the native dialog, or in the browser's chooser. */
export async function choose(window: Window, asker: Locator, what: 'file' | 'folder' | 'new', path: string) {
  if (window.electron) await window.answerDialogs(path);
  await asker.click();
  if (window.electron) return;
  const chooser = window.page.getByRole('dialog').last();
  const folder = chooser.getByLabel('Folder', { exact: true });
  await expect(folder).not.toHaveValue('');
  await folder.fill(what === 'folder' ? path : dirname(path));
  await folder.press('Enter');
  await expect(chooser.getByRole('list')).toHaveAttribute('aria-label', `In ${await folder.inputValue()}`);
  if (what === 'file')
    await chooser
      .getByRole('button', { name: basename(path) })
      .first()
      .click();
  if (what === 'new') await chooser.getByLabel('Name', { exact: true }).fill(basename(path));
  await button(chooser, /^(Open|Save|Choose this folder)$/).click();
}

export async function expectAccessible(page: Page) {
  // Electron cannot open the extra page that the default mode needs.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(' ')}`)).toEqual([]);
}

/** A screenshot as a list of pixels, with their places in the page. */
export async function pixelsOf(target: Locator) {
  const [box, image] = [(await target.boundingBox())!, new Transformer(await target.screenshot({ scale: 'css' }))];
  const [{ width, height }, bytes] = [await image.metadata(), await image.rawPixels()];
  const channels = bytes.length / (width * height);
  return Array.from({ length: width * height }, (_, at) => {
    const [r, g, b] = bytes.subarray(at * channels);
    return { x: box.x + (at % width), y: box.y + Math.floor(at / width), r, g, b };
  });
}

export const ROOM = { columns: 360, rows: 150 };

/** Where a pixel of the room's panorama lies in the page, in a flat view that shows it whole. */
export async function placeInRoom(target: Locator, x: number, y: number): Promise<[number, number]> {
  const MARGIN = 8;
  const box = (await target.boundingBox())!;
  const scale = Math.min((box.width - 2 * MARGIN) / ROOM.columns, (box.height - 2 * MARGIN) / ROOM.rows);
  return [box.x + box.width / 2 + (x - ROOM.columns / 2) * scale, box.y + box.height / 2 + (y - ROOM.rows / 2) * scale];
}
