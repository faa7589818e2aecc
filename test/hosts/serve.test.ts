import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startWebHost, type WebHost } from '../../main/web/server.ts';
import { ROOT } from '../support/paths.ts';

const dataFolder = mkdtempSync(join(tmpdir(), 'scanfold-test-'));
let host: WebHost;
let link: URL;

beforeAll(async () => {
  vi.stubEnv('SCANFOLD_DATA', dataFolder);
  host = await startWebHost(0, []);
  link = new URL(host.url);
});

afterAll(async () => {
  await host.close();
  rmSync(dataFolder, { recursive: true, force: true });
});

/** Always goes to our own server. `fetch` would not let a test set Host. */
const get = (path: string, headers: Record<string, string> = {}) =>
  new Promise<IncomingMessage>((resolve, reject) => {
    const options = { host: link.hostname, port: link.port, path, headers };
    request(options, (response) => resolve(response.resume()))
      .on('error', reject)
      .end();
  });

const status = async (...values: Parameters<typeof get>) => (await get(...values)).statusCode;
const cookie = async () => (await get(`/${link.search}`)).headers['set-cookie']![0].split(';')[0];

test('the link opens the page under a strict policy, and leaves the token in a guarded cookie', async () => {
  expect(link.hostname).toBe('127.0.0.1');
  expect(link.searchParams.get('token')).toMatch(/^[0-9a-f]{48}$/);
  const { statusCode, headers } = await get(`/${link.search}`);
  expect(statusCode).toBe(200);
  expect(headers['content-security-policy']).toMatch(/default-src 'none'; script-src 'self'/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe/);
  expect(headers['set-cookie']![0]).toMatch(/HttpOnly; SameSite=Strict/);
  expect(await status('/', { cookie: await cookie() })).toBe(200);
});

test("the guide's pictures are built into the page, and served", async () => {
  const assets = readdirSync(join(ROOT, 'out', 'renderer', 'assets'));
  for (const picture of readdirSync(join(ROOT, 'docs', 'images'))) {
    const asset = assets.find((name) => name.replace(/-[\w-]{8}(?=\.)/, '') === picture);
    const { headers } = await get(`/assets/${asset}`, { cookie: await cookie() });
    expect(headers['content-type'], picture).toBe(`image/${extname(picture).slice(1)}`);
  }
});

test('a missing or wrong token is refused, for the page and the API', async () => {
  for (const path of ['/', '/api/state', '/?token=', `/?token=${'0'.repeat(48)}`]) expect(await status(path)).toBe(401);
  expect(await status('/', { cookie: `scanfold-${link.port}=wrong` })).toBe(401);
});

test('a foreign Host or Origin is refused, even with the token', async () => {
  const path = `/${link.search}`;
  expect(await status(path, { host: `scans.example:${link.port}` })).toBe(403);
  for (const origin of ['http://scans.example', 'null', 'http://127.0.0.1:1'])
    expect(await status(path, { origin })).toBe(403);
  expect(await status('/', { cookie: await cookie(), 'sec-fetch-site': 'same-site' })).toBe(403);
});

test('no path reaches a file outside the built page', async () => {
  for (const path of ['/../main/cli.cjs', '/assets/..%2f..%2fmain/cli.cjs', '/%2e%2e/%2e%2e/package.json']) {
    expect(await status(path, { cookie: await cookie() })).toBeOneOf([400, 404]);
  }
});

test('a port that is in use is said to be', async () => {
  await expect(startWebHost(Number(link.port), [])).rejects.toThrow(/is in use/);
});
