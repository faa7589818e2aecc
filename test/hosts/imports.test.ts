import { globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { preProcessFile } from 'typescript';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/paths.ts';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

test.each([
  ['core/scan/a.ts', "export { a } from '../../main/log.ts'", false],
  ['core/scan/a.ts', "export { a } from 'electron'", false],
  ['core/scan/a.ts', "export { a } from '../base/errors.ts'", true],
  ['core/scan/a.ts', "import '../formats/open.ts'", false],
  ['core/scan/a.ts', "export type { A } from '../formats/table.ts'", false],
  ['core/scan/a.ts', "export type A = import('../formats/table.ts').Format", false],
  ['core/scan/a.ts', "export const a = import('../formats/table.ts')", false],
  ['core/scan/a.ts', "export * from '../tasks.ts'", false],
  ['core/operations/a.ts', "export * from '../registration/a.ts'", false],
  ['core/library/a.ts', "export * from '../api/workspace.ts'", false],
  ['core/library/a.ts', "export * from '../project/index.ts'", true],
  ['core/elsewhere/a.ts', "export * from '../scan/scan.ts'", false],
  ['core/formats/e57/a.ts', "export { a } from '../ptx/open.ts'", false],
  ['core/formats/stack/a.ts', "export { a } from '../images/png-writer.ts'", true],
  ['core/project/pure/a.ts', "export { a } from 'node:fs'", false],
  ['renderer/state/a.ts', "export { a } from '../../core/scan/scan-statistics.ts'", false],
  ['renderer/state/a.ts', "export type { A } from '../../core/base/jobs/job.ts'", true],
  ['renderer/state/a.ts', "export { a } from '../../core/scan/faces/faces.ts'", true],
  ['main/cli/a.ts', "export { a } from '../../core/base/jobs/job.ts'", true],
  ['main/cli/a.ts', "export { a } from '../../renderer/main.ts'", false],
])('in %s, %s is allowed: %s', async (filePath, code, allowed) => {
  const [{ messages }] = await eslint.lintText(`${code};\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['scanfold/imports']);
});

test('no two folders of core import each other, however indirectly', () => {
  const imported = new Map<string, Set<string>>();
  // The files that lie directly in core, the table of tasks among them, are no folder's.
  for (const file of globSync('core/*/**/*.ts', { cwd: ROOT })) {
    const folder = dirname(file);
    const others = preProcessFile(readFileSync(join(ROOT, file), 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => dirname(join(folder, fileName)));
    imported.set(folder, new Set([...(imported.get(folder) ?? []), ...others.filter((other) => other !== folder)]));
  }
  const circular = [...imported].filter(([folder, direct]) => {
    const reached = new Set(direct);
    for (const other of reached) imported.get(other)?.forEach((further) => reached.add(further));
    return reached.has(folder);
  });
  expect(imported.size).toBeGreaterThan(20);
  expect(circular.map(([folder]) => folder)).toEqual([]);
});
