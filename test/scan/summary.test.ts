import * as fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { loadKernel } from '../../core/base/kernels/load.ts';
import { COLUMN_TYPES, INTEGER_RANGES } from '../../core/scan/field.ts';
import { columnStatistics } from '../../core/scan/statistics.ts';
import { summarise } from '../../core/scan/summary.ts';

afterEach(() => void vi.unstubAllEnvs());

it('has its kernel built', () => expect(loadKernel('columns')).not.toBeNull());

describe.each([
  ['plain', '0'],
  ['SIMD', '1'],
])('%s summaries', (_, kernels) => {
  it.each(Object.entries(INTEGER_RANGES))('of %s are exact', async (storage, [min, max]) => {
    vi.stubEnv('SCANFOLD_KERNELS', kernels);
    const Values = COLUMN_TYPES[storage as keyof typeof INTEGER_RANGES];
    const check = (values: number[]) => {
      const sum = values.reduce((a, b) => a + b);
      const want = { finite: values.length, min: Math.min(...values), max: Math.max(...values), sum };
      expect(summarise(new Values([0, ...values]).subarray(1))).toEqual(want);
    };
    const values = fc.array(fc.integer({ min, max }), { minLength: 1, maxLength: 100, size: 'max' });
    await fc.assert(fc.property(values, check), { seed: 1, numRuns: 30 });
    for (const end of [min, max]) expect(summarise(new Values(200_001).fill(end)).sum).toBe(200_001 * end);
  });

  it.each([Float32Array, Float64Array])('of floats pass over what is not finite', async (Values) => {
    vi.stubEnv('SCANFOLD_KERNELS', kernels);
    const value = fc.oneof(
      fc.integer().map((n) => Math.fround(n / 64)),
      fc.constantFrom(NaN, Infinity, -Infinity),
    );
    const check = (values: number[]) => {
      const finite = values.filter(Number.isFinite);
      const [min, max] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [null, null];
      expect(summarise(new Values(values))).toEqual({
        finite: finite.length,
        min,
        max,
        sum: finite.reduce((a, b) => a + b, 0),
      });
    };
    await fc.assert(fc.property(fc.array(value, { maxLength: 100, size: 'max' }), check), { seed: 1, numRuns: 60 });
    expect(summarise(new Values(64).fill(NaN))).toEqual({ finite: 0, min: null, max: null, sum: 0 });
    const tenth = new Values([0.1])[0];
    expect(summarise(new Values(2 ** 20).fill(tenth)).sum / (2 ** 20 * tenth)).toBeCloseTo(1, 12);
  });
});

it('scales the summary of a scaled integer, also by a negative factor', () => {
  const field = { name: 'depth', storage: 'int16', scale: -0.5, offset: 10 } as const;
  expect(columnStatistics(field, Int16Array.of(-4, 2, 6))).toEqual({ finite: 3, min: 7, max: 12, sum: 28 });
});
