import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import type { Locator, Page } from '@playwright/test';
import { writeRoom } from '../support/room.ts';
import { button, choose, pixelsOf, placeInRoom, scanfold, settled, stationRows, view } from './app-support.ts';
import { expect, noScans, scanPath, test, type Window } from './launch.ts';

type Pixel = Awaited<ReturnType<typeof pixelsOf>>[number];
type Colour = keyof typeof COLOURS;

const VIEWS = ['3D', 'Panorama', 'UV mesh'] as const;

const LEGEND_WIDTH = 170;
/** The swatch that explains the colour of cut faces. */
const KEY_PIXELS = 64;

const COLOURS = {
  red: ({ r, g, b }: Pixel) => r > 130 && g < r / 3 && b < r / 3,
  green: ({ r, g, b }: Pixel) => g > 110 && r < g / 2 && b < g / 2,
  blue: ({ r, g, b }: Pixel) => b > 130 && r < b / 2 && g < b / 2,
  pink: ({ r, g, b }: Pixel) => r > 150 && b > 130 && g < 0.7 * Math.min(r, b),
  cut: ({ r, g, b }: Pixel) => r > 235 && Math.abs(g - 56) + Math.abs(b - 51) < 30,
  selected: ({ r, g, b }: Pixel) => r > 190 && g > 0.55 * r && g < 0.72 * r && b > 0.3 * r && b < 0.5 * r,
  filtered: ({ r, g, b }: Pixel) => r > 190 && g < r / 3 && b > 0.45 * r && b < 0.7 * r,
  data: ({ r, g, b }: Pixel) => Math.abs(r - 141) + Math.abs(g - 155) + Math.abs(b - 176) > 12,
};

/** Leaves out the rim, where the focus ring is, and in 3D the corners with the legend, the axes and the scale bar. */
async function find(target: Locator, colour: Colour) {
  const box = (await target.boundingBox())!;
  const inside = (offset: number, length: number) => offset > 3 && offset < length - 4;
  const found = (await pixelsOf(target)).filter(COLOURS[colour]);
  const is3D = (await target.getAttribute('aria-label')) === '3D view';
  const inCorner = (x: number, y: number) => y > box.height - 104 && Math.min(x, box.width - x) < LEGEND_WIDTH + 15;
  return found.filter(
    ({ x, y }) =>
      inside(x - box.x, box.width) && inside(y - box.y, box.height) && !(is3D && inCorner(x - box.x, y - box.y)),
  );
}

const count = async (target: Locator, colour: Colour) => (await find(target, colour)).length;
const countsIn = async (page: Page, colour: Colour) => {
  await settled(page);
  const counts = [];
  for (const name of VIEWS) counts.push(await count(view(page, name), colour));
  return counts;
};

function extentOf(pixels: Pixel[]) {
  const [xs, ys] = (['x', 'y'] as const).map((axis) => pixels.map((pixel) => pixel[axis]).sort((a, b) => a - b));
  const middle = pixels.length >> 1;
  return { x: xs[middle], y: ys[middle], width: xs.at(-1)! - xs[0], height: ys.at(-1)! - ys[0] };
}

const reading = (page: Page, name: string) =>
  page.getByRole('group', { name: 'Point under the cursor' }).locator(`dt:text-is("${name}") + dd`);

async function dragAcross(page: Page, from: [number, number], to: [number, number]) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up();
}

async function open(launch: (paths: string[]) => Promise<Window>, paths: string[], stations: number) {
  const window = await launch(paths);
  await window.page.emulateMedia({ colorScheme: 'light' });
  await settled(window.page, stations);
  return window;
}

