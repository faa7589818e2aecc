import { closeSync, openSync, rmSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { openMapping } from '../../../core/base/io/mapping.ts';
import { ReadTrial } from '../../../core/base/io/read-trial.ts';
import { fileRef, keepingSourceOpen, openSource, withSource } from '../../../core/base/io/source.ts';
import { tempFolder } from '../../support/scans.ts';

const MIB = 1 << 20;
const pattern = Buffer.from(Uint32Array.from({ length: 4 * MIB }, (_, at) => Math.imul(at, 2654435761)).buffer);

function patternFile() {
  const path = join(tempFolder(), 'données ü.bin');
  writeFileSync(path, pattern);
  return path;
}

afterEach(() => vi.unstubAllEnvs());

describe.each(['1', '0', ''])('with SCANFOLD_MMAP=%s', (mapped) => {
  test('reads any range', () => {
    vi.stubEnv('SCANFOLD_MMAP', mapped);
    withSource(fileRef(patternFile()), (source) => {
      for (const [position, length] of [
        [0, 16 * MIB],
        [3 * MIB + 1, 200000],
        [3 * MIB + 50000, 200000],
        [3 * MIB - 1, 200000],
        [16 * MIB - 200000, 200000],
        [65537, 2 * MIB + 3],
        [16 * MIB - 5, 5],
        [7, 0],
      ]) {
        expect(pattern.subarray(position, position + length).equals(source.read(position, length))).toBe(true);
      }
      expect(() => source.read(16 * MIB - 1, 2)).toThrow(/cut short: it needs 16777217 bytes and has 16777216/);
    });
  });

  test.skipIf(process.platform === 'win32')('reads beyond 2^32 in a sparse file', () => {
    vi.stubEnv('SCANFOLD_MMAP', mapped);
    const path = join(tempFolder(), 'sparse');
    const descriptor = openSync(path, 'w');
    writeSync(descriptor, pattern, 0, pattern.length, 2 ** 32 + 12345);
    closeSync(descriptor);
    const bytes = withSource(fileRef(path), (source) => source.read(2 ** 32 + 12345, pattern.length));
    expect(pattern.equals(bytes)).toBe(true);
  });

  test.skipIf(process.platform === 'win32')('a file that shrinks while it is open gives an error', () => {
    vi.stubEnv('SCANFOLD_MMAP', mapped);
    const path = patternFile();
    const source = openSource(fileRef(path));
    source.read(0, 2 * MIB);
    truncateSync(path, 100);
    expect(() => source.read(MIB, 2 * MIB)).toThrow(`${path}: the file changed while it was being read`);
    source.close();
  });
});

test('a file that was replaced or removed since it was opened gives an error', () => {
  const path = patternFile();
  const ref = fileRef(path);
  writeFileSync(path, 'other');
  expect(() => openSource(ref)).toThrow(/changed while it was being read/);
  rmSync(path);
  expect(() => openSource(ref)).toThrow(`${path}: no such file or folder`);
});

test('a source is kept open for work that asks for it, and only while that lasts', async () => {
  const [a, b] = [fileRef(patternFile()), fileRef(patternFile())];
  const opened = (ref: typeof a) => withSource(ref, (source) => source);
  const kept = await keepingSourceOpen(async () => {
    const first = opened(a);
    await Promise.resolve();
    expect(opened(a)).toBe(first);
    withSource(a, (outer) => {
      expect(opened(b).path).toBe(b.path);
      expect(pattern.subarray(5, 9).equals(outer.read(5, 4))).toBe(true);
    });
    return opened(a);
  });
  expect(() => kept.read(0, 1)).toThrow(a.path);
  expect(opened(a)).not.toBe(kept);
});

test('a local file is really mapped, and a fault in the mapping is reported, not fatal', (context) => {
  const path = patternFile();
  const descriptor = openSync(path, 'r');
  const mapping = openMapping(path, descriptor);
  if (!mapping && !process.env.CI) context.skip('The temporary folder is not on a disk that is mapped.');
  const target = Buffer.alloc(MIB);
  expect(mapping!.copy(target, 70001)).toBe(true);
  expect(target.equals(pattern.subarray(70001, 70001 + MIB))).toBe(true);
  if (process.platform === 'linux') expect(mapping!.copy(target, 32 * MIB)).toBe(false);
  mapping!.close();
  closeSync(descriptor);
});

test.each([
  { mapped: [90, 1.2, 40], positioned: [1, 1, 1], stays: true },
  { mapped: [4, 4, 4], positioned: [90, 1, 50], stays: false },
])('mapping stays unless its quickest read was much the slower: %j', ({ mapped, positioned, stays }) => {
  const trial = new ReadTrial();
  while (!trial.isOver) trial.record((trial.mapsNext ? mapped : positioned).shift()!);
  expect([mapped, positioned]).toEqual([[], []]);
  trial.record(0);
  expect(trial.mapsNext).toBe(stays);
});
