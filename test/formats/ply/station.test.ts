import { symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { readColumns, tempFolder } from '../../support/scans.ts';
import { filesOf, openPly, openText, surfaceOf, text, valuesByRole, worldPoints, XYZ } from './support.ts';

const POINT = text(`element vertex 1\n${XYZ}`, '1 2 3');
const FACE = 'property list uchar int vertex_indices';
const floats = (names: string) =>
  names
    .split(' ')
    .map((name) => `property float ${name}`)
    .join('\n');
const counting = (rows: number) => Array.from({ length: rows }, (_, row) => `${row} 1 1\n`).join('');

describe('fields', () => {
  test.each([
    ['X Y Z R G B Intensity', 'x y z red green blue intensity'],
    [
      'x y z diffuse_red diffuse_green diffuse_blue normal_x normal_y normal_z',
      'x y z red green blue normalX normalY normalZ',
    ],
    ['x y z f_dc_0 f_dc_1 f_dc_2 red green blue', 'x y z - - - red green blue'],
    ['x y z r scalar_Intensity intensity row nx scalar_GpsTime', 'x y z - - intensity - - time'],
  ])('%s', async (names, roles) => {
    const { header } = await openText(`element vertex 0\n${floats(names)}`);
    expect(header.fields.map(({ role }) => role ?? '-').join(' ')).toBe(roles);
  });

  test('map coordinates that are declared as floats keep their millimetres', async () => {
    const printed = await openText(`element vertex 1\n${XYZ}`, '687447.123 6091405.456 3.789');
    expect(await worldPoints(printed)).toEqual([[687447.123, 6091405.456, 3.789]]);
    expect(printed.header.warnings).toEqual([expect.stringContaining('read as doubles')]);
    const fromFloats = await openText(`element vertex 1\n${XYZ}`, '687447.06 6091405.5 3.789');
    expect([fromFloats.header.fields[0].storage, fromFloats.header.warnings]).toEqual(['float32', []]);
  });

  test('a face out of range in a large file is found before any point is read', async () => {
    const scan = await openText(
      `element vertex 40000\n${XYZ}\nelement face 1\n${FACE}`,
      `${counting(40000)}3 0 1 40000`,
    );
    await expect(readColumns(scan)).rejects.toThrow(
      'row 0, property "vertex_indices": vertex index 40000 is out of range',
    );
  });
});

describe('grids', () => {
  const info = 'obj_info num_cols 2\nobj_info num_rows 2';
  const ranged = (cells: string) =>
    openText(`${info}\nelement vertex 3\n${XYZ}\nelement range_grid 4\n${FACE}`, counting(3) + cells);
  const indexed = (rows: string) => openText(`element vertex 2\n${floats('x y z scalar_row scalar_column')}`, rows);

  test('range_grid may list vertices in any order, and several in a cell', async () => {
    expect(await valuesByRole(await ranged('0\n2 2 0\n1 1\n0'))).toMatchObject({ row: [0, 1, 0], column: [1, 0, 1] });
  });

  test.each([info, 'obj_info Photoneo PLY PointCloud ( Width = 2; Height = 2)'])(
    '%j arranges as many vertices',
    async (line) => {
      const scan = await openText(`${line}\nelement vertex 4\n${XYZ}`, counting(4));
      expect(await valuesByRole(scan)).toMatchObject({ row: [0, 0, 1, 1], column: [0, 1, 0, 1] });
    },
  );

  test('rows and columns without our comment are measured', async () => {
    expect((await indexed('1 1 1 5 70\n1 1 1 7 71')).header.grid).toEqual({
      columns: 2,
      rows: 3,
      firstColumn: 70,
      firstRow: 5,
    });
  });

  test.each([
    ['exactly one cell', () => ranged('1 0\n1 0\n1 1\n1 2')],
    ['exactly one cell', () => ranged('1 0\n0\n0\n1 2')],
    ['0.5 is not a grid index', () => indexed('1 1 1 0.5 0\n1 1 1 0 0')],
    ['over the limit', () => indexed('1 1 1 0 0\n1 1 1 900000 900000')],
  ])('no grid, and why: %s', async (reason, open) => {
    const { header } = await open();
    expect(header).toMatchObject({ grid: null, gridlessReason: expect.stringContaining(reason) });
    expect(header.fields.flatMap(({ role }) => role ?? [])).toEqual(['x', 'y', 'z']);
  });
});

describe('offsets', () => {
  const world = async (files: Record<string, string | Uint8Array>) => {
    const scan = await openPly(filesOf(files));
    return [(await worldPoints(scan))[0], ...scan.header.warnings];
  };
  const zoned = POINT.replace('end_header', 'comment UTM x y zone north 100.0 200.0 33 True\nend_header');

  test.each([
    '10.5 20 30',
    '\ufeff10,5\t20 30\r\n',
    '10.5, 20, 30',
    '10.5,20,30',
    '10,5;20;30',
    Buffer.from('10.5 20 30', 'utf16le'),
  ])('an offset file that reads %j', async (offset) =>
    expect(await world({ 'a.PLY': POINT, 'a_ply_offset.xyz': offset })).toEqual([[11.5, 22, 33]]),
  );

  test('each part takes its own offset, and never that of the whole', async () => {
    const others = { 'a_ply_offset.xyz': '5 5 5', 'a_part_1_ply_offset.xyz': '10 0 0' };
    expect(await world({ 'a_part_1.ply': POINT, ...others })).toEqual([[11, 2, 3]]);
    expect(await world({ 'a_part_2.ply': POINT, ...others })).toEqual([
      [1, 2, 3],
      expect.stringContaining('needs its own'),
    ]);
  });

  test('an easting is never added twice', async () => {
    expect(await world({ 'a.ply': zoned, 'a_ply_offset.xyz': '100 200 7' })).toEqual([[101, 202, 10]]);
    expect(await world({ 'a.ply': zoned, 'a_ply_offset.xyz': '0 0 7' })).toEqual([[101, 202, 10]]);
    expect(await world({ 'a.ply': zoned, 'a_ply_offset.xyz': '50 50 0' })).toEqual([
      [51, 52, 3],
      expect.stringContaining('differs'),
    ]);
  });

  test('an offset that cannot be read is an error, not an offset of 0', async () => {
    await expect(world({ 'a.ply': POINT, 'a_ply_offset.xyz': '1 2' })).rejects.toThrow(
      'a_ply_offset.xyz: an offset file must',
    );
    await expect(world({ 'a.ply': zoned.replace('200.0', 'x') })).rejects.toThrow('does not give an easting');
  });
});

describe('surfaces', () => {
  const square = `element vertex 4\n${floats('x y z s t')}`;
  const corners = '0 0 0 0 0\n2 0 1 1 0\n4 0 0 1 1\n2 0 3 0 1\n';
  const textured = (...names: string[]) =>
    text(
      `${names.map((name) => `comment TextureFile ${name}\n`).join('')}${square}\nelement face 1\n${FACE}`,
      `${corners}3 0 1 2`,
    );

  test('a concave quad is cut along its inner diagonal, with the uv and colour of each corner', async () => {
    const faces = `element face 2\n${FACE}\nproperty list uchar float color\nproperty int texnumber`;
    const rows = '4 0 1 2 3 16 1 0 0 1 0 1 0 1 0 0 1 1 0 0 0 1 5\n2 0 1 0 0';
    const { triangles, uv, colors, textureNumbers } = await surfaceOf(
      await openText(`${square}\n${faces}`, corners + rows),
    );
    expect([...triangles].sort()).toEqual([0, 1, 1, 2, 3, 3]);
    expect([...uv!]).toEqual(
      [...triangles].flatMap(
        (vertex) =>
          [
            [0, 0],
            [1, 0],
            [1, 1],
            [0, 1],
          ][vertex],
      ),
    );
    expect([...colors!]).toEqual(
      [...triangles].flatMap((vertex) => [0, 1, 2].map((channel) => (channel === vertex ? 255 : 0))),
    );
    expect([...textureNumbers!]).toEqual([-1, -1]);
  });

  test('faces, strips and polylines can share a file', async () => {
    const elements = `element face 1\n${FACE}\n${floats('red green blue')}\nelement tristrips 1\n${FACE}\nelement edge 1\n${FACE}`;
    const surface = await surfaceOf(
      await openText(`${square}\n${elements}`, `${corners}3 0 1 2 0 0.2 1\n8 0 1 2 3 -1 3 3 1\n3 0 1 2`),
    );
    expect([...surface.triangles]).toEqual([0, 1, 2, 0, 1, 2, 2, 1, 3]);
    expect([...surface.colors!.subarray(6, 12)]).toEqual([0, 51, 255, 255, 255, 255]);
    expect([...surface.edges]).toEqual([0, 1, 1, 2]);
  });

  test('faces that cannot be shown are not passed over in silence', async () => {
    const scan = await openText(`${square}\nelement face 1\nproperty list uchar int loop`, `${corners}3 0 1 2`);
    expect([scan.surface, scan.header.warnings]).toEqual([
      undefined,
      [expect.stringContaining('no list vertex_indices')],
    ]);
  });

  test('faces whose rows lack their vertices are refused', async () => {
    await expect(openText(`${square}\nelement face 1\nproperty int flags\n${FACE}`, `${corners}100`)).rejects.toThrow(
      'element "face", row 0, property "vertex_indices": the row does not match the header',
    );
  });

  test('textures are found as Windows names them', async () => {
    const names = ['<this>.png', 'Maps\\WALL.PNG', 'C:\\Users\\me\\floor.jpg', '"two words.png"', 'absent.png'];
    const images = { 'a.png': '1', 'maps/wall.png': '22', 'floor.jpg': '333', 'two words.png': '4444' };
    const scan = await openPly(filesOf({ 'a.ply': textured(...names), ...images }));
    const { textures } = await surfaceOf(scan);
    expect(textures.map(({ image }) => image?.length)).toEqual([1, 2, 3, 4, undefined]);
    expect(await withJob({ inline: true }, (job) => job.run('scan.blob', textures[0].image!))).toEqual(
      Uint8Array.of(49),
    );
    expect(scan.header.warnings).toEqual(['the texture "absent.png" is missing']);
  });

  test.skipIf(process.platform === 'win32')("no name or link leads out of the file's folder", async () => {
    const root = tempFolder();
    const outside = join(root, 'outside.png');
    const names = [
      '../outside.png',
      'x/../../outside.png',
      '..\\outside.png',
      outside,
      'link.png',
      'up/outside.png',
      'notes.txt',
    ];
    const path = filesOf(
      { 'model/a.ply': textured(...names), 'model/notes.txt': 'text', 'outside.png': 'image' },
      root,
    );
    symlinkSync(outside, join(dirname(path), 'link.png'));
    symlinkSync(root, join(dirname(path), 'up'));
    const scan = await openPly(path);
    expect((await surfaceOf(scan)).textures.map(({ image }) => image)).toEqual(names.map(() => null));
    expect(scan.header.warnings.filter((warning) => warning.includes('lies outside'))).toHaveLength(6);
  });
});
