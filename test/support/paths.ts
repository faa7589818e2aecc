import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BUILT_CLI = join(ROOT, 'out/main/cli.cjs');

// The commands that tests start leave the user's own cache alone.
process.env.SCANFOLD_CODE_CACHE ??= join(ROOT, 'node_modules/.cache/scanfold');

/** Whether a folder that is not part of the repository is absent. Says so, or fails if SCANFOLD_REQUIRE_TOOLS is set. */
function isAbsent(folder: string, what: string, variable: string) {
  if (existsSync(folder)) return false;
  const reason = `${what}: ${folder} is absent (set ${variable}).`;
  if (process.env.SCANFOLD_REQUIRE_TOOLS) throw new Error(`The tests need ${reason}`);
  console.warn(`SKIPPING tests on ${reason}`);
  return true;
}

const SCANS = process.env.SCANFOLD_TEST_SCANS ?? join(ROOT, '../shared/scans');
const RELEASES = process.env.SCANFOLD_TEST_RELEASES ?? join(ROOT, '../shared/released');

/** Use as `describe.skipIf(noScans)` or `test.skip(noScans)`. */
export const noScans = isAbsent(SCANS, 'public scans', 'SCANFOLD_TEST_SCANS');
export const noReleases = isAbsent(RELEASES, 'what releases stored', 'SCANFOLD_TEST_RELEASES');

export const scanPath = (name: string) => join(SCANS, name);
export const releasePath = (commit: string) => join(RELEASES, commit);

/** Real unregistered stations, beside the public scans. */
export const sitePath = (name: string) => join(SCANS, '../sites', name);
export const noSites = !existsSync(sitePath('garage.json'));
