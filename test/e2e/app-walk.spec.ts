import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { convertE57 } from 'web-e57';
import { writeRoom } from '../support/room.ts';
import {
  button,
  choose,
  expectAccessible,
  pixelsOf,
  placeInRoom,
  ROOM,
  scanfold,
  settled,
  stationRows,
  view,
} from './app-support.ts';
import { expect, noScans, scanPath, test } from './launch.ts';

type Pixel = Awaited<ReturnType<typeof pixelsOf>>[number];

const BALL = { centre: [558302.5, 5240798.5, 71], radius: 0.6 };

const COLOURS = {
  green: ({ r, g, b }: Pixel) => g > 110 && r < g / 2 && b < g / 2,
  red: ({ r, g, b }: Pixel) => r > 130 && g < r / 3 && b < r / 3,
  pink: ({ r, g, b }: Pixel) => r > 150 && b > 130 && g < 0.7 * Math.min(r, b),
  yellow: ({ r, g, b }: Pixel) => r > 130 && g > 120 && b < r / 3,
};

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];

function middleOf(pixels: Pixel[], colour: keyof typeof COLOURS) {
  const found = pixels.filter(COLOURS[colour]);
  expect(found.length, `${colour} pixels`).toBeGreaterThan(30);
  return { x: median(found.map(({ x }) => x)), y: median(found.map(({ y }) => y)) };
}

async function expectRoom(target: Locator) {
  const pixels = await pixelsOf(target);
  const across = (['green', 'red', 'pink', 'yellow'] as const).map((colour) => middleOf(pixels, colour).x);
  expect(across).toEqual(across.toSorted((a, b) => a - b));
}

const valueRangesIn = async (target: Locator) =>
  new Set((await pixelsOf(target)).map(({ r, g, b }) => `${r} ${g} ${b}`)).size;

async function readout(page: Page) {
  const point = page.getByRole('group', { name: 'Point under the cursor' });
  await expect(point).toBeVisible();
  const texts = await point.locator('dt, dd').allTextContents();
  return Object.fromEntries(texts.flatMap((text, at) => (at % 2 ? [[texts[at - 1], text]] : [])));
}

test('a new project shows three files in three linked views, and is found again after a restart', async ({
  launch,
  folder,
}) => {
  test.skip(noScans, 'It needs a real scan and a real mesh.');
  const first = await launch();
  const { page } = first;
  const rows = stationRows(page);

  await test.step('new project and import', async () => {
    await expect(button(page, /Open sample/)).toBeVisible();
    await expectAccessible(page);
    await choose(first, button(page, /New project/), 'new', join(folder, 'Plant.scanfold'));
    await expect(page.getByText('No stations yet')).toBeVisible();
    for (const name of [
      'made/room_two_stations.e57',
      'e57/pumpA_rowcol_no_invalid.e57',
      'ply/meshlab_fuze_wedge_uv.ply',
    ]) {
      await choose(first, button(page, 'Import'), 'file', scanPath(name));
    }
    await expect(rows).toHaveText([/Station 1.*360 × 150/, /Station 2/, /pumpsA.*345 × 1074/, /meshlab_fuze.*faces/]);
    await settled(page, 4);
  });

  await test.step('the pump and the textured mesh', async () => {
    await rows.nth(2).click();
    await settled(page);
    expect(await valueRangesIn(view(page, 'Panorama'))).toBeGreaterThan(500);
    await rows.nth(3).click();
    await settled(page);
    expect(await valueRangesIn(view(page, 'UV mesh'))).toBeGreaterThan(500);
  });

  await test.step('the same point in each view', async () => {
    await rows.first().click({ button: 'right' });
    await page.getByRole('menuitem', { name: 'Hide the others' }).click();
    await expect(button(page, 'Show pumpsA')).toBeVisible();
    await page.keyboard.press('s');
    await settled(page);
    for (const name of ['Panorama', 'UV mesh'] as const) await expectRoom(view(page, name));

    const ball = middleOf(await pixelsOf(view(page, '3D')), 'pink');
    await page.mouse.click(ball.x, ball.y);
    const picked = await readout(page);
    const offsets = [...'XYZ'].map((axis, at) => Number.parseFloat(picked[axis]) - BALL.centre[at]);
    expect(Math.hypot(...offsets)).toBeCloseTo(BALL.radius, 3);
    for (const name of ['Panorama', 'UV mesh'] as const) {
      const [x, y] = [Number(picked.Column) + 0.5, ROOM.rows - Number(picked.Row) - 0.5];
      await page.mouse.click(...(await placeInRoom(view(page, name), 30, y)));
      await expect.poll(async () => (await readout(page)).Column).not.toBe(picked.Column);
      await button(page, `Maximise ${name === 'Panorama' ? name : 'UV Mesh'}`).click();
      await settled(page);
      await page.mouse.click(...(await placeInRoom(view(page, name), x, y)));
      await expect.poll(() => readout(page)).toEqual(picked);
      await button(page, 'Show all views').click();
      await settled(page);
    }
    await expectAccessible(page);
  });

  await test.step('names, photos and layout', async () => {
    await page.keyboard.press('F2');
    await page.getByLabel('New name').fill('By the ball');
    await page.keyboard.press('Enter');
    await page.getByRole('tab', { name: 'Station' }).click();
    await page.getByLabel('Notes').fill('Checked twice');
    await page.getByRole('list', { name: 'Photos' }).getByRole('button').click();
    await expect(page.getByRole('dialog').getByRole('img', { name: /./ })).toHaveJSProperty('complete', true);
    await expect(page.getByRole('dialog')).toContainText('Spherical');
    await page.keyboard.press('Escape');
    await page.getByRole('separator', { name: 'Width of the stations panel' }).press('ArrowRight');
    const saved = page.waitForResponse((reply) => reply.request().postData()?.includes('dark') ?? false);
    await button(page, 'Dark theme').click();
    await saved;
    await expectAccessible(page);
  });
  const width = (await page.getByRole('region', { name: 'Stations', exact: true }).boundingBox())!.width;
  expect(first.errors).toEqual([]);
  await first.close();

  const again = await launch();
  await expect(again.page).toHaveTitle('Plant – Scanfold');
  await expect(stationRows(again.page)).toHaveText([/By the ball/, /Station 2/, /pumpsA/, /meshlab_fuze/]);
  await expect(button(again.page, 'Show pumpsA')).toBeVisible();
  await expect(again.page.getByLabel('Notes')).toHaveValue('Checked twice');
  await expect(again.page.locator('html')).toHaveAttribute('data-theme', 'dark');
  expect((await again.page.getByRole('region', { name: 'Stations', exact: true }).boundingBox())!.width).toBe(width);
  await expect(() => expectRoom(view(again.page, 'Panorama'))).toPass();
  expect(again.errors).toEqual([]);
});

