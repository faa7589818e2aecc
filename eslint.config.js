import { readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The parts of core that touch neither Node nor the DOM, and so may run in the window. */
const PURE = [
  'core/errors',
  'core/scan/field',
  'core/scan/grid',
  'core/scan/metadata',
  'core/scan/photo',
  'core/scan/pose',
  'core/raster/layout',
  'core/export/options',
  'core/export/kinds',
  'core/export/names',
  'core/export/csv',
  'core/export/report',
  'core/export/option-specs',
  'core/export/plan',
];
const FORMATS = readdirSync(new URL('core/formats', import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map((entry) => entry.name);

const forbid = (regex, message, allowTypeImports = false) => ({ regex, message, allowTypeImports });
const imports = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});
const noHosts = forbid('^electron$|^(\\.\\./)+(main|preload|renderer)/', 'core knows nothing of its hosts.');
const noNode = forbid(`^(node:.*|electron|koffi|${builtinModules.join('|')})$`, 'This code runs in the window.', true);
const pureFiles = PURE.map((path) => path.split('/').pop()).join('|');

export default defineConfig(
  { ignores: ['out', 'release', 'test-results'] },
  js.configs.recommended,
  ts.configs.strict,
  svelte.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['renderer/**', 'test/e2e/**', 'test/bench/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.svelte', '**/*.svelte.ts'], languageOptions: { parserOptions: { parser: ts.parser } } },
  {
    files: ['{core,main,preload,renderer,build}/**/*.{ts,svelte}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['{core,main,preload}/**/*.ts'],
    ignores: ['core/kernels/assembly/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-deprecated': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    // The window's typed client is inferred from these builders.
    files: ['core/api/{index,validate}.ts', 'core/api/routes/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  {
    files: ['test/**'],
    rules: {
      '@typescript-eslint/no-non-null-assertion': 'off',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ExpressionStatement > CallExpression[callee.object.name="fc"][callee.property.name="assert"]',
          message: 'Await it, or the test passes before it has checked anything.',
        },
      ],
    },
  },

  imports(['core/**'], noHosts),
  FORMATS.map((format) =>
    imports(
      [`core/formats/${format}/**`],
      noHosts,
      forbid(
        `^(\\.\\./)+(formats/)?(${FORMATS.filter((other) => other !== format).join('|')})/`,
        'A format never imports another format.',
      ),
    ),
  ),
  imports(
    [...PURE.map((path) => `${path}.ts`), 'core/**/pure/**'],
    noHosts,
    noNode,
    forbid(
      `^(?!\\./[^/]+$)\\.(?!.*/pure/|.*/(${pureFiles})\\.ts$)`,
      'Pure helpers import only pure helpers and types.',
      true,
    ),
  ),
  imports(['main/**'], forbid('^(\\.\\./)+renderer/', 'Hosts serve the built window; they do not import it.')),
  imports(['preload/**'], forbid('^(\\.\\./)+(core|main|renderer)/', 'The preload takes only types.', true)),
  imports(
    ['renderer/**'],
    noNode,
    forbid('^(\\.\\./)+(main|preload)/', 'The window takes only types from its hosts.', true),
    forbid(
      `^(\\.\\./)+(?=core/)(?!.*/pure/|(${PURE.join('|')})\\.ts$)`,
      'The window takes only types and pure helpers from core.',
      true,
    ),
  ),
);
