import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { bytesOf, integerStorage, newColumn, toExact, type Column, type Field } from '../../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { structure } from '../../../core/scan/metadata.ts';
import { Output } from '../../../core/formats/e57/output.ts';
import { writeScans } from '../../../core/export/e57/export.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { roleField } from '../../support/grids.ts';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';
import { differences, roundTrip } from './support.ts';

type Filled = [Omit<Field, 'name'>, Column];

const exactly = (length: number) => ({ minLength: length, maxLength: length });

const floats = (records: number) =>
  fc.constantFrom('float32' as const, 'float64' as const).chain((storage) =>
    fc.uint8Array(exactly(8 * records)).map((bytes): Filled => {
      const column = newColumn(storage, records);
      bytesOf(column).set(bytes.subarray(0, column.byteLength));
      return [{ storage }, column];
    }),
  );

const limit = fc.nat(63).chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n));
const scaling = fc.option(
  fc.record({ scale: fc.constantFrom(1e-6, 1 / 3, -2), offset: fc.constantFrom(0, 5e6 + 0.1) }),
);

const integers = (records: number) =>
  fc.tuple(limit, limit, scaling).chain(([a, b, scaled]) => {
    const [low, high] = a < b ? [a, b] : [b, a];
    const storage = integerStorage(low, high);
    return fc.array(fc.bigInt(low, high), exactly(records)).map((values): Filled => {
      const column = newColumn(storage, records);
      values.forEach((value, at) => (column[at] = storage === 'int64' ? value : Number(value)));
      return [{ storage, minimum: toExact(low), maximum: toExact(high), ...scaled }, column];
    });
  });

/** Any fields on any grid, with cells in any order, missing or repeated, cut into parts anywhere. */
const scans = fc.nat(120).chain((records) =>
  fc.record({
    records: fc.constant(records),
    filled: fc.array(fc.oneof(floats(records), integers(records), integers(records)), { maxLength: 8 }),
    grid: fc.record({
      columns: fc.integer({ min: 1, max: 40 }),
      rows: fc.integer({ min: 1, max: 40 }),
      firstColumn: fc.nat(100_000),
      firstRow: fc.integer({ min: -50, max: 50 }),
    }),
    cells: fc.array(fc.nat(), exactly(records)),
    partRecords: fc.integer({ min: 1, max: 130 }),
    indexPacket: fc.boolean(),
  }),
);

it('brings back random prototypes, grids and orders bit for bit', () =>
  fc.assert(
    fc.asyncProperty(scans, async ({ records, filled, grid, cells, partRecords, indexPacket }) => {
      const fields: Field[] = [
        { ...roleField('column', 'int32'), minimum: -70_000, maximum: 200_000 },
        { ...roleField('row', 'int8'), minimum: -50, maximum: 90 },
        ...filled.map(([field], at) => ({ name: `test:f${at}`, ...field })),
      ];
      const columns = [
        Int32Array.from(cells, (cell) => grid.firstColumn + (cell % grid.columns)),
        Int8Array.from(cells, (cell) => grid.firstRow + (Math.floor(cell / grid.columns) % grid.rows)),
        ...filled.map(([, column]) => column),
      ];
      const source = memoryScan(newHeader({ name: 'random', records, fields, grid }), columns, partRecords);
      const [scan] = (await roundTrip([source], { indexPacket })).scans;
      expect(scan.header.fields).toEqual(fields);
      expect(scan.header.grid).toEqual(records > 0 ? { ...grid } : null);
      const hex = (column: Column) => Buffer.from(bytesOf(column)).toString('hex');
      if (records > 0) expect(Object.values(await readColumns(scan)).map(hex)).toEqual(columns.map(hex));
    }),
    { seed: 57, numRuns: 80 },
  ));

it('writes records that are wider than a packet', async () => {
  const fields = Array.from({ length: 1100 }, (_, at): Field => ({ name: `f${at}`, storage: 'float64' }));
  const columns = fields.map((_, field) => Float64Array.from({ length: 19 }, (_, at) => field + at / 7));
  const source = [memoryScan(newHeader({ name: 'wide', records: 19, fields }), columns)];
  expect(await differences(source, (await roundTrip(source)).scans)).toEqual([]);
});

// Windows fills the gap of a file that was not marked as sparse.
it.skipIf(process.platform === 'win32')('writes and reads at offsets beyond 2^32', async () => {
  const path = join(tempFolder(), 'sparse.e57');
  const source = sampleScans({ columns: 500, rows: 300, stations: 1 });
  const blob = memoryBlob(Uint8Array.from({ length: 600_001 }, (_, at) => at % 253));
  source[0].header.photos = [{ metadata: structure([['imageMask', { type: 'blob', blob }]]) }];
  // The records straddle the physical and the logical 2^32 in turn, and the photo and the XML lie beyond.
  for (const start of [(2 ** 32 / 1024) * 1020 - 2 ** 20, 2 ** 32 - 2 ** 20]) {
    writeFileSync(path, '');
    await withJob({}, (job) => writeScans(source, new Output(path, true, start), job));
    expect(statSync(path).size).toBeGreaterThan(2 ** 32);
    expect(await differences(source, await openScans(path))).toEqual([]);
  }
});
