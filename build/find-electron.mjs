import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';

/**
 * The Electron binary. Its package downloads it on first use, so this is null on a machine that cannot reach it.
 * @returns {string | null}
 */
export function findElectron() {
  try {
    const path = /** @type {string} */ (/** @type {unknown} */ (createRequire(import.meta.url)('electron')));
    return existsSync(path) ? path : null;
  } catch {
    return null;
  }
}
