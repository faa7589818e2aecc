// The window's figures, measured in real Electron on the built app.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { ElectronApplication, Page } from '@playwright/test';
import { button, stationRows, view } from '../e2e/app-support.ts';
import { electronPath, launchElectron, type Window } from '../e2e/launch.ts';
import { input } from './inputs.ts';

export type WindowFigure = [figure: string, measured: string, target: string];

const PATIENCE = 20 * 60_000;
const IDLE_MILLISECONDS = 3000;
const SITE_STATIONS = 25;

const seconds = (milliseconds: number) => `${(milliseconds / 1000).toFixed(2)} s`;

/**
 * Waits until `present` is in the page with `text`, and the views that `views` selects have drawn all that they want
 * to. Gives the moment at which that came true, since a frame of another view may keep the page from saying so.
 */
const drawn = (page: Page, present: string, views = '[role=application]', text = '') =>
  page.evaluate(
    async ([present, views, text]) => {
      let since = 0;
      const check = () => {
        const there = document.querySelector(present)?.textContent.match(text);
        since = there && !document.querySelector(`${views}[aria-busy=true]`) ? since || Date.now() : 0;
      };
      const observer = new MutationObserver(check);
      observer.observe(document.body, { subtree: true, attributes: true, childList: true, characterData: true });
      for (check(); !since || Date.now() - since < 50;) await new Promise((resume) => setTimeout(resume, 25));
      observer.disconnect();
      return since;
    },
    [present, views, text],
  );

const READY = 'main:has([role=row] img):not(:has(.cover))';
const PANORAMA = '[aria-label="Panorama view"]';

/** From a click to the finished panorama, and to the end of all refining in the three views. */
async function timeToShow(page: Page, name: RegExp) {
  const start = button(page, name);
  await start.waitFor();
  const began = Date.now();
  await start.dispatchEvent('click');
  return { panorama: (await drawn(page, READY, PANORAMA)) - began, all: (await drawn(page, READY)) - began };
}

/** Returns a call that gives the longest time since then for which the main process did not get to a timer. */
async function watchBlocking(electron: ElectronApplication) {
  const watch = await electron.evaluateHandle(() => {
    const seen = { longest: 0, last: performance.now() };
    const tick = () => {
      const now = performance.now();
      Object.assign(seen, { longest: Math.max(seen.longest, now - seen.last), last: now });
    };
    setInterval(tick, 2).unref();
    return seen;
  });
  return async () => `${Math.round(await watch.evaluate(({ longest }) => longest))} ms`;
}

/** WebGL calls that draw, and animation frames. */
const countRedraws = (page: Page) =>
  page.evaluate(async (milliseconds) => {
    let count = 0;
    const gl = WebGL2RenderingContext.prototype;
    const watched = ['clear', 'drawArrays', 'drawElements'].map((name): [object, string] => [gl, name]);
    for (const [owner, name] of [...watched, [window, 'requestAnimationFrame'] as const]) {
      const apply = (call: () => unknown, self: unknown, values: unknown[]) => (
        count++,
        Reflect.apply(call, self, values)
      );
      Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), { apply }));
    }
    await new Promise((resume) => setTimeout(resume, milliseconds));
    return count;
  }, IDLE_MILLISECONDS);

async function timeFilter(page: Page, name: string) {
  const began = Date.now();
  await page.getByRole('radio', { name }).dispatchEvent('click');
  const panorama = (await drawn(page, '.outcome', PANORAMA, 'Hides \\d')) - began;
  const all = (await drawn(page, READY)) - began;
  await button(page, 'Cancel').click();
  await drawn(page, READY);
  return { panorama, all };
}

async function inWindow<T>(data: string, use: (window: Window, electron: ElectronApplication) => Promise<T>) {
  const window = await launchElectron(data);
  window.page.setDefaultTimeout(PATIENCE);
  return use(window, window.electron!).finally(() => window.close());
}

