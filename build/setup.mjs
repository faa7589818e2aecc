// Installs what is missing. It runs before anything is installed, on whichever Node the machine has.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/**
 * @param {string} lockFile
 * @returns {Record<string, { version: string, optional?: boolean }>}
 */
const packagesIn = (lockFile) => (existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : {});

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => !path || optional || (installed[path]?.version === version && existsSync(path)),
  );
}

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
