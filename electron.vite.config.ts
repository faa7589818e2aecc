import { resolve } from 'node:path';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';
import { normalizePath, type Plugin } from 'vite';
import { plainExports } from './build/chunks.ts';

// CommonJS for Node 18 and Chrome 114 runs on every Electron from 25 on. All chunks share one folder, so that any
// of them finds the worker beside itself.
const commonJs = {
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
  // `import()` cannot see into the archive of a packaged app before Electron 28.
  dynamicImportInCjs: false,
} as const;
// The licences of the libraries that are bundled go out with them.
const license = { fileName: 'THIRD-PARTY.md' };

// The window reads the tables of formats, operations and export kinds, but never loads the code that their rows name.
const withoutCode: Plugin = {
  name: 'without-code',
  transform: (code, id) =>
    id.startsWith(normalizePath(resolve('core'))) ? code.replace(/\bimport\([^)]*\)/g, 'undefined') : null,
};

// pdfkit's Unicode table is a file beside its code under Node, which a bundle would leave behind.
const inlineTrie: Plugin = {
  name: 'inline-trie',
  load: (id) =>
    id.endsWith('unicode-properties/binaryTrie.node.js') ? "export * from './binaryTrie.browser.js';" : null,
};

export default defineConfig({
  main: {
    plugins: [plainExports, inlineTrie],
    build: {
      target: 'node18',
      license,
      rollupOptions: {
        input: {
          index: 'core/index.ts',
          worker: 'core/base/jobs/worker.ts',
          cli: 'main/cli/index.ts',
          desktop: 'main/desktop/index.ts',
        },
        preserveEntrySignatures: 'strict',
        output: { ...commonJs, topLevelVar: false, minify: { compress: false, mangle: false } },
      },
    },
  },
  preload: {
    build: { target: 'node18', rollupOptions: { input: { index: 'preload/index.ts' }, output: commonJs } },
  },
  renderer: {
    root: 'renderer',
    plugins: [svelte(), withoutCode],
    build: {
      target: 'chrome114',
      license,
      minify: true,
      chunkSizeWarningLimit: 2000,
      assetsInlineLimit: 0,
      rollupOptions: { input: 'renderer/index.html' },
    },
  },
});