test('the room in three views: colour, selection, clipping, looking around and staying alive', async ({
  launch,
  folder,
}) => {
  const project = join(folder, 'Room.scanfold');
  scanfold('project', 'create', project);
  scanfold('project', 'add', project, await writeRoom(folder));
  const window = await open(launch, [project], 2);
  const { page } = window;
  const [scene, panorama, uv] = VIEWS.map((name) => view(page, name));
  const ball = extentOf(await find(panorama, 'pink'));

  await test.step('nothing is drawn while the window rests or the pointer hovers', async () => {
    const frames = await page.evaluateHandle(() => {
      const counter = { count: 0 };
      const { clear } = WebGL2RenderingContext.prototype;
      WebGL2RenderingContext.prototype.clear = function (mask) {
        counter.count++;
        clear.call(this, mask);
      };
      return counter;
    });
    await page.mouse.move(ball.x, ball.y);
    await expect(reading(page, 'Station')).toHaveText('Station 1');
    await page.waitForTimeout(700);
    expect(await frames.evaluate(({ count }) => count)).toBe(0);
    await page.mouse.wheel(0, 100);
    await expect.poll(() => frames.evaluate(({ count }) => count)).toBeGreaterThan(0);
  });

  await test.step('the keyboard steps from cell to cell', async () => {
    const column = Number(await reading(page, 'Column').textContent());
    await panorama.press('Shift+ArrowRight');
    await expect(reading(page, 'Column')).toHaveText(String(column + 1));
    await page.keyboard.press('f');
    await page.mouse.move(0, 0);
  });

  await test.step('cut faces show in the uv view, and follow the angle', async () => {
    await page.mouse.move(...(await placeInRoom(uv, 211, 90)));
    for (const turn of [-450, -450]) await page.mouse.wheel(0, turn);
    await settled(page);
    expect(await count(uv, 'cut')).toBeGreaterThan(KEY_PIXELS + 150);
    await button(page, 'Mesh cuts').click();
    await page.getByLabel('Largest incidence angle').fill('90');
    await settled(page);
    expect(await count(uv, 'cut')).toBeLessThanOrEqual(KEY_PIXELS);
    await page.getByLabel('Largest incidence angle').fill('85');
    await button(page, 'Fit the UV mesh view').click();
  });

  await test.step('a box in 3D selects in every view, and hides and restores', async () => {
    await button(page, 'Select with a box').click();
    const inScene = extentOf(await find(scene, 'pink'));
    await page.mouse.click(inScene.x, inScene.y);
    for (const selected of await countsIn(page, 'selected')) expect(selected).toBeGreaterThan(50);
    await page.keyboard.press('h');
    await expect(button(page, 'Deselect')).toBeHidden();
    await expect.poll(() => count(panorama, 'pink')).toBeLessThan(ball.width * ball.height * 0.5);

    await page.keyboard.press('r');
    await dragAcross(page, [ball.x - ball.width, ball.y - ball.height], [ball.x + ball.width, ball.y + ball.height]);
    await page.keyboard.press('Shift+H');
    await expect.poll(() => count(panorama, 'pink')).toBeGreaterThan(ball.width * ball.height * 0.7);
    await page.keyboard.press('Escape');
  });

  await test.step('a filter shows what it would hide', async () => {
    await page.getByRole('tab', { name: 'Clean' }).click();
    await page.getByRole('radio', { name: 'Range' }).check();
    await page.getByLabel('Farthest').fill('4');
    for (const filtered of await countsIn(page, 'filtered')) expect(filtered).toBeGreaterThan(2000);
    await page.getByRole('tab', { name: 'View' }).click();
  });

  await test.step('the photo lines up with the points behind it', async () => {
    await button(page, 'Look around from Station 1').dblclick();
    await settled(page);
    const ofPoints = extentOf(await find(scene, 'pink'));
    const before = await scene.screenshot();
    await button(page, 'Show the photo').click();
    await settled(page);
    const ofPhoto = extentOf(await find(scene, 'pink'));
    expect((await scene.screenshot()).equals(before)).toBe(false);
    expect(Math.hypot(ofPhoto.x - ofPoints.x, ofPhoto.y - ofPoints.y)).toBeLessThan(0.05 * ofPoints.width);
    await page.mouse.move(ofPhoto.x, ofPhoto.y);
    await expect(reading(page, 'Range')).toHaveText(/^2\.3\d+ m$/);
  });

  await test.step('a distance runs from a point behind the photo to one of another station', async () => {
    const box = (await scene.boundingBox())!;
    const onPhoto = (await reading(page, 'Range').textContent())!;
    const clickAt = async (station: string, [x, y]: number[]) => {
      await page.mouse.click(x, y);
      await expect(reading(page, 'Station')).toHaveText(station);
      // The point before, on the photo, is of the same station.
      await expect(reading(page, 'Range')).not.toHaveText(onPhoto);
      return Promise.all([...'XYZ'].map(async (axis) => Number.parseFloat((await reading(page, axis).textContent())!)));
    };
    await page.keyboard.press('d');
    const from = await clickAt('Station 1', [box.x + 0.3 * box.width, box.y + 0.5 * box.height]);
    await stationRows(page).last().click();
    await settled(page);
    const to = await clickAt('Station 2', await placeInRoom(panorama, 30.5, 80.5));
    await page.getByRole('tab', { name: 'Measure' }).click();
    const length = Math.hypot(...from.map((start, axis) => to[axis] - start));
    await expect(page.getByText(`${length.toFixed(3)} m`).first()).toBeVisible();
    await page.keyboard.press('ControlOrMeta+z');
    await page.getByRole('tab', { name: 'View' }).click();
    await stationRows(page).first().click();
    await button(page, 'Navigate').click();
    await page.keyboard.press('Escape');
  });

  await test.step('a slice from the top is the outline of the room', async () => {
    await page.getByLabel('Colour by').selectOption({ label: 'Station (in 3D)' });
    await button(page, 'Clipping').click();
    await page.getByLabel('Horizontal slice').check();
    await button(page, 'Top').click();
    await settled(page);
    const outline = await find(scene, 'data');
    const { width, height } = extentOf(outline);
    expect(width / height).toBeCloseTo(10 / 8, 1);
    expect(outline.length).toBeLessThan(0.15 * width * height);
    expect(outline.filter(COLOURS.red).length).toBe(0);
    await page.getByLabel('Horizontal slice').uncheck();
  });

  await test.step('the colour map and the range reach every view', async () => {
    await page.getByLabel('Colour by').selectOption({ label: 'Range' });
    await page.getByLabel('Colour map').selectOption('Blue to red');
    await page.getByLabel('Highest value').fill('100');
    await page.getByLabel('Highest value').press('Enter');
    const [blue, red] = [await countsIn(page, 'blue'), await countsIn(page, 'red')];
    for (const at of VIEWS.keys()) expect(blue[at]).toBeGreaterThan(100 * red[at] + 10_000);
    await page.getByLabel('Colour by').selectOption({ label: 'Colour' });
  });

  await test.step('a view is saved as it shows', async () => {
    const path = join(folder, 'view.png');
    await settled(page);
    await choose(window, button(page, 'Save the Panorama view as PNG'), 'new', path);
    await expect.poll(() => existsSync(path)).toBe(true);
    const { width, height } = await new Transformer(readFileSync(path)).metadata();
    const box = (await panorama.boundingBox())!;
    const at = 4 * (Math.round(ball.y - box.y) * width + Math.round(ball.x - box.x));
    const [r, g, b] = (await new Transformer(readFileSync(path)).rawPixels()).subarray(at);
    expect(width / height).toBeCloseTo(box.width / box.height, 1);
    expect(COLOURS.pink({ x: 0, y: 0, r, g, b })).toBe(true);
  });

  await test.step('lost contexts come back, whether the browser restores them or not', async () => {
    const before = await countsIn(page, 'pink');
    await page.evaluate(() => {
      document.querySelectorAll<HTMLCanvasElement>('[role=application] canvas:first-child').forEach((canvas, at) => {
        const extension = canvas.getContext('webgl2')!.getExtension('WEBGL_lose_context')!;
        if (at === 1) canvas.addEventListener('webglcontextlost', () => setTimeout(() => extension.restoreContext()));
        extension.loseContext();
      });
    });
    await expect(page.getByText('The graphics card is not answering').first()).toBeVisible();
    expect(await countsIn(page, 'pink')).toEqual(before);
  });
  expect(window.errors).toEqual([]);

  await test.step('a cache that is deleted meanwhile is built again', async () => {
    const cache = join(project, 'cache');
    rmSync(cache, { recursive: true });
    await page.getByLabel('Colour by').selectOption({ label: 'Intensity' });
    await expect.poll(() => existsSync(cache) && readdirSync(cache).length).toBe(2);
    await page.getByLabel('Colour by').selectOption({ label: 'Colour' });
    await expect.poll(() => count(panorama, 'pink')).toBeGreaterThan(ball.width * ball.height * 0.7);
  });
});

