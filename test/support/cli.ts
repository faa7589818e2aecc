import { spawnSync } from 'node:child_process';
import { BUILT_CLI } from './paths.ts';

/** Runs the built `scanfold` command. */
export function scanfold(words: string[], env: Record<string, string> = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BUILT_CLI, ...words], {
    encoding: 'utf8',
    env: { ...process.env, NODE_COMPILE_CACHE: undefined, ...env },
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}
