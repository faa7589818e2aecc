import { expect, test } from 'vitest';
import { statedViewpoint } from '../../../core/scan/viewpoint.ts';
import { readCloud } from '../text/support.ts';
import { MIXED_CLOUD, PCD_ENCODINGS, pcdFile, type Cloud } from './support.ts';

const read = async (content: string | Uint8Array, name = 'cloud.pcd') => (await readCloud(name, content))[0];
const changed = (data: string, from: string | RegExp, to: string) =>
  Buffer.from(pcdFile(MIXED_CLOUD, data).toString('latin1').replace(from, to), 'latin1');

test.each(PCD_ENCODINGS)('%s gives every field, the grid and the viewpoint', async (data) => {
  const scan = await read(pcdFile(MIXED_CLOUD, data), 'named.otherwise');
  const each = (value: (at: number) => number) => [0, 1, 2, 3, 4, 5].map(value);
  expect(scan.values).toEqual({
    x: [0.5, 1.5, 2.5, NaN, 4.5, 5.5],
    y: each((at) => 4320978.61 + at),
    z: each(() => -2),
    red: each(() => 128),
    green: each(() => 16),
    blue: each((at) => at),
    alpha: each(() => 255),
    shape_0: each((at) => at),
    shape_1: each((at) => 0 - at),
    time: each((at) => 2 ** 40 + at),
    row: [0, 0, 0, 1, 1, 1],
    column: [0, 1, 2, 0, 1, 2],
  });
  expect(scan).toMatchObject({ grid: { columns: 3, rows: 2 }, warnings: [], pose: { translation: [0, 0, 0] } });
  expect(statedViewpoint(scan)).toEqual({ position: [10, 20, 1.5], up: [0, 0, 1] });
});

test('a compressed stream is resumed for each part and field', async () => {
  const x = (at: number) => at % 1000;
  const y = (at: number) => (at * 7919) % 65521;
  const members: Cloud['members'] = [
    ['x', 'F4', (at) => [x(at)]],
    ['y', 'F4', (at) => [y(at)]],
    ['z', 'U1', () => [7]],
  ];
  const { values, records, grid } = await read(pcdFile({ width: 270_000, height: 1, members }, 'binary_compressed'));
  expect([records, grid]).toEqual([270_000, null]);
  expect(values.x.findIndex((value, at) => value !== x(at) || values.y[at] !== y(at) || values.z[at] !== 7)).toBe(-1);
});

test('a colour in a text float is its bits or its integer, and printed padding is passed over', async () => {
  const bits = new Float32Array(Uint32Array.of(0x801020).buffer)[0];
  const { values } = await read(
    `FIELDS x y z _ rgb\nSIZE 4 4 4 1 4\nTYPE F F F U F\nPOINTS 2\nDATA ascii\n1 2 3 0 ${bits}\n1 2 3 0 ${0xff801021}\n`,
  );
  expect(values).toMatchObject({ red: [128, 128], green: [16, 16], blue: [32, 33] });
});

test('counts that disagree cost the grid, and are reported', async () => {
  expect(await read(changed('binary', 'POINTS 6', 'POINTS 4'))).toMatchObject({
    records: 4,
    grid: null,
    warnings: [expect.stringContaining('70 bytes follow'), expect.stringContaining('4 points do not fill')],
  });
  expect(await read(changed('ascii', 'POINTS 6', 'POINTS 4'))).toMatchObject({
    grid: { columns: 3 },
    warnings: ['the header gives 4 points, but 6 follow; all are read'],
  });
});

test.each([
  ['ascii', 'POINTS 6', 'POINTS 7', 'the file is cut short: the header gives 7 points, but its lines number 6'],
  ['ascii', '2.5 ', '2.5x ', 'line 14: "2.5x" is not a number'],
  ['ascii', '2.5 ', '', 'line 14: the line has 6 values, but the header gives a point 7'],
  ['ascii', ' 2 -2 ', ' 2 40000 ', 'line 14, property "shape_1": 40000 does not fit the type int16'],
  ['binary', 'POINTS 6', 'POINTS 999999999999', 'the header gives 999999999999 points, but its bytes hold 6'],
  ['binary', 'SIZE 4', 'SIZE 3', 'line 5: the field x has TYPE F and SIZE 3'],
  ['binary', 'COUNT 1 ', 'COUNT ', 'line 6: COUNT has 6 entries for 7 fields'],
  ['binary', 'COUNT 1', 'COUNT 5000', 'line 3: a point is over the limit'],
  ['binary', 'WIDTH 3', 'WIDTH -3', 'line 7: WIDTH must be a whole number'],
  ['binary', 'DATA binary', 'DATA zstd', 'line 11: DATA must be one of'],
  ['binary_compressed', /.$/s, '', '1 of their bytes are missing'],
  ['binary_compressed', 'POINTS 6', 'POINTS 5', 'does not fit the 5 points'],
  ['binary_compressed', /(?<=compressed\n.{8})./s, '\xff', 'the compressed data is damaged at byte'],
])('%s with %s as %j is refused', async (data, from, to, message) => {
  await expect(read(changed(data, from, to))).rejects.toThrow(message);
});
