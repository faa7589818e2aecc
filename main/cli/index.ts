import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { sharedPool } from '../../core/jobs/pool.ts';

/** Bytes that one thread decodes in the time that it would lose to starting another. */
const SHORT_READ_BYTES = new Map([
  ['e57', 130e6],
  ['ptx', 100e6],
  ['ply', 100e6],
]);

const words = process.argv.slice(2);
const formatOf = (word: string): string => extname(word).slice(1).toLowerCase();

function isShortRead(): boolean {
  try {
    const inputs = words.slice(1).filter((word) => !word.startsWith('-'));
    return inputs.reduce((sum, path) => sum + statSync(path).size / (SHORT_READ_BYTES.get(formatOf(path)) ?? 0), 0) < 1;
  } catch {
    return false;
  }
}

if (words[0] === 'info' && isShortRead()) sharedPool.lendCallingThread('alone');
else if (words[0] !== 'serve') {
  // Threads take as long to start as the rest of the command, so those that will be needed start first.
  const decodes = words.includes('--stats') || (['export', 'diff', 'sample'].includes(words[0]) && words.length > 2);
  const formats = words.map(formatOf).filter((id) => /^(e57|ptx|ply|stack)$/.test(id));
  sharedPool.lendCallingThread(decodes ? ['scan', ...new Set(formats)] : undefined);
}

void import('./run.ts').then(({ run }) => run(words));
