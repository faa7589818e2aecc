import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { bytesOf, type Column } from '../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { structure } from '../../core/scan/metadata.ts';
import type { ScanHeader } from '../../core/scan/scan.ts';
import { diffScanPair } from '../../core/operations/diff/diff.ts';
import { roleField } from '../support/grids.ts';

const RECORDS = 100;
const text = (value: string) => ({ type: 'string' as const, value });
const photo = (...bytes: number[]) => ({
  metadata: structure([['jpegImage', { type: 'blob', blob: memoryBlob(Uint8Array.from(bytes)) }]]),
});

function scan(change: (columns: Column[], header: ScanHeader) => void, partRecords: number) {
  const header = newHeader({
    name: 'a',
    records: RECORDS,
    fields: [
      roleField('x', 'float64'),
      { name: 'time', storage: 'int64' },
      { ...roleField('red', 'uint8'), maximum: 200 },
    ],
    pose: { rotation: [0.6, 0, 0, 0.8], translation: [500000, 6000000, 1] },
    metadata: structure([['sensorModel', text('P40')]]),
    photos: [photo(1, 2, 3)],
  });
  const columns = [
    Float64Array.from({ length: RECORDS }, (_, at) => (at === 9 ? NaN : at / 7)),
    BigInt64Array.from({ length: RECORDS }, (_, at) => 2n ** 60n + BigInt(at)),
    Uint8Array.from({ length: RECORDS }, (_, at) => at),
  ];
  change(columns, header);
  return memoryScan(header, columns, partRecords);
}

/** The two sides are cut into parts differently, as two formats would be. */
const differences = (change: Parameters<typeof scan>[0]) =>
  withJob({ inline: true }, async (job) =>
    (
      await diffScanPair(
        scan(() => undefined, 30),
        scan(change, 17),
        job,
      )
    ).map(({ message }) => message),
  );

test('the same scan has no difference, whatever its format calls its fields or adds to its header', async () => {
  const renamed = (_: Column[], header: ScanHeader) => {
    header.fields[0].name = 'x';
    header.metadata.children.push(['guid', text('new')]);
    header.fileMetadata.children.push(['e57LibraryVersion', text('other')]);
  };
  expect(await differences(renamed)).toEqual([]);
});

test('one changed bit is caught, in a float, a NaN, a zero and an integer past 2^53', async () => {
  const flip = (column: number, byte: number, bit = 1) =>
    differences((columns) => (bytesOf(columns[column])[byte] ^= bit));
  expect(await flip(0, 8 * 70)).toEqual(['"cartesianX" differs in record 70: 10 against 10.000000000000002']);
  expect(await flip(0, 8 * 9)).toEqual(['"cartesianX" differs in record 9: NaN against NaN']);
  expect(await flip(0, 7, 0x80)).toEqual(['"cartesianX" differs in record 0: 0 against -0']);
  expect(await flip(1, 8 * 99)).toEqual([
    '"time" differs in record 99: 1152921504606847075 against 1152921504606847074',
  ]);
});

test('one swapped pair of records is caught', async () => {
  const found = await differences((columns) => columns.forEach((column) => column.subarray(33, 35).reverse()));
  expect(found).toHaveLength(3);
  for (const message of found) expect(message).toMatch(/differs in 2 records, first in record 33/);
});

test.each<[string, (header: ScanHeader) => unknown, RegExp]>([
  ['translation', ({ pose }) => (pose.translation[1] += 1e-9), /translation is 500000 6000000 1 against/],
  ['rotation', (header) => (header.pose = { ...header.pose, rotation: [0.8, 0, 0, 0.6] }), /rotation is 0.6/],
  ['limit', ({ fields }) => (fields[2].maximum = 255), /integer from 0 to 200 against integer from 0 to 255/],
  ['field', ({ fields }) => fields.pop(), /"colorRed" is only in the first/],
  ['count', (header) => header.records--, /100 records against 99/],
  ['sensor', ({ metadata }) => (metadata.children[0][1] = text('P50')), /sensorModel is "P40" against "P50"/],
  ['photo', (header) => (header.photos = [photo(1, 2, 4)]), /photo 1: jpegImage has other content/],
])('a changed %s is caught', async (_, change, message) => {
  expect(await differences((_columns, header) => change(header))).toEqual([expect.stringMatching(message)]);
});
