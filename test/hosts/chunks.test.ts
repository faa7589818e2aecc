import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BUILT_CLI } from '../support/paths.ts';

// The build rewrites the bundler's output by a pattern, which a new bundler could stop matching without a word.
test('the built text parser exports its constants and functions without getters', () => {
  const folder = dirname(BUILT_CLI);
  const code = readFileSync(
    join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('text-'))!,
    ),
    'utf8',
  );
  expect(code).toMatch(/exports\[.\w+.\]=isLineEnd\b/);
  expect(code).not.toMatch(/defineProperty\(exports/);
});
