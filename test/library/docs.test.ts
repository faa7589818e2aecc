import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scanfold } from '../support/cli.ts';
import { ROOT } from '../support/paths.ts';
import { tempFolder } from '../support/scans.ts';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, text: readFileSync(join(ROOT, name), 'utf8') }));

/** Each `js` block that imports the library is a program. A `text` block right after it is what it prints. */
const examples = pages.flatMap(({ name, text }) =>
  [...text.matchAll(/```js\n([^]*?)```(?:\s+```text\n([^]*?)```)?/g)]
    .filter(([, code]) => code.includes("from 'scanfold'"))
    .map(([, code, output], at) => ({ name, number: at + 1, code, output })),
);

test.each(examples)('example $number of $name runs', ({ code, output }) => {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/scanfold'), 'junction');
  if (code.includes('site.e57'))
    scanfold(['sample', '--out', join(cwd, 'site.e57'), '--columns', '200', '--rows', '100']);
  if (code.includes('raw.e57'))
    scanfold(['sample', '--unregistered', '--out', join(cwd, 'raw.e57'), '--columns', '400', '--rows', '160']);
  writeFileSync(join(cwd, 'example.mjs'), code);
  const { status, stdout, stderr } = spawnSync(process.execPath, ['example.mjs'], { cwd, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  if (output) expect(stdout).toBe(output);
});

test.each(pages)('the links of $name lead somewhere', ({ name, text }) => {
  const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(name), target)))).toEqual([]);
});

test('the manual of the command line names every flag of export', () => {
  const flags = scanfold(['export', '--help']).stdout.match(/^ {2}--[a-z-]+/gm)!;
  const manual = pages.find(({ name }) => name === 'docs/cli.md')!.text;
  expect(flags.map((flag) => flag.trim()).filter((flag) => !manual.includes(flag))).toEqual([]);
});
