import { expect, it } from 'vitest';
import type { Column } from '../../core/scan/field.ts';
import { recycle, spareColumn } from '../../core/scan/spare.ts';

const giveBack = (...columns: Column[]) =>
  recycle({ first: 0, records: 0, columns: new Map(columns.map((column, at) => [String(at), column])) });

it('lends each recycled buffer once, and none that came from elsewhere', () => {
  const [own, foreign] = [spareColumn('int32', 100), new Int32Array(100)];
  giveBack(own, own, foreign);
  const [first, second] = [spareColumn('float32', 95), spareColumn('int32', 100)];
  expect([first.constructor, first.length, first.buffer === own.buffer]).toEqual([Float32Array, 95, true]);
  expect([own.buffer, foreign.buffer].some((buffer) => buffer === second.buffer)).toBe(false);
});

it('leaves room to grow only after a near miss', () => {
  giveBack();
  const exact = spareColumn('uint8', 1000);
  giveBack(exact);
  expect([exact.buffer.byteLength, spareColumn('uint8', 1008).buffer.byteLength]).toEqual([1000, 1134]);
});
