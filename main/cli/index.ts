import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { sharedPool } from '../../core/base/jobs/pool.ts';

/**
 * Bytes that one thread decodes in the time that it would lose to starting another. That takes about as long as this
 * process took, which differs twofold between machines; a start from a cold disk says nothing.
 */
const SHORT_READ_BYTES = 4e6 * Math.min(1000 * process.uptime(), 70);

const words = process.argv.slice(2);
const formatOf = (word: string): string => extname(word).slice(1).toLowerCase();

function isShortRead(): boolean {
  try {
    const inputs = words.slice(1).filter((word) => !word.startsWith('-'));
    const sizeOf = (path: string): number => (/^(e57|ptx|ply)$/.test(formatOf(path)) ? statSync(path).size : Infinity);
    return inputs.reduce((sum, path) => sum + sizeOf(path), 0) < SHORT_READ_BYTES;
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
