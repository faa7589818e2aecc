import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { COLUMN_TYPES, INTEGER_RANGES, type NumberColumn, type Storage } from '../../../core/scan/field.ts';
import { takeColumns } from '../../../core/scan/text/columns.ts';
import { columnRoom, takeInKernel } from '../../../core/scan/text/kernel.ts';
import { parseRows } from '../../../core/scan/text/rows.ts';

const STORAGES = Object.keys(COLUMN_TYPES).filter((storage) => storage !== 'int64') as Storage[];

function parsed(rows: (number | string)[][], storages: Storage[]) {
  const { values } = parseRows(Buffer.from(rows.map((row) => row.join(' ')).join('\n')));
  const room = columnRoom();
  return {
    values,
    targets: storages.map((storage, place) => ({ place, column: room(storage, rows.length) as NumberColumn })),
  };
}

test('the kernel fills columns of every type, of any length', async () => {
  const row = fc.tuple(
    ...STORAGES.map((storage) => {
      const [min, max] = INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES] ?? [];
      return max ? fc.oneof(fc.integer({ min, max }), fc.constantFrom(min, max)) : fc.integer().map((n) => n / 1000);
    }),
  );
  const check = (rows: number[][]) => {
    const { values, targets } = parsed(rows, STORAGES);
    expect(takeInKernel(values, STORAGES.length, targets)).toBe(true);
    for (const { place, column } of targets) {
      const stored = (value: number) => (STORAGES[place] === 'float32' ? Math.fround(value) : value);
      expect([...column]).toEqual(rows.map((each) => stored(each[place])));
    }
  };
  await fc.assert(fc.property(fc.array(row, { minLength: 4, maxLength: 600, size: 'max' }), check), {
    seed: 1,
    numRuns: 25,
  });
});

test.each(Object.entries(INTEGER_RANGES))('the first value that %s cannot hold is named', (storage, [min, max]) => {
  for (const misfit of [min - 1, max + 1, 0.5, 2 ** 52, 'nan', 'inf']) {
    for (const bad of [0, 1, 2, 3, 256, 261]) {
      const rows = Array.from({ length: 262 }, (_, row) => [row > bad ? misfit : 1, row === bad ? misfit : 1]);
      const { values, targets } = parsed(rows, [storage, storage] as Storage[]);
      expect(takeColumns(values, 2, targets)).toBe(2 * bad + 1);
    }
  }
});
