import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { KIND_IDS } from '../../core/export/kinds.ts';
import { createScan, diffScans, exportScans, openScans, type ScanContent } from '../../core/index.ts';
import { noPython, python } from '../formats/images/support.ts';
import { noPdal, pdalColumns } from '../support/pdal.ts';
import { tempFolder } from '../support/scans.ts';
import { allPoints, largestGap, refusal } from './support.ts';

const [COLUMNS, ROWS] = [72, 30];
const MISS = 95;

/** A round room of 3 m about the scanner, between a floor and a ceiling. */
function room() {
  const each = (value: (azimuth: number, slope: number, at: number) => number) =>
    Array.from({ length: COLUMNS * ROWS }, (_, at) =>
      value((2 * Math.PI * Math.floor(at / ROWS)) / COLUMNS, Math.tan(((at % ROWS) - 14.5) / 15), at),
    );
  const reach = (slope: number) => Math.min(3, 1.5 / Math.abs(slope));
  return {
    x: Float64Array.from(each((azimuth, slope, at) => (at === MISS ? NaN : reach(slope) * Math.cos(azimuth)))),
    y: Float32Array.from(each((azimuth, slope) => reach(slope) * Math.sin(azimuth))),
    z: each((_, slope) => reach(slope) * slope),
    intensity: Uint16Array.from(each((_, __, at) => 30 * at)),
    red: Uint8ClampedArray.from(each((_, __, at) => at % 256)),
    green: Buffer.alloc(COLUMNS * ROWS, 100),
    blue: new Uint8Array(COLUMNS * ROWS + 5).fill(7).subarray(5),
    pulse: BigUint64Array.from(
      each((_, __, at) => at + 1e10),
      BigInt,
    ),
  };
}

const made = (columns = room()) => createScan({ name: 'Room', grid: { columns: COLUMNS, rows: ROWS }, columns });
const withoutMiss = (values: ArrayLike<number>) => Array.from(values).toSpliced(MISS, 1);

test('records fill the grid column by column, and the arrays stay the caller’s', async () => {
  const columns = room();
  const scan = made(columns);
  columns.x.fill(0);
  expect(scan.info).toMatchObject({ name: 'Room', file: '', records: 2160, grid: { columns: 72, rows: 30 } });
  expect(scan.info.fields.slice(3, 8).map(({ role, type }) => `${role} ${type}`)).toEqual([
    ...['intensity uint16', 'red uint8', 'green uint8', 'blue uint8', 'undefined int64'],
  ]);
  const { x, row, column, pulse } = await allPoints(scan, { fields: ['row', 'column', 'pulse'] });
  expect(x).toEqual(withoutMiss(room().x));
  expect([row[31], column[31], pulse[31]]).toEqual([1, 1, 1e10 + 31]);
  expect((await scan.summary()).points).toBe(2159);
});

test('it goes out as every kind, and comes back the same from the lossless ones', async () => {
  const [scan, out] = [made(), tempFolder()];
  for (const to of KIND_IDS.filter((kind) => kind !== 'photos')) {
    const files = await exportScans(scan, { to, out: join(out, to) });
    expect(files.map((file) => basename(file).slice(0, 4))).toContain('Room');
    if (['e57', 'stack'].includes(to)) expect(await diffScans(scan, await openScans(files[0]))).toEqual([]);
  }
  const merged = await exportScans([scan, made()], { to: 'e57', merge: true, out });
  expect(merged).toEqual([join(out, 'merged.e57')]);
});

test.skipIf(noPdal).each(['e57', 'las', 'ply', 'ptx'] as const)('PDAL reads its %s at its pose', async (to) => {
  const scan = made().withPose({ translation: [100, 200, 10], rotation: [1, 0, 0, 1] });
  const [file] = await exportScans(scan, { to, out: tempFolder() });
  const { Omit = [], ...read } = pdalColumns(file);
  const [X, Y, Z, Green] = ['X', 'Y', 'Z', 'Green'].map((name) => read[name].filter((_, at) => !Omit[at]));
  const { x, y, z } = room();
  expect(largestGap(X, withoutMiss(Array.from(y, (value) => 100 - value)))).toBeLessThan(1e-3);
  expect(largestGap(Y, withoutMiss(x.map((value) => 200 + value)))).toBeLessThan(1e-3);
  expect(largestGap(Z, withoutMiss(z.map((value) => 10 + value)))).toBeLessThan(1e-3);
  expect(Green[0] % 257 ? Green[0] : Green[0] / 257).toBe(100);
});

test.skipIf(noPython)('its images are those of its stack', async () => {
  const scan = made();
  for (const orientation of ['upright', 'index'] as const) {
    const [stack] = await exportScans(scan, { to: 'stack', orientation, out: tempFolder() });
    const program = 'import sys, tifffile; print(tifffile.imread(sys.argv[1]).ravel().tolist())';
    const read = String(python(program, join(stack, 'intensity.tif')));
    const { data } = await scan.image('intensity', { orientation });
    expect([...data]).toEqual(JSON.parse(read).map((value: number) => (value === 30 * MISS ? NaN : value)));
  }
});

test('a cloud of several parts keeps its order, and its point at the origin', async () => {
  const x = Int32Array.from({ length: 140_000 }, (_, at) => at);
  const scan = createScan({ columns: { x, y: new Int8Array(x.length), z: new Float32Array(x.length) } });
  expect(scan.info.grid).toBeNull();
  expect(largestGap((await allPoints(scan)).x, x)).toBe(0);
});

test('given rows and columns make a grid with gaps', async () => {
  const columns = { x: [1, 2], y: [1, 2], z: [1, 2], row: [0, 2], column: [1, 0] };
  expect(createScan({ columns }).info.grid).toEqual({ columns: 2, rows: 3 });
  const { data } = await createScan({ grid: { columns: 2, rows: 3 }, columns }).image('z', { orientation: 'index' });
  expect([...data]).toEqual([NaN, 1, NaN, NaN, 2, NaN]);
});

const [x, y, z] = [
  [1, 2],
  [3, 4],
  [5, 6],
];

test.each([
  [{ columns: { x, y } }, /needs the columns x, y and z/],
  [{ name: 'A', columns: { x, y, z, red: [1] } }, /^scan "A", property "red": it has 1 values, and "x" has 2/],
  [{ grid: { columns: 2, rows: 2 }, columns: { x, y, z } }, /needs 4 values a column, not 2/],
  [{ grid: { columns: 0.5, rows: 4 }, columns: { x, y, z } }, /whole numbers/],
  [{ grid: { columns: 1, rows: 2 }, columns: { x, y, z, row: [0, 2], column: [0, 0] } }, /record 1.*2 is not a row/],
  [{ columns: { x, y, z: ['5', '6'] } }, /"z": its values must be/],
  [{ columns: { x, y, z, id: BigUint64Array.of(1n, 2n ** 63n) } }, /record 1.*does not fit/],
  [{ columns: { x, y, z }, pose: {} }, /not of "pose"/],
  [undefined, /needs the columns/],
])('refusal %#', (content, message) => expect(() => createScan(content as ScanContent)).toThrow(refusal(message)));
