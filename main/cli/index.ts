#!/usr/bin/env node
import { extname } from 'node:path';
import { sharedPool } from '../../core/jobs/pool.ts';

const words = process.argv.slice(2);

if (words[0] !== 'serve') {
  // Threads take as long to start as the rest of the command, so those that will be needed start first.
  const decodes = words.includes('--stats') || (['export', 'diff', 'sample'].includes(words[0]) && words.length > 2);
  const formats = words
    .map((word) => extname(word).slice(1).toLowerCase())
    .filter((id) => /^(e57|ptx|ply|stack)$/.test(id));
  sharedPool.lendCallingThread(decodes ? ['scan', ...new Set(formats)] : undefined);
}

void import('./program.ts').then(({ runProgram }) => runProgram(words));
