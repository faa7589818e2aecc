import { execFileSync } from 'node:child_process';
import { vi } from 'vitest';
import { bytesOf, newColumn, type Column, type Storage } from '../../../core/scan/field.ts';
import { lacks } from '../../support/tools.ts';

const PYTHON = '/usr/bin/python3';

export const noPython = lacks(PYTHON, '-c', 'import numpy, tifffile, PIL');
export const noMagick = lacks('convert', '-version');
export const noGdal = lacks('gdal_translate');

export const run = (command: string, ...values: string[]) =>
  execFileSync(command, values, { maxBuffer: 1 << 28, stdio: ['ignore', 'pipe', 'pipe'] });

export const python = (script: string, ...values: string[]) => run(PYTHON, '-c', script, ...values);

export const sameBytes = (a: ArrayBufferView, b: ArrayBufferView) => Buffer.compare(bytesOf(a), bytesOf(b)) === 0;

/** Seeded random bits, with stretches that repeat so that compressors have something to find. */
export function noise(storage: Storage, length: number, seed = 1): Column {
  const column = newColumn(storage, length);
  const bytes = bytesOf(column);
  for (let i = 0; i < bytes.length; i++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    bytes[i] = i % 1536 > 1100 ? bytes[i - 24] : seed >>> 24;
  }
  return column;
}

/** Runs with the plain versions of the kernels, on this thread. */
export async function withoutKernels<T>(work: () => T) {
  vi.stubEnv('SCANFOLD_KERNELS', '0');
  vi.stubEnv('SCANFOLD_THREADS', '0');
  try {
    return await work();
  } finally {
    vi.unstubAllEnvs();
  }
}
