import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BUILT_CLI = join(ROOT, 'out/main/cli.cjs');

// The commands that tests start leave the user's own cache alone.
process.env.SCANFOLD_CODE_CACHE ??= join(ROOT, 'node_modules/.cache/scanfold');

const SCANS = process.env.SCANFOLD_TEST_SCANS ?? join(ROOT, '../shared/scans');

/** Use as `describe.skipIf(noScans)` or `test.skip(noScans)`. */
export const noScans = !existsSync(SCANS);
if (noScans) console.warn(`SKIPPING tests on public scans: ${SCANS} is absent (set SCANFOLD_TEST_SCANS).`);

export const scanPath = (name: string) => join(SCANS, name);
