import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { newColumn, type NumberColumn, type Role, type Storage } from '../../core/scan/field.ts';
import { countPoints } from '../../core/scan/point-count.ts';
import { validityOf } from '../../core/scan/points.ts';
import { roleField } from '../support/grids.ts';

const coordinate = fc.constantFrom(0, 0, 0, 0, -0, 1, -7, NaN, Infinity);
const records = fc.array(fc.tuple(coordinate, coordinate, coordinate, fc.constantFrom(0, 0, 1, 2)), { maxLength: 40 });

it.each<Storage>(['int16', 'int32', 'float32', 'float64'])(
  'counts the points that are valid, in %s',
  async (storage) => {
    const check = (rows: number[][], repeats: number, extra: Role[]) => {
      const axes = (['x', 'y', 'z'] as const).map((role) => roleField(role, storage));
      const fields = [...axes, ...extra.map((role) => roleField(role, 'uint8'))];
      const columns = fields.map((field, at) => {
        const column = newColumn(field.storage, rows.length * repeats) as NumberColumn;
        return [field.name, column.map((_, record) => rows[record % rows.length][Math.min(3, at)])] as const;
      });
      const batch = { first: 0, records: rows.length * repeats, columns: new Map(columns) };
      const { valid, unflaggedMisses } = validityOf(fields, batch);
      expect(countPoints(fields, batch)).toEqual({ points: valid.filter(Boolean).length, unflaggedMisses });
    };
    const property = fc.property(records, fc.constantFrom(1, 999), fc.subarray<Role>(['invalid', 'row']), check);
    await fc.assert(property, { seed: 1, numRuns: 50 });
  },
);
