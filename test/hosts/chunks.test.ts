import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BUILT_CLI } from '../support/paths.ts';

// The build rewrites the bundler's output by a pattern, which a new bundler could stop matching without a word.
test('the built chunks export their constants and functions without getters', () => {
  const folder = dirname(BUILT_CLI);
  const chunks = readdirSync(folder).filter((name) => /-[\w-]{8}\.cjs$/.test(name));
  const code = chunks.map((name) => readFileSync(join(folder, name), 'utf8')).join('\n');
  expect(code.match(/exports\[.\w+.\]=/g)?.length).toBeGreaterThan(300);
  const getters = code.match(/defineProperty\(exports/g) ?? [];
  // Classes and variables keep theirs.
  expect(getters.length).toBeLessThan(code.match(/exports\[.\w+.\]=/g)!.length / 8);
});