async function oneStation(data: string, path: string): Promise<WindowFigure[]> {
  const figures = await inWindow(data, async ({ page, answerDialogs }, electron): Promise<WindowFigure[]> => {
    await button(page, /Open scans/).waitFor();
    await answerDialogs(path);
    const blocked = await watchBlocking(electron);
    const imported = await timeToShow(page, /Open scans/);
    await electron.evaluate(({ Menu }) => Menu.getApplicationMenu()!.getMenuItemById('close-project')!.click());
    const reopened = await timeToShow(page, /^Untitled/);
    await page.getByRole('tab', { name: 'Clean' }).click();
    const [stray, edges] = [await timeFilter(page, 'Stray'), await timeFilter(page, 'Edges')];
    return [
      ['Import a station, to its panorama', seconds(imported.panorama), '3 s'],
      ['Import a station, to all views refined', seconds(imported.all), ''],
      ['Reopen it, to its panorama', seconds(reopened.panorama), '1 s'],
      ['Reopen it, to all views refined', seconds(reopened.all), ''],
      ['Preview stray points, to their count and the panorama', seconds(stray.panorama), '1 s'],
      ['Preview stray points, to all views', seconds(stray.all), ''],
      ['Preview mixed edges, to their count and the panorama', seconds(edges.panorama), '1 s'],
      ['Preview mixed edges, to all views', seconds(edges.all), ''],
      ['Longest block of the main process', await blocked(), '50 ms'],
      [`Redraws in ${IDLE_MILLISECONDS / 1000} idle seconds`, String(await countRedraws(page)), '0'],
    ];
  });
  const began = performance.now();
  const started = await inWindow(data, async ({ page }) => {
    await view(page, 'Panorama').waitFor();
    await drawn(page, READY, PANORAMA);
    return performance.now() - began;
  });
  return [...figures, ['Start the app with it, to its panorama', seconds(started), '']];
}

/** Visits every station, and now and then zooms its panorama and turns and zooms the site. */
async function browse(page: Page) {
  const list = page.getByRole('grid', { name: 'Stations' });
  await stationRows(page).first().click();
  for (let at = 1; at < SITE_STATIONS; at++) {
    await list.press('ArrowDown');
    await drawn(page, READY, PANORAMA);
    if (at % 6 !== 0) continue;
    for (const name of ['Panorama', '3D'] as const) {
      const { x, y, width, height } = (await view(page, name).boundingBox())!;
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + 120, y + height / 2, { steps: 3 });
      await page.mouse.up();
      await page.mouse.wheel(0, name === '3D' ? -300 : -900);
      await drawn(page, READY);
    }
  }
}

const wholeSite = (data: string, path: string) =>
  inWindow(data, async ({ page, answerDialogs }, electron): Promise<WindowFigure[]> => {
    await button(page, /Open scans/).waitFor();
    await answerDialogs(path);
    const blocked = await watchBlocking(electron);
    const memory = await electron.evaluateHandle(({ app }) => {
      const peak = { kibibytes: 0 };
      const total = () => app.getAppMetrics().reduce((sum, { memory }) => sum + memory.workingSetSize, 0);
      setInterval(() => (peak.kibibytes = Math.max(peak.kibibytes, total())), 250).unref();
      return peak;
    });
    const began = performance.now();
    await button(page, /Open scans/).click();
    await stationRows(page).locator('img').first().waitFor();
    await page.getByText(`${SITE_STATIONS} stations ·`).waitFor();
    const indexed = performance.now() - began;
    await browse(page);
    const gigabytes = ((await memory.evaluate(({ kibibytes }) => kibibytes)) * 1024) / 1e9;
    return [
      [`Import ${SITE_STATIONS} stations`, seconds(indexed), ''],
      ['Import and browse them: peak of all processes, resident', `${gigabytes.toFixed(2)} GB`, '1.5 GB'],
      ['Longest block of the main process meanwhile', await blocked(), '50 ms'],
    ];
  });

/** `folder` keeps the inputs. `site` adds the project of 25 stations, which takes about 5 GB of disk. */
export async function measureWindow(folder: string, site = true): Promise<WindowFigure[]> {
  if (!electronPath) return [['The window', 'not measured: it needs Electron and a display', '']];
  const data = join(folder, 'window');
  const figures: WindowFigure[] = [];
  for (const [measure, name] of [
    [oneStation, 'station.e57'],
    [wholeSite, 'site.e57'],
  ] as const) {
    if (measure === wholeSite && !site) break;
    const path = await input(folder, name);
    rmSync(data, { recursive: true, force: true });
    figures.push(...(await measure(data, path).finally(() => rmSync(data, { recursive: true, force: true }))));
  }
  return figures;
}
