import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Every worker thread of every test file would strip the types of the same sources again.
process.env.NODE_COMPILE_CACHE ??= fileURLToPath(new URL('node_modules/.cache/compiled', import.meta.url));

export default defineConfig({
  test: { include: ['test/**/*.test.ts'], maxWorkers: '100%', testTimeout: 120_000, hookTimeout: 120_000 },
});