/** The records of a scan's first station as lines of text, by "column row". */
function recordsOf(path: string, folder: string) {
  scanfold(
    'export',
    path,
    '--to=ply',
    '--format=ascii',
    '--frame=scanner',
    '--station=Station 1',
    '--overwrite',
    '--out',
    folder,
  );
  const [header, body] = readFileSync(join(folder, 'Station 1.ply'), 'utf8').split('end_header\n');
  const names = [...header.matchAll(/^property \w+ (\S+)/gm)].map(([, name]) => name);
  const [column, row] = [/^col/i, /^row/i].map((pattern) => names.findIndex((name) => pattern.test(name)));
  const lines = body.trim().split('\n');
  return new Map(lines.map((line) => [`${line.split(' ')[column]} ${line.split(' ')[row]}`, line]));
}

test('lassoing the ball empties exactly its cells in an exported E57, also after a restart', async ({
  launch,
  folder,
}) => {
  const room = await writeRoom(folder);
  // Along the edges of cells, and with a notch that no rectangle has.
  const lasso = [
    [199, 85],
    [226, 85],
    [226, 115],
    [196, 115],
    [196, 88],
    [199, 88],
    [199, 85],
  ];
  const kept = [...recordsOf(room, folder)].filter(([cell]) => {
    const [x, row] = cell.split(' ').map(Number);
    const y = ROOM.rows - 1 - row;
    return x < 196 || x >= 226 || y < 85 || y >= 115 || (x < 199 && y < 88);
  });
  expect(kept).toHaveLength(ROOM.columns * ROOM.rows - (30 * 30 - 3 * 3));

  const first = await launch([room]);
  const { page } = first;
  await button(page, 'Maximise Panorama').click();
  await settled(page, 2);
  await page.keyboard.press('l');
  for (const [at, [x, y]] of lasso.entries()) {
    await page.mouse.move(...(await placeInRoom(view(page, 'Panorama'), x, y)));
    if (at === 0) await page.mouse.down();
  }
  await page.mouse.up();
  await button(page, /^Hide (the )?selected/i).click();
  await page.keyboard.press('v');
  await page.getByRole('tab', { name: 'Clean' }).click();
  const edits = page.getByRole('list', { name: 'Edits' }).getByRole('listitem');
  await expect(edits).toHaveText([/Hide by lasso/]);
  await expect.poll(async () => (await pixelsOf(view(page, 'Panorama'))).filter(COLOURS.pink).length).toBe(0);

  await page.getByRole('radio', { name: 'Range' }).check();
  await page.getByLabel('Farthest').fill('0.5');
  await expect(page.getByText(/^Hides 5\d,\d{3} points$/)).toBeVisible();
  await expectAccessible(page);
  await button(page, 'Apply').click();
  await expect(edits).toHaveCount(2);
  for (const [keys, count] of [
    ['z', 1],
    ['z', 0],
    ['Shift+z', 1],
  ] as const) {
    await page.keyboard.press(`ControlOrMeta+${keys}`);
    await expect(edits).toHaveCount(count);
  }

  for (const run of ['before', 'after']) {
    const window = run === 'before' ? first : await first.close().then(() => launch());
    const out = join(folder, run);
    mkdirSync(out);
    await button(window.page, 'Export').click();
    // The dialog opens as the last export left it.
    if (run === 'before') for (const name of ['Remove Panorama', 'Add E57']) await button(page, name).click();
    await choose(window, button(window.page, 'Export 2 outputs…'), 'folder', out);
    await expect(button(window.page, 'Exports: 2 done')).toBeVisible();

    const file = join(out, 'Station 1.e57');
    expect(JSON.parse(scanfold('info', file, '--json'))[0].grid).toMatchObject(ROOM);
    expect([...recordsOf(file, folder)].join('\n') === kept.join('\n'), 'the records that were not lassoed').toBe(true);
    const points = String(convertE57(readFileSync(file), 'XYZ'))
      .trim()
      .split('\n');
    const distances = points.map((line) =>
      Math.hypot(...BALL.centre.map((value, axis) => Number(line.split(' ')[axis]) - value)),
    );
    expect(distances.length).toBeGreaterThan(50_000);
    expect(distances.filter((distance) => !(distance > BALL.radius + 0.1))).toEqual([]);
    expect(window.errors).toEqual([]);
  }
});
