import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { ScanfoldError } from '../../core/base/errors.ts';
import { createApi } from '../../core/api/routes/index.ts';
import { openLog } from '../log.ts';
import { answerWindow } from '../page.ts';
import { guard } from './guard.ts';

export interface WebHost {
  /** Holds the token. */
  url: string;
  close(): Promise<void>;
}

/** Apart from the desktop app's folder, so that the two can run at once. */
function defaultDataFolder(): string {
  const byPlatform: Partial<Record<NodeJS.Platform, string>> = {
    win32: process.env.APPDATA,
    darwin: join(homedir(), 'Library', 'Application Support'),
  };
  const settings = byPlatform[process.platform] ?? (process.env.XDG_CONFIG_HOME || join(homedir(), '.config'));
  return join(settings, 'Scanfold', 'serve');
}

/** Serves the window on loopback. Port 0 takes any free one. */
export async function startWebHost(port: number, paths: string[]): Promise<WebHost> {
  const dataFolder = process.env.SCANFOLD_DATA || defaultDataFolder();
  const api = createApi({ dataFolder, browse: true, log: openLog(join(dataFolder, 'logs')).write });
  const access = { port, token: randomBytes(24).toString('hex') };
  const listener = getRequestListener((request) => guard(request, access, () => answerWindow(api, request)));
  const server = createServer((request, response) => void listener(request, response));
  const close = async (): Promise<void> => {
    server.close();
    server.closeAllConnections();
    await api.close();
  };
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
    access.port = (server.address() as AddressInfo).port;
    if (paths.length > 0) await api.open(paths.map((path) => resolve(path)));
  } catch (error) {
    await close();
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw inUse ? new ScanfoldError('io', `port ${port} is in use; choose another with --port`) : error;
  }
  return { url: `http://127.0.0.1:${access.port}/?token=${access.token}`, close };
}
