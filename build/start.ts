// Opens the app in Electron, or else serves the same window to a browser.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { findElectron, hasDisplay } from './find-electron.mjs';

/** An Electron that fails sooner than this never showed its window. */
const START_MILLISECONDS = 5000;

// npm runs scripts in the package's folder, but paths mean what they did where the user typed them.
const words = process.argv
  .slice(2)
  .map((word) => (/^(-|\d+$)/.test(word) ? word : resolve(process.env.INIT_CWD ?? '', word)));

/** Returns why the desktop app could not run, or null once it has. */
function runDesktop(): string | null {
  if (!hasDisplay()) return 'There is no display for the desktop app.';
  const electron = findElectron();
  if (!electron) return 'The Electron binary could not be downloaded.';
  // Chromium refuses to run as root with its sandbox on.
  const switches = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const began = Date.now();
  const { status, signal } = spawnSync(electron, [...switches, '.', ...words], { stdio: 'inherit' });
  if (status !== 0 && signal !== 'SIGINT' && Date.now() - began < START_MILLISECONDS) return 'Electron did not start.';
  process.exitCode = status ?? 1;
  return null;
}

const obstacle = runDesktop();
if (obstacle) {
  console.log(`${obstacle} Serving the same window to your browser instead (scanfold serve):`);
  const { run } = await import('../main/cli/program.ts');
  await run(['serve', ...words]);
}
