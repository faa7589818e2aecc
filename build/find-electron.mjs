import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const hasDisplay = () =>
  process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

/**
 * The Electron binary. Its package downloads it on first use, so this is null on a machine that cannot reach it.
 * A process of its own keeps the stack trace of a failed download off the user's screen.
 * @returns {string | null}
 */
export function findElectron() {
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const { status, stdout } = spawnSync(process.execPath, ['-p', "require('electron')"], { cwd, encoding: 'utf8' });
  const path = status === 0 && stdout.trim().split('\n').pop();
  return path && existsSync(path) ? path : null;
}
