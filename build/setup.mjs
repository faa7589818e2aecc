// Installs what is missing. It runs before anything is installed, on whichever Node the machine has.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/**
 * @param {string} path
 * @returns {{ version?: string, packages?: Record<string, { version: string, optional?: boolean }> }}
 */
const jsonIn = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

/** npm writes its own list last, so an install without one was interrupted. */
const isInstalled = () =>
  existsSync('node_modules/.package-lock.json') &&
  Object.entries(jsonIn('package-lock.json').packages ?? {}).every(
    ([path, { version, optional }]) => !path || optional || jsonIn(`${path}/package.json`).version === version,
  );

const hasOwnNode = () => ['node', 'node.exe'].some((name) => existsSync(`node_modules/node/bin/${name}`));

/** @param {string} words */
function npm(words) {
  // Through a shell, because on Windows npm is a batch file.
  const { status } = spawnSync(`npm ${words} --no-audit --no-fund --loglevel=error`, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled()) {
  console.log('Installing dependencies...');
  // Every native module ships its binaries. Their scripts would only ask for Python and a compiler.
  npm('ci --include=dev --ignore-scripts');
}
// This package's script fetches the Node 24 on which all other npm scripts then run.
if (!hasOwnNode()) npm('rebuild node --ignore-scripts=false');
