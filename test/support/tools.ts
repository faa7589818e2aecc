import { spawnSync } from 'node:child_process';

/** Whether another program that a test checks against is absent. Says so, or fails if SCANFOLD_REQUIRE_TOOLS is set. */
export function lacks(command: string, ...probe: string[]) {
  const result = spawnSync(probe.length ? command : process.platform === 'win32' ? 'where' : 'which', [
    ...(probe.length ? probe : [command]),
  ]);
  if (result.status === 0) return false;
  const what = [command, ...probe].join(' ');
  if (process.env.SCANFOLD_REQUIRE_TOOLS) throw new Error(`The tests need ${what}.`);
  console.warn(`SKIPPING tests that need ${what}.`);
  return true;
}
