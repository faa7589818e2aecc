// Makes the pictures in docs/images from the sample site, in real Electron. Run it with node after a build.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pngQuantize, Transformer } from '@napi-rs/image';
import type { Locator, Page } from '@playwright/test';
import { ROOT } from '../support/paths.ts';
import { button, choose, settled, stationRows, view } from './app-support.ts';
import { launchElectron, type Window } from './launch.ts';

const STATIONS = [
  ['Main aisle', 'day 1'],
  ['By the tanks', 'day 1'],
  ['West end', 'day 2'],
];

async function save(target: Page | Locator, name: string) {
  const png = await target.screenshot({ scale: 'css' });
  const small = await (name.endsWith('.png') ? pngQuantize(png) : new Transformer(png).webp(88));
  writeFileSync(join(ROOT, 'docs', 'images', name), small);
}

/** `across` and `down` are shares of the view's size. */
async function clickIn(page: Page, name: Parameters<typeof view>[1], across: number, down: number) {
  const { x, y, width, height } = (await view(page, name).boundingBox())!;
  await page.mouse.click(x + across * width, y + down * height);
  await settled(page);
}

async function zoomIn(page: Page, name: Parameters<typeof view>[1], across: number, down: number, by: number) {
  await clickIn(page, name, across, down);
  for (let done = 0; done < by; done += 100) await page.mouse.wheel(0, -100);
  await settled(page);
}

async function openSample(window: Window, folder: string) {
  const { page } = window;
  await button(page, /Open sample/).click();
  await stationRows(page).first().waitFor();
  await settled(page, STATIONS.length);
  await choose(window, button(page, 'Save as project…'), 'new', join(folder, 'Pump hall'));
  await button(page, 'Dismiss').click();
  await page.getByRole('tab', { name: 'Station' }).click();
  for (const [at, [name, tag]] of [...STATIONS.entries()].reverse()) {
    await stationRows(page).nth(at).click();
    await page.getByLabel('Name', { exact: true }).fill(name);
    await page.getByLabel('Add a tag').fill(tag);
    await page.keyboard.press('Enter');
  }
}

async function takeAll(window: Window, folder: string) {
  const { page } = window;
  await openSample(window, folder);
  await page.getByRole('tab', { name: 'View' }).click();
  await button(page, 'Dark theme').click();
  await zoomIn(page, 'UV mesh', 0.168, 0.568, 1900);
  await save(page, 'window.png');
  await page.keyboard.press('f');

  await button(page, 'Light theme').click();
  await page.getByRole('tab', { name: 'Clean' }).click();
  await page.getByRole('radio', { name: 'Range' }).check();
  await page.getByLabel('Farthest').fill('9');
  await page.getByText(/^Hides \d/).waitFor();
  await settled(page);
  await save(page, 'cleaning.webp');

  await page.getByRole('tab', { name: 'Measure' }).click();
  await page.keyboard.press('s');
  await page.keyboard.press('d');
  await settled(page);
  for (const [across, down] of [
    [0.3, 0.8],
    [0.7, 0.75],
    [0.62, 0.2],
    [0.62, 0.6],
  ])
    await clickIn(page, '3D', across, down);
  await page.keyboard.press('v');
  await settled(page);
  await save(page, 'measuring.webp');

  const out = join(folder, 'Delivery');
  mkdirSync(out);
  await button(page, 'Export').click();
  await button(page, 'Add Mesh').click();
  await page.getByRole('radio', { name: 'GLB' }).check();
  await choose(window, button(page, 'Choose…'), 'folder', out);
  await save(page.getByRole('dialog'), 'export.webp');
}

async function takeRegistration({ page, electron }: Window) {
  await page.keyboard.press('Escape');
  await electron!.evaluate(({ Menu }) => Menu.getApplicationMenu()!.getMenuItemById('open-raw-sample')!.click());
  await button(page, 'Register').click();
  await button(page, 'Station 1 – Station 2').click();
  await button(page, 'Dark theme').click();
  await page.getByRole('radio', { name: 'Across' }).check();
  await settled(page);
  await save(page, 'registration.webp');
}

const folder = mkdtempSync(join(tmpdir(), 'site-'));
const window = await launchElectron(join(folder, 'settings'));
window.page.setDefaultTimeout(120_000);
try {
  await window.page.emulateMedia({ colorScheme: 'light' });
  await takeAll(window, folder);
  await takeRegistration(window);
} finally {
  await window.close();
  rmSync(folder, { recursive: true, force: true });
}
