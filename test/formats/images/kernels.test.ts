import { constants, deflateRawSync, inflateRawSync, inflateSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { memoryRef, openSource } from '../../../core/base/io/source.ts';
import { loadKernel, reserve } from '../../../core/base/kernels/load.ts';
import { deflate, zlibStream } from '../../../core/formats/images/deflate.ts';
import { inflateAt, inflateBlocks } from '../../../core/formats/images/inflate.ts';
import { filterRows, unfilterRows } from '../../../core/formats/images/png-filters.ts';
import { differencesOf, sumDifferences } from '../../../core/formats/images/tiff-predictor.ts';
import { noise, sameBytes, withoutKernels } from './support.ts';

const randomBytes = (length: number, seed = 1) => noise('uint8', length, seed) as Uint8Array;
const SYNC_FLUSH = { finishFlush: constants.Z_SYNC_FLUSH };

/** Each value is half as common as the one before, which asks for codes longer than deflate allows. */
const skewed = (length: number, seed: number) =>
  Uint8Array.from(noise('uint32', length, seed) as Uint32Array, (word) => Math.clz32(word));

const CONTENTS = {
  noise: randomBytes,
  skewed,
  flat: (length: number, seed: number) => new Uint8Array(length).fill(seed),
  patchy: (length: number, seed: number) => skewed(length, seed).map((value, at) => (at % 700 < 300 ? at % 4 : value)),
};

/** What the kernel makes of some blocks by itself, without zlib to fall back on. */
function inflateInKernel(blocks: Uint8Array, capacity: number) {
  const kernel = loadKernel<any>('inflate')!; // eslint-disable-line @typescript-eslint/no-explicit-any
  const target = kernel.freeMemory() + blocks.length + 1024;
  const memory = new Uint8Array(reserve(kernel, target + capacity + 1024));
  memory.set(blocks, kernel.freeMemory());
  const length = kernel.inflate(kernel.freeMemory(), blocks.length, target, capacity);
  return length < 0 ? null : memory.slice(target, target + length);
}

it('has its kernels', () => {
  for (const name of ['png', 'predictor', 'deflate', 'inflate']) expect(loadKernel(name), name).not.toBeNull();
});

it('filters and unfilters PNG rows as the plain version does', async () => {
  const outputs = () =>
    [1, 2, 3, 4, 6, 8].flatMap((step) =>
      [1, 5, 43].flatMap((width) => {
        const stride = step * width;
        const filtered = randomBytes(15 * (stride + 1), stride);
        for (let row = 0; row < 15; row++) filtered[row * (stride + 1)] = (row * 3) % 5;
        const rows = unfilterRows(filtered, step, randomBytes(stride));
        return [rows, filterRows(rows, stride, step)];
      }),
    );
  expect(outputs()).toEqual(await withoutKernels(outputs));
});

it('predicts TIFF rows as the plain version does, and back', async () => {
  const outputs = () =>
    [1, 2, 4, 8].flatMap((size) =>
      [1, 3, 17].map((width) => {
        const shape = { width, size, channels: width === 3 ? 3 : 1 };
        const rows = randomBytes(5 * width * size * shape.channels);
        const differences = differencesOf(rows, shape).slice();
        const sums = differences.slice();
        sumDifferences(sums, shape);
        expect(sums).toEqual(rows);
        return differences;
      }),
    );
  expect(outputs()).toEqual(await withoutKernels(outputs));
});

it('deflates what both zlib and the inflating kernel give back', async () => {
  const shape = fc.record({
    content: fc.constantFrom(...Object.keys(CONTENTS)),
    step: fc.constantFrom(1, 2, 3, 4, 6, 8),
    width: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1000, max: 9000 })),
    rows: fc.integer({ min: 1, max: 9 }),
    runsOnly: fc.boolean(),
    seed: fc.nat(),
  });
  const property = fc.property(shape, ({ content, step, width, rows, runsOnly, seed }) => {
    const bytes = CONTENTS[content](rows * (1 + step * width), seed);
    const repeats = runsOnly ? { size: step } : { stride: step * width, step };
    expect(sameBytes(inflateSync(zlibStream(bytes, repeats)), bytes)).toBe(true);
    expect(sameBytes(inflateInKernel(deflate(bytes, repeats).blocks, bytes.length)!, bytes)).toBe(true);
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});

it('inflates what zlib deflates, and within bounds', async () => {
  const bytes = CONTENTS.patchy(200_000, 1);
  expect(sameBytes(inflateInKernel(deflateRawSync(bytes, SYNC_FLUSH), bytes.length)!, bytes)).toBe(true);
  expect(inflateBlocks(deflateRawSync(bytes, SYNC_FLUSH), bytes.length - 1)).toBeNull();
  const stream = await withoutKernels(() => zlibStream(bytes, { size: 4 }));
  expect(sameBytes(inflateAt(openSource(memoryRef(stream)), 0, stream.length, bytes.length), bytes)).toBe(true);
});

it('never makes anything else of damaged blocks than zlib does', () => {
  const blocks = deflate(CONTENTS.patchy(1500, 1), { stride: 1499, step: 1 }).blocks.slice();
  let accepted = 0;
  for (let bit = 0; bit < 8 * blocks.length; bit++) {
    const damaged = blocks.slice();
    damaged[bit >> 3] ^= 1 << (bit & 7);
    const output = inflateInKernel(damaged, 2000);
    if (output && ++accepted) expect(sameBytes(output, inflateRawSync(damaged, SYNC_FLUSH))).toBe(true);
  }
  expect(accepted).toBeGreaterThan(100);
});
