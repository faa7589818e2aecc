#!/usr/bin/env node
// The `scanfold` command's file. It loads the bundle's chunks itself, to keep what V8 compiled of them for the next
// run. Node's own compile cache is taken before any function has run, and saves half as much.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { cachePath, readCache, writeCache } from './code-cache.ts';

type Chunk = { exports: unknown };
type ChunkBody = (exports: unknown, load: typeof loadChunk, chunk: Chunk, file: string, folder: string) => void;

/** V8 checks only a source's length, so only a name with a hash of the content can vouch for cached code. */
const HASHED = /-[\w-]{8}\.cjs$/;

const folder = dirname(fileURLToPath(import.meta.url));
const loadOther = createRequire(import.meta.url);
const path = cachePath(process.argv.slice(2));
const cached = path ? readCache(path) : new Map<string, Uint8Array>();
const chunks = new Map<string, Chunk>();
const uncached = new Map<string, Script>();
let accepted = false;

function loadChunk(name: string): unknown {
  if (!name.startsWith('./')) return loadOther(name);
  const known = chunks.get(name);
  if (known) return known.exports;
  const chunk: Chunk = { exports: {} };
  chunks.set(name, chunk);
  const filename = join(folder, name);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
  const script = new Script(source, { filename, cachedData: cached.get(name) });
  // Another build of the runtime refuses all of the code, from the first chunk on.
  if (script.cachedDataRejected && !accepted) cached.clear();
  accepted ||= script.cachedDataRejected === false;
  if (HASHED.test(name) && !cached.has(name)) uncached.set(name, script);
  (script.runInThisContext() as ChunkBody)(chunk.exports, loadChunk, chunk, filename, folder);
  return chunk.exports;
}

process.on('exit', (status) => {
  // A run that failed may have compiled little.
  if (!path || status !== 0 || uncached.size === 0) return;
  // Code is only accepted under the flags that it was saved under, and core/base/jobs/garbage.ts may have changed this one.
  (loadOther('node:v8') as typeof import('node:v8')).setFlagsFromString('--no-expose-gc');
  for (const name of cached.keys()) if (!existsSync(join(folder, name))) cached.delete(name);
  for (const [name, script] of uncached) cached.set(name, script.createCachedData());
  writeCache(path, cached);
});

loadChunk('./command.cjs');
