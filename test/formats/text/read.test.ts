import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readCloud } from './support.ts';

const read = async (content: string | Uint8Array, columns?: string) => (await readCloud('a.txt', content, columns))[0];
const readPts = (content: string, columns?: string) => readCloud('a.pts', content, columns);
const containing = (...parts: string[]) => parts.map((part) => expect.stringContaining(part));

describe('delimited text', () => {
  const POINTS = { x: [1234.5, 2.25], y: [-3, 4.125], z: [0.5, 6] };
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each<[string, string | Buffer]>([
    ['spaces', '  1234.5  -3 0.5\r\n\r\n2.25\t4.125 6'],
    ['commas, with spaces and one at the end', '1234.5, -3, 0.5,\n2.25, 4.125, 6,\n'],
    ['tabs that align', '1234.5\t-3\t\t0.5\n2.25\t\t4.125\t\t6\n'],
    ['bars', '1234.5|-3|0.5\r2.25|4.125|6\r'],
    ['decimal commas and spaces', '1234,5 -3 0,5\n2,25 4,125 6\n'],
    ['a German spreadsheet', 'sep=;\nRechtswert;Hochwert;Höhe\n1.234,5;-3;0,5\n;;\n2,25;4,125;6\n'],
    ['quoted thousands', '"X","Y","Z"\n"1,234.5","−3",0.5\n2.25,4.125,6\n'],
    ['quoted decimal commas', 'X,Y,Z\n"1 234,5",-3,"0,5"\n"2,25","4,125",6\n'],
    ['UTF-16', utf16('Café\r\n\r\nX\tY\tZ\r\n1234.5\t-3\t0.5\r\n2.25\t4.125\t6\r\n')],
    ['UTF-16 with commas, big-endian', utf16('1234.5,-3,0.5\n2.25,4.125,6\n').swap16()],
    ['a title, a header and units', 'Survey 2024\n\nZ (m),Y (m),X (m)\nm,m,-\n0.5,-3,1234.5\n6,4.125,2.25\n'],
    ['comments', '# x, y, z\n1234.5 -3 0.5\n# 1 2 3\n// 4 5 6\n2.25 4.125 6\n'],
    ["CloudCompare's header and count", '//X Y Z\n2\n1234.5 -3 0.5\n2.25 4.125 6\n'],
    ["RiSCAN's header", 'XYZ[0][m],XYZ[1][m],XYZ[2][m]\n1.2345e3,-3,5E-1\n2.25,4.125,6\n'],
  ])('with %s', async (_, content) => {
    expect(await read(content)).toMatchObject({ values: POINTS, warnings: [] });
  });

  test.each([
    ['x,y,z,intensity', '1.5 2.5 3.5 0.25', '4.5 5.5 6.5 0.75'],
    ['x,y,z,intensity', '1 2 3 10', '2 4 6 20'],
    ['x,y,z,red,green,blue', '1.5 2.5 3.5 0.1 0.2 0.3', '4.5 5.5 6.5 1 1 0.5'],
    ['x,y,z,nx,ny,nz', '1.5 2.5 3.5 0 0 1', '4.5 5.5 6.5 0.6 0.8 0'],
    ['x,y,z,intensity,red,green,blue', '1.5 2.5 3.5 9 1 2 3', '4.5 5.5 6.5 200 4 5 6'],
    ['x,y,z,red,green,blue,intensity', '1.5 2.5 3.5 1 2 3 9.000', '4.5 5.5 6.5 4 5 6 200.000'],
    ['x,y,z,red,green,blue,intensity', '1.5 2.5 3.5 1 2 3 -9', '4.5 5.5 6.5 4 5 6 2000'],
    ['x,y,z,red,green,blue,nx,ny,nz,intensity', '1.5 2.5 3.5 1 2 3 -0.6 -0.8 0 0.1', '4.5 5.5 6.5 4 5 6 0 0 -1 0.2'],
    ['x,y,z,column_4,intensity', '1.5 2.5 3.5 245379.5 7', '4.5 5.5 6.5 245380.5 8'],
    ['point_number,x,y,z,skip', '101 1000.000 2000.000 10.000 IRON', '102 1001.500 2001.500 11.500 TREE'],
    ['skip,x,y,z,skip', 'STN1,1000.000,2000.000,10.000,"PIN, 12"" long"', '2,1001.500,2001.500,11.500,12" pipe'],
    ['row,column,x,y,z,red,green,blue', '0 0 1.5 2.5 3.5 1 2 3', '1 0 4.5 5.5 6.5 4 5 6'],
  ])('without a header, %s is recognised and reported', async (words, ...lines) => {
    const scan = await read(lines.join('\n'));
    expect([scan.words, scan.records]).toEqual([words, 2]);
    expect(scan.warnings[0]).toContain(`the columns are taken as ${words};`);
  });

  test.each([
    ['Point ID Northing Easting Elevation', '7 2.5 1.5 3.5', 'Point_ID,y,x,z'],
    ['No;E;N;H;Code', '7;1,5;2,5;3,5;', 'No,x,y,z'],
    ['X [m]  Y [m]  Z [m]  Scan angle', '1.5 2.5 3.5 4', 'x,y,z,Scan_angle'],
    ['//X Y Z Rf Gf Bf Scalar field Nx Ny Nz', '1.5 2.5 3.5 0 0 1 7 0 0 1', 'x,y,z,red,green,blue,intensity,nx,ny,nz'],
    ['"X","Y","Z","GpsTime","Classification"', '1.5,2.5,3.5,4.5,2.000', 'x,y,z,time,Classification'],
    ['X,Y,Z,Amplitude[dB],Reflectance[dB],Elevation,R', '1.5,2.5,3.5,4,5,6,7', 'x,y,z,Amplitude,intensity,Elevation,R'],
    ['x,y,depth', '1.5,2.5,3.5', 'x,y,z'],
  ])('the header %s names the columns', async (header, line, words) => {
    const scan = await read(`${header}\n${line}\n`);
    expect(scan).toMatchObject({ words, values: { x: [1.5], y: [2.5], z: [3.5] }, warnings: [] });
    expect((await read(`${header}\n${line}\n`, words)).values).toEqual(scan.values);
  });

  test('returns and classes are no colour', async () => {
    const { words } = await read('1.5 2.5 3.5 9000 1 2 6 300 400 500\n'.repeat(200));
    expect(words).toBe('x,y,z,intensity,column_5,column_6,column_7,red,green,blue');
  });

  test('rows and columns make a grid, unless they are not whole', async () => {
    const text = 'Column,Row,X,Y,Z\n5,1,1,2,3\n7,2,4,5,6\n';
    expect((await read(text)).grid).toEqual({ columns: 3, rows: 2, firstColumn: 5, firstRow: 1 });
    expect(await read(`${text}7.5,2,4,5,6`)).toMatchObject({ grid: null, values: { Column: [5, 7, 7.5] } });
  });

  test('the given columns overrule header and guess', async () => {
    const text = 'A,X,Y,Z,I\n1,2.5,3.5,4.5,5\n';
    expect((await read(text, 'PNEZD')).values).toEqual({ point_number: [1], y: [2.5], x: [3.5], z: [4.5] });
    expect((await read(text, 'z, y, x, , Height')).values).toEqual({ z: [1], y: [2.5], x: [3.5], Height: [5] });
    await expect(read(text, 'x,y,i')).rejects.toThrow('no column is z');
    await expect(read(text, 'x,y,z,red')).rejects.toThrow('no column is green');
    await expect(read(text, 'x,y,z,x')).rejects.toThrow('two columns are x');
    await expect(read(text, 'xyzrgb')).rejects.toThrow('line 2: 6 columns are given, but the lines have 5');
  });

  test('an empty cell shifts no other, and what is passed over or missing is reported', async () => {
    const scan = await read(
      'Origin: 1 2 3\nNo,X [mm],Y,Z,I\n1,1.5,2.5,,7\n2,,5.5,6.5,8\n3,1,1,1\nTotal,2.5,9,7.5,15\n',
    );
    expect(scan.values).toEqual({
      No: [1, 2, 3],
      x: [1.5, NaN, 1],
      y: [2.5, 5.5, 1],
      z: [NaN, 6.5, 1],
      intensity: [7, 8, NaN],
    });
    expect(scan.warnings).toEqual(
      containing('line 6: "Total,', 'in mm', 'line 3: this line has no value for x, z, intensity'),
    );
  });

  test.each([
    ['1 2 3\n4 five 6\n', 'line 2: "five" is not a number, but column 2 is y'],
    ['1.5 two 3.5\n4 5 6\n7 8 9\n', 'line 1: "two" is not a number'],
    ['1 2 3\n\n4 5', 'line 3: the line has two values'],
    ['1 2 3\n\0\0\0\0\n4 5 6', 'line 2: there are zero bytes'],
    ['X,Y,Z\n1,5,2,5,3,5\n', 'line 1: the header names 3 columns, but the lines have 6; decimal commas'],
    ['X,Y,Intensity\n1,2,3\n', 'line 1: no column is z'],
    ['Dear all,\nsee you on 1 May.\n', 'the file holds no points'],
    ['ncols 3\nnrows 1\n1 2 3\n', 'this is an Esri ASCII raster'],
    [`1 2 3\n${'1 '.repeat(257)}`, 'line 2: the line has 257 values, over the limit'],
    ['1 '.repeat(2 << 20), 'is over the limit of 1048576 bytes'],
  ])('bad text %# is refused', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test.each(['1', '0'])(
    'a long file is read whole, and its faults located, with SCANFOLD_KERNELS=%s',
    async (kernels) => {
      vi.stubEnv('SCANFOLD_KERNELS', kernels);
      onTestFinished(() => void vi.unstubAllEnvs());
      const lines = Array.from({ length: 90_000 }, (_, at) => `${at}.25,4320978.61,-170.5,${at % 200}`);
      lines[70_000] = '70000.25,4320978.61,-170.5,1000.5';
      lines[80_000] = '80000.25,,-170.5 ,0';
      const { values, warnings } = await read(`X,Y,Z,I\r\n${lines.join('\r\n')}`);
      expect([values.x.length, values.x.findIndex((x, at) => x !== at + 0.25)]).toEqual([90_000, -1]);
      expect([values.intensity[70_000], values.y[80_000], values.z[80_000]]).toEqual([1000.5, NaN, -170.5]);
      expect(warnings).toEqual(containing('line 80002: this line has no value for y'));
      await expect(read(lines.with(85_000, '1 2,,3,4').join('\n'))).rejects.toThrow(
        'line 85001: "1 2" is not a number',
      );
    },
  );
});

describe('PTS', () => {
  test('each block is a scan with its own fields, whatever its count says', async () => {
    const scans = await readPts('1\n1 2 3 -5 7 8 9\n4 5 6 -2000 7 8 9\n0\n3\n7 8 9 100\n1\n1 1 1\n5\n');
    expect(scans.map(({ name, words, records }) => [name, words, records])).toEqual([
      ['a 1', 'x,y,z,intensity,red,green,blue', 2],
      ['a 2', 'x,y,z,intensity', 1],
      ['a 3', 'x,y,z', 1],
    ]);
    expect(scans[0].warnings).toEqual(
      containing('line 9: the count is 5, but no points', 'line 1: the count is 1, but'),
    );
    expect(scans[1]).toMatchObject({ values: { x: [7], intensity: [100] }, intensityRange: [-2048, 2047] });
  });

  test('lines of differing length keep what they have', async () => {
    const [{ values, warnings }] = await readPts('1 1 1 -5 7 8 9\n2 2 2 -6\n3 3 3 10 20 30\n4 4 4\n');
    expect(values).toMatchObject({ x: [1, 2, 3, 4], intensity: [-5, -6, NaN, NaN], red: [7, NaN, 10, NaN] });
    expect(warnings).toEqual(containing('line 2: this and other lines have no value for intensity, red, green, blue'));
  });

  test('blocks cross chunks, and very many are one scan', async () => {
    const block = (count: number, z: number) => `${count}\n${`1234.5678 2345.6789 ${z}\n`.repeat(count)}`;
    const scans = await readPts(block(60_000, 1) + block(3, 2) + block(50_000, 3));
    expect(scans.map(({ values: { z } }) => [z.length, ...new Set(z)])).toEqual([
      [60_000, 1],
      [3, 2],
      [50_000, 3],
    ]);
    expect(await readPts(block(2, 1).repeat(1001))).toMatchObject([
      { records: 2002, warnings: containing('over 1000 blocks') },
    ]);
  });
});
