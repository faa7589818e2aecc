import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadKernel } from '../../core/base/kernels/load.ts';
import { storageOf, type NumberColumn } from '../../core/scan/field.ts';
import { columnRoom } from '../../core/scan/text/kernel.ts';
import { classify, classifyPlainly, type Coordinates } from '../../core/scan/validity.ts';

const coordinate = fc.constantFrom(0, 0, 0, 0, -0, 1, -7, 1e308, 5e-324, NaN, Infinity);
const records = fc.array(fc.tuple(coordinate, coordinate, coordinate, fc.constantFrom(0, 0, 1, 2)), {
  maxLength: 40,
  size: 'max',
});

it.each([
  [0, [1, 1, 1, 0, 0], 3, 0],
  [1, [1, 0, 0, 0, 0], 1, 2],
  [3, [1, 1, 0, 0, 0], 2, 1],
] as const)('tells points from misses where %i zero axes make a miss', (zeroAxes, valid, points, unflaggedMisses) => {
  const [a, b] = [Float32Array.of(1, 0, 0, 0, NaN), Float32Array.of(1, 1, 0, 0, 1)];
  const validity = new Uint8Array(5).fill(9);
  const tally = classify(
    { axes: [a, b, b], states: Uint8Array.of(0, 0, 0, 2, 0), zeroAxes },
    { validity, point: 1, miss: 0 },
  );
  expect([[...validity], tally]).toEqual([valid, { points, unflaggedMisses }]);
});

it.each([Int32Array, Float32Array, Float64Array])('finds the same with its kernel as without', async (Values) => {
  expect(loadKernel('columns')).not.toBeNull();
  const check = (
    rows: number[][],
    repeats: number,
    withStates: boolean,
    zeroAxes: Coordinates['zeroAxes'],
    borrowed: boolean,
  ) => {
    const room = columnRoom();
    const placed = <T extends NumberColumn>(column: T) => {
      const copy = borrowed ? (room(storageOf(column), column.length) as T) : column;
      copy.set(column);
      return copy;
    };
    const values = (at: number) => Array.from({ length: rows.length * repeats }, (_, i) => rows[i % rows.length][at]);
    const axes = [0, 1, 2].map((at) => placed(new Values(values(at)))) as Coordinates['axes'];
    const coordinates = { axes, states: withStates ? placed(new Uint8Array(values(3))) : null, zeroAxes };
    const [fast, plain] = [classify, classifyPlainly].map((version) => {
      const validity = placed(new Uint8Array(axes[0].length));
      return { tally: version(coordinates, { validity, point: 7, miss: 2 }), validity: validity.join('') };
    });
    expect(fast).toEqual(plain);
    expect(classify(coordinates)).toEqual(plain.tally);
  };
  const property = fc.property(
    records,
    fc.constantFrom(1, 1, 999),
    fc.boolean(),
    fc.constantFrom(0, 1, 3),
    fc.boolean(),
    check,
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
