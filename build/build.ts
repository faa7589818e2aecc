// Builds everything into out/. With --if-stale, only when a source is newer than the last complete build.
import { chmodSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE_FOLDERS = ['core', 'main', 'preload', 'renderer', 'build', 'docs'];
const SOURCE_FILES = ['package.json', 'package-lock.json', 'electron.vite.config.ts'];
const STAMP = 'out/.built';

function isStale(): boolean {
  const built = statSync(STAMP, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const below = (folder: string): string[] =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return [...SOURCE_FILES, ...SOURCE_FOLDERS.flatMap(below)].some((path) => statSync(path).mtimeMs > built);
}

if (!process.argv.includes('--if-stale') || isStale()) {
  // To standard error, because `npm pack` prints its result to standard output.
  console.error('Building Scanfold...');
  rmSync(STAMP, { force: true });
  await import('./kernels.ts');
  await import('./epsg.ts');
  await import('./fonts.ts');
  await import('./tour.ts');
  await (await import('electron-vite')).build({ logLevel: 'warn' });
  chmodSync('out/main/cli.cjs', 0o755);
  await import('./declarations.ts');
  writeFileSync(STAMP, '');
}