test('the pump, a textured mesh and a cloud', async ({ launch }) => {
  test.skip(noScans, 'It needs a real scan.');
  const names = ['e57/pumpA_rowcol_no_invalid.e57', 'made/wedge_uv_and_colour.ply', 'made/site_point_cloud.ply'];
  const window = await open(launch, names.map(scanPath), 3);
  const { page } = window;
  const [scene, panorama, uv] = VIEWS.map((name) => view(page, name));
  const activate = async (name: RegExp) => {
    await stationRows(page).filter({ hasText: name }).click();
    await settled(page);
  };

  await test.step('the pump stands on its floor, in its true proportions', async () => {
    await activate(/pumpsA/);
    const pump = await find(panorama, 'data');
    const { width, height } = extentOf(pump);
    const top = pump[0].y;
    const rowsBetween = (from: number, to: number) =>
      pump.filter(({ y }) => y > top + from * height && y < top + to * height).length;
    // Its 345 columns span more than its 1,074 rows.
    expect(width / height).toBeGreaterThan(1.1);
    expect(width / height).toBeLessThan(1.3);
    expect(rowsBetween(0.7, 0.9)).toBeGreaterThan(3 * rowsBetween(0.15, 0.35));
    expect(pump.map(({ g }) => g).sort((a, b) => a - b)[pump.length >> 1]).toBeGreaterThan(70);
  });

  await test.step('a mesh shows its texture, and its layout over it', async () => {
    await button(page, 'Hide pumpsA').click();
    await activate(/wedge_uv/);
    await button(page, 'Top').click();
    await settled(page);
    const [first, second] = [extentOf(await find(scene, 'red')), extentOf(await find(scene, 'green'))];
    expect([first.x > second.x, first.y > second.y]).toEqual([true, true]);
    await expect(page.getByText('No panorama')).toBeVisible();

    // The red quarter is the texture's top left, and has the corner (1, 0, 0) at u = 0.4, v = 0.6.
    const quarter = extentOf(await find(uv, 'red'));
    await page.mouse.move(quarter.x + 0.3 * quarter.width, quarter.y + 0.3 * quarter.height);
    await expect(reading(page, 'X')).toHaveText('1.000000 m');
    await expect(reading(page, 'Y')).toHaveText('0.000000 m');
  });

  await test.step('the camera goes to a cloud at UTM coordinates, whose points read to the millimetre', async () => {
    await activate(/site_point/);
    await expect(uv).toBeHidden();
    const points = await find(scene, 'data');
    await page.mouse.move(points[0].x, points[0].y);
    await expect(reading(page, 'Y')).toHaveText(/^60914\d\d\.\d{6} m$/);
  });
  expect(window.errors).toEqual([]);
});
