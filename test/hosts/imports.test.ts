import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/paths.ts';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

test.each([
  ['core/scan/a.ts', "import { a } from '../../main/log.ts'", false],
  ['core/scan/a.ts', "import { a } from 'electron'", false],
  ['core/formats/e57/a.ts', "import { a } from '../ptx/open.ts'", false],
  ['core/formats/e57/a.ts', "import { a } from '../../scan/scan.ts'", true],
  ['core/mesh/pure/a.ts', "import { a } from 'node:fs'", false],
  ['renderer/state/a.ts', "import { a } from '../../core/jobs/job.ts'", false],
  ['renderer/state/a.ts', "import type { a } from '../../core/jobs/job.ts'", true],
  ['renderer/state/a.ts', "import { a } from '../../core/mesh/pure/faces.ts'", true],
  ['main/cli/a.ts', "import { a } from '../../core/jobs/job.ts'", true],
])('the linter judges %s: %s', async (filePath, code, allowed) => {
  const [{ messages }] = await eslint.lintText(`${code};\nexport { a };\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['@typescript-eslint/no-restricted-imports']);
});
