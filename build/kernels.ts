// Compiles each AssemblyScript kernel to out/kernels/NAME.wasm, unless that file is newer than every source.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = 'core/base/kernels/assembly';
const OUTPUT = 'out/kernels';
const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];

const modified = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const sources = readdirSync(SOURCES).filter((name) => name.endsWith('.ts'));
const included = readdirSync(SOURCES, { recursive: true, encoding: 'utf8' });
const newest = Math.max(...included.map((name) => modified(join(SOURCES, name))));

mkdirSync(OUTPUT, { recursive: true });
for (const name of sources) {
  const target = join(OUTPUT, name.replace(/\.ts$/, '.wasm'));
  if (modified(target) > newest) continue;
  const { main } = await import('assemblyscript/asc');
  const { error } = await main([join(SOURCES, name), '--outFile', target, ...FLAGS], { stderr: process.stderr });
  if (error) throw error;
}
