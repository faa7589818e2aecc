import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadKernel } from '../../core/kernels/load.ts';
import { findValidity, plainValidity, type Coordinates } from '../../core/scan/validity.ts';

const coordinate = fc.constantFrom(0, 0, 0, 0, -0, 1, -7, 1e308, NaN, Infinity);
const records = fc.array(fc.tuple(coordinate, coordinate, coordinate, fc.constantFrom(0, 0, 1, 2)), {
  maxLength: 40,
  size: 'max',
});

it.each([
  [0, [1, 1, 1, 0, 0], 0],
  [1, [1, 0, 0, 0, 0], 2],
  [3, [1, 1, 0, 0, 0], 1],
] as const)('tells points from misses where %i zero axes make a miss', (zeroAxes, valid, unflaggedMisses) => {
  const [a, b] = [Float32Array.of(1, 0, 0, 0, NaN), Float32Array.of(1, 1, 0, 0, 1)];
  const found = findValidity({ axes: [a, b, b], states: Uint8Array.of(0, 0, 0, 2, 0), zeroAxes });
  expect(found).toEqual({ valid: Uint8Array.from(valid), unflaggedMisses });
});

it.each([Int32Array, Float32Array, Float64Array])('finds the same with its kernel as without', async (Values) => {
  expect(loadKernel('validity')).not.toBeNull();
  const check = (rows: number[][], repeats: number, withStates: boolean, zeroAxes: Coordinates['zeroAxes']) => {
    const values = (at: number) => Array.from({ length: rows.length * repeats }, (_, i) => rows[i % rows.length][at]);
    const axes = [0, 1, 2].map((at) => new Values(values(at))) as Coordinates['axes'];
    const coordinates = { axes, states: withStates ? new Uint8Array(values(3)) : null, zeroAxes };
    const [fast, plain] = [findValidity(coordinates), plainValidity(coordinates)];
    expect([fast.valid.join(''), fast.unflaggedMisses]).toEqual([plain.valid.join(''), plain.unflaggedMisses]);
  };
  const property = fc.property(records, fc.constantFrom(1, 1, 999), fc.boolean(), fc.constantFrom(0, 1, 3), check);
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
