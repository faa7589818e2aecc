#!/usr/bin/env node
import nodeModule from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';

function usersCache(): string {
  const { platform, env } = process;
  if (platform === 'win32') return env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local');
  return platform === 'darwin' ? join(homedir(), 'Library', 'Caches') : env.XDG_CACHE_HOME || join(homedir(), '.cache');
}

try {
  const chosen = process.env.SCANFOLD_CODE_CACHE;
  if (chosen !== '0') nodeModule.enableCompileCache(chosen || join(usersCache(), 'scanfold'));
} catch {
  // Node 20 has no such cache, and a user may have no home folder. It only saves time.
}

// Only what loads from here on is cached.
void import('./program.ts').then(({ run }) => run(process.argv.slice(2)));
