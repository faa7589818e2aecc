import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { ROOT } from '../support/paths.ts';
import { sample, settled, stationRows } from './app-support.ts';
import { electronPath, expect, test } from './launch.ts';

test.skip(!electronPath, 'These are about the desktop host.');

const ONE_CELL_SCAN = '1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 0.5\n';

test('the desktop host confines its page, takes files from the system, and survives a crash', async ({
  launch,
  folder,
}) => {
  const netLog = join(folder, 'net.json');
  const window = await launch([`--log-net-log=${netLog}`, sample(join(folder, 'first.e57'), 60, 30, 1)]);
  const [page, electron] = [window.page, window.electron!];
  const openFromSystem = (path: string) => {
    const env = { ...process.env, SCANFOLD_DATA: join(folder, 'settings') };
    return once(spawn(electronPath!, [ROOT, path], { env, stdio: 'ignore' }), 'exit');
  };
  /** Playwright's own handle on the page does not outlive a crash. */
  const inPage = (code: string) =>
    electron.evaluate(async ({ BrowserWindow }, code) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      return webContents.isCrashed() || webContents.isLoading() ? null : webContents.executeJavaScript(code);
    }, code);
  await settled(page, 1);

  await test.step('a file opened while the app runs goes to its window', async () => {
    expect(await openFromSystem(sample(join(folder, 'second.e57'), 40, 20, 1))).toEqual([0, null]);
    await expect(stationRows(page)).toHaveText([/60 × 30/, /40 × 20/]);
    expect(window.errors).toEqual([]);
  });

  await test.step('no Node, inline script, permission, network, new window or navigation', async () => {
    const requests: unknown[] = [];
    const server = createServer((request, response) => response.end(String(requests.push(request.url))));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const found = await page.evaluate(async (url) => {
      document.head.append(Object.assign(document.createElement('script'), { textContent: 'self.inline = true' }));
      const outcome = (attempt: Promise<unknown>) =>
        attempt.then(
          () => 'allowed',
          () => 'refused',
        );
      const made = await Reflect.get(self, 'scanfold')
        .pathsOf([new File([''], '/etc'), { path: '/etc' }])
        .catch(() => []);
      return {
        globals: ['require', 'process', 'inline'].filter((name) => name in self),
        notifications: await Notification.requestPermission(),
        fetch: await outcome(fetch(url, { mode: 'no-cors' })),
        image: await outcome(Object.assign(new Image(), { src: url }).decode()),
        opened: self.open(url),
        made,
      };
    }, url);
    expect(found).toEqual({
      globals: [],
      notifications: 'denied',
      fetch: 'refused',
      image: 'refused',
      opened: null,
      made: [],
    });
    const prevented = await electron.evaluate(({ BrowserWindow }, url) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      void webContents.executeJavaScript(`location.href = '${url}'`);
      return new Promise((resolve) => webContents.once('will-navigate', (event) => resolve(event.defaultPrevented)));
    }, url);
    // A refused navigation counts as loading for a moment.
    await expect
      .poll(async () => [prevented, await inPage('location.href'), electron.windows().length])
      .toEqual([true, 'scanfold://app/', 1]);
    server.close();
    expect(requests).toEqual([]);
  });

  await test.step('a crashed page comes back with its project, and the log says so', async () => {
    await inPage('self.beforeCrash = true');
    await electron.evaluate(({ BrowserWindow }) =>
      process.kill(BrowserWindow.getAllWindows()[0].webContents.getOSProcessId(), 'SIGKILL'),
    );
    const logPath = await electron.evaluate(({ Menu, shell }) => {
      let shown = '';
      shell.showItemInFolder = (path) => (shown = path);
      Menu.getApplicationMenu()!.getMenuItemById('show-log')!.click();
      return shown;
    });
    await expect.poll(() => readFileSync(logPath, 'utf8')).toMatch(/The window's process ended/);
    await expect.poll(() => inPage("self.beforeCrash ?? document.querySelectorAll('[role=row] img').length")).toBe(2);
  });

  await test.step('quitting during a job asks first', async () => {
    writeFileSync(join(folder, 'many.ptx'), ONE_CELL_SCAN.repeat(2000));
    const question = await electron.evaluate(
      ({ app, dialog }, path) => {
        app.emit('open-file', { preventDefault: () => undefined }, path);
        return new Promise((resolve) => {
          dialog.showMessageBox = async (...values: unknown[]) => {
            resolve((values[1] as { message: string }).message);
            return { response: 0, checkboxChecked: false };
          };
          setTimeout(() => app.quit(), 300);
        });
      },
      join(folder, 'many.ptx'),
    );
    expect(question).toMatch(/still running. Quit anyway\?/);
    expect(await inPage('document.title')).toMatch(/Scanfold/);
    await window.close();
  });

  await test.step('the app asked the network for nothing', () => {
    const urls = [...readFileSync(netLog, 'utf8').matchAll(/"(?:url|host)":"([^"]+)"/g)].map(([, url]) => url);
    expect(urls.filter((url) => !url.includes('127.0.0.1'))).toEqual([]);
  });
});
