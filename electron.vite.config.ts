import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';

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

// Each file that a command loads costs it about as much as 10 KB of code, so what is always needed together shares one.
// A group takes along what its members import, unless a group before it has.
const groups = Object.entries({
  tasks: /core.jobs.(answer|garbage)\.ts/,
  pool: /core.jobs.pool\.ts/,
  scan: /core.scan.(tasks|borrowed)\.ts/,
  open: /core.(formats.(open|find)|scan.(describe|memory-scan|naming|utm)|jobs.job|export.station|project.folder)\.ts/,
  info: /main.cli.(run|info)\.ts/,
  e57: /core.formats.e57.tasks\.ts/,
  'e57-open': /core.formats.e57.(open|document)\.ts/,
  text: /core.text.(counting|columns|rows)\.ts/,
}).map(([name, test], at, { length }) => ({ name, test, priority: length - at }));

export default defineConfig({
  main: {
    build: {
      target: 'node18',
      license,
      rollupOptions: {
        input: {
          index: 'core/index.ts',
          worker: 'core/jobs/worker.ts',
          cli: 'main/cli/launch.ts',
          command: 'main/cli/index.ts',
          desktop: 'main/desktop/index.ts',
        },
        preserveEntrySignatures: 'strict',
        output: { ...commonJs, codeSplitting: { groups }, minify: { compress: false, mangle: false } },
      },
    },
  },
  preload: {
    build: { target: 'node18', rollupOptions: { input: { index: 'preload/index.ts' }, output: commonJs } },
  },
  renderer: {
    root: 'renderer',
    plugins: [svelte()],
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
