#!/usr/bin/env node
import { extname } from 'node:path';
import { sharedPool } from '../../core/jobs/pool.ts';

const words = process.argv.slice(2);

// Threads take as long to start as the rest of the command, so those that will be needed start first.
if (words.includes('--stats') || (['export', 'diff', 'sample'].includes(words[0]) && words.length > 2)) {
  const formats = words.map((word) => extname(word).slice(1).toLowerCase());
  sharedPool.warm(['scan', ...new Set(formats.filter((format) => /^(e57|ptx|ply|stack)$/.test(format)))]);
}

// A reader such as `head` may leave early, and the work should still finish.
process.stdout.on('error', () => undefined);

void import('./program.ts').then(({ runProgram }) => runProgram(words));
