import { describe, expect, it } from 'vitest';
import { convertE57 } from 'web-e57';
import type { Column, Field } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { leavesOf, nodeAt, numberAt, stringAt, structure, type MetadataNode } from '../../core/scan/metadata.ts';
import { applyPose, type Matrix, type Vector } from '../../core/scan/pose.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { differences, roundTrip } from '../formats/e57/support.ts';
import { roleField } from '../support/grids.ts';
import { expected, noScans, openScans, readColumns, runExporter, scanNames, scanPath } from '../support/scans.ts';

const text = (value: string): MetadataNode => ({ type: 'string', value });
const valuesOf = (node: MetadataNode | undefined) =>
  Object.fromEntries([...leavesOf(node!)].map(([path, leaf]) => [path, numberAt(leaf) ?? stringAt(leaf)]));

/** Two points and a miss. */
function cloud(header: Partial<ScanHeader> = {}, extra: [Field, Column][] = []): Scan {
  const axes = (['x', 'y', 'z'] as const).map((role) => ({ ...roleField(role, 'float32'), name: role }));
  const fields = [...axes, roleField('invalid', 'uint8'), ...extra.map(([field]) => field)];
  const columns = [
    Float32Array.of(1, 2, 99),
    Float32Array.of(3, 4, 99),
    Float32Array.of(5, 6, 99),
    Uint8Array.of(0, 0, 2),
  ];
  return memoryScan(newHeader({ name: 'cloud', records: 3, fields, ...header }), [
    ...columns,
    ...extra.map(([, column]) => column),
  ]);
}

const xyzText = (bytes: Uint8Array) => String(convertE57(bytes, 'XYZ'));

describe.skipIf(noScans)('public files', () => {
  it.each(scanNames('.e57').filter((name) => expected[name].scans.length > 0))('keeps all of %s', async (name) => {
    const source = await openScans(scanPath(name));
    const { scans, warnings } = await roundTrip(source);
    expect(warnings).toEqual([]);
    expect(await differences(source, scans)).toEqual([]);
    for (const [at, { header }] of source.entries()) {
      const { fields, pose, grid, namespaces } = header;
      expect(scans[at].header).toMatchObject({ name: header.name, fields, pose, grid, namespaces });
    }
  });

  it.each([
    'ptx/libptx_two_real_scans.ptx',
    'made/room_normals.ptx',
    'made/range_grid.ply',
    'ply/gaussian_splat_1000.ply',
    'made/utm_comment.ply',
  ])('keeps the records, grid and pose of %s', async (name) => {
    const source = await openScans(scanPath(name));
    const { scans } = await roundTrip(source);
    expect(await differences(source, scans)).toEqual([]);
    const { grid, utm, intensityRange } = source[0].header;
    expect(scans[0].header).toMatchObject({ grid, ...(utm && { utm }), ...(intensityRange && { intensityRange }) });
  });
});

describe('what web-e57 reads', () => {
  it.each([false, true])('is every point in its pose (index packet: %s)', async (indexPacket) => {
    const source = sampleScans({ columns: 101, rows: 67, stations: 1 });
    const { bytes } = await roundTrip(source, { indexPacket });
    const { cartesianX, cartesianY, cartesianZ, cartesianInvalidState } = await readColumns(source[0]);
    const want = [...cartesianInvalidState.keys()]
      .filter((at) => cartesianInvalidState[at] === 0)
      .map((at) =>
        applyPose(
          source[0].header.pose,
          [cartesianX, cartesianY, cartesianZ].map((axis) => Number(axis[at]) * 1e-6) as Vector,
        ),
      );
    const got = xyzText(bytes)
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
    expect(got).toHaveLength(want.length);
    expect(
      Math.max(...want.flatMap((point, at) => point.map((value, axis) => Math.abs(value - got[at][axis])))),
    ).toBeLessThan(1e-6);
    const index = Number(bytes.readBigUInt64LE(72));
    expect(index > 0 && [...bytes.subarray(index, index + 6)]).toEqual(indexPacket && [0, 0, 31, 0, 1, 0]);
  });
});

describe('the writer', () => {
  it('supplies a guid, bounds and limits', async () => {
    const source = cloud(
      { grid: { columns: 4, rows: 3, firstColumn: 0, firstRow: 0 }, intensityRange: [-2048, 2047] },
      [
        [roleField('row', 'uint8'), Uint8Array.of(0, 1, 2)],
        [roleField('column', 'uint8'), Uint8Array.of(1, 1, 1)],
        [roleField('intensity', 'float32'), Float32Array.of(-5, 0, 5)],
        ...(['red', 'green', 'blue'] as const).map((role): [Field, Column] => [
          roleField(role, 'float32'),
          Float32Array.of(0, 0.5, 0.7),
        ]),
      ],
    );
    const { header } = (await roundTrip([source])).scans[0];
    expect(header).toMatchObject({ name: 'cloud', intensityRange: [-2048, 2047], colorRange: [0, 1] });
    expect(stringAt(header.metadata, 'guid')).toMatch(/^\{[\dA-F-]{36}\}$/);
    expect(Object.values(valuesOf(nodeAt(header.metadata, 'indexBounds')))).toEqual([0, 2, 0, 3, 0, 0]);
    expect(Object.values(valuesOf(nodeAt(header.metadata, 'cartesianBounds')))).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it('gives changed data a new guid and fresh bounds, and keeps its photos with it', async () => {
    const groups: MetadataNode = {
      type: 'table',
      fields: [{ name: 'pointCount', storage: 'uint8' }],
      columns: [[2, 2]],
    };
    const metadata = structure([
      ['guid', text('old')],
      ['cartesianBounds', structure([['xMaximum', { type: 'float', value: 50 }]])],
      ['pointGroupingSchemes', structure([['groupingByLine', structure([['groups', groups]])]])],
    ]);
    const photos = [{ metadata: structure([['associatedData3DGuid', text('old')]]) }];
    const { scans, warnings } = await roundTrip([{ ...cloud({ metadata, photos }), changed: true }]);
    const values = valuesOf(scans[0].header.metadata);
    expect(values).toMatchObject({
      guid: expect.not.stringMatching('old'),
      'originalGuids/0': 'old',
      'cartesianBounds/xMaximum': 2,
    });
    expect(stringAt(scans[0].header.photos[0].metadata, 'associatedData3DGuid')).toBe(values.guid);
    expect(warnings).toEqual([expect.stringContaining('line groups')]);
  });

  it('merges scans that share a guid or disagree on their coordinates', async () => {
    const shared = { metadata: structure([['guid', text('same')]]), photos: [{ metadata: structure() }] };
    const { scans, warnings } = await roundTrip(
      [33, 34].map((zone) => cloud({ ...shared, utm: { zone, north: false } })),
    );
    expect(scans.map(({ header }) => [header.photos.length, header.utm])).toEqual(
      Array(2).fill([1, { zone: 33, north: false }]),
    );
    expect(warnings.join()).toMatch(/guid "same".*coordinateMetadata/);
  });

  it('passes over a file without points in a merge, and refuses one alone', async () => {
    const empty = memoryScan(newHeader({ name: 'empty', records: 0, fields: [] }), []);
    expect(await roundTrip([empty, cloud()])).toMatchObject({
      scans: [{}],
      warnings: [expect.stringContaining('no points')],
    });
    await expect(roundTrip([empty])).rejects.toThrow('holds no points');
  });

  it('bakes scale and mirroring into points and normals', async () => {
    const normals = (['normalX', 'normalY', 'normalZ'] as const).map((role, axis): [Field, Column] => [
      roleField(role, 'float64'),
      new Float64Array(3).fill([0.6, 0.8, 0][axis]),
    ]);
    const matrix: Matrix = [0, 2, 0, 2, 0, 0, 0, 0, 2];
    const { scans, warnings } = await roundTrip([cloud({ pose: { matrix, translation: [7, 8, 9] } }, normals)]);
    expect(warnings).toEqual([expect.stringContaining('applied to the points')]);
    expect(scans[0].header.pose).toEqual({ rotation: [1, 0, 0, 0], translation: [7, 8, 9] });
    expect(Object.values(await readColumns(scans[0])).map((column) => column[0])).toEqual([
      6,
      2,
      10,
      0,
      Math.fround(0.8),
      Math.fround(0.6),
      0,
    ]);
  });

  it('writes a unit quaternion', async () => {
    const { header } = (await roundTrip([cloud({ pose: { rotation: [0, 3, 0, 4], translation: [0, 0, 0] } })]))
      .scans[0];
    expect(header).toMatchObject({ pose: { rotation: [0, 0.6, 0, 0.8] }, warnings: [] });
  });

  it.each([
    [0.5, /0.5 is not a grid index/],
    [2 ** 24, /over the limit/],
  ])('refuses a row of %d, which could not be read back', async (row, cause) => {
    const indices = (['row', 'column'] as const).map((role): [Field, Column] => [
      roleField(role, 'float32'),
      Float32Array.of(0, 0, row),
    ]);
    const source = cloud({ grid: { columns: 2, rows: 2, firstColumn: 0, firstRow: 0 } }, indices);
    await expect(runExporter(exportE57, [source])).rejects.toThrow(cause);
  });

  it('widens limits that do not hold the values', async () => {
    const values = Int16Array.of(-3, 1, 300);
    const { scans, warnings } = await roundTrip([
      cloud({}, [[{ name: 'a', storage: 'int16', minimum: 0, maximum: 1 }, values]]),
    ]);
    expect(scans[0].header.fields[4]).toMatchObject({ minimum: -3, maximum: 300 });
    expect([(await readColumns(scans[0])).a, warnings]).toEqual([values, [expect.stringContaining('widened')]]);
  });

  it('gives the fields of another E57 file the names and nesting that they had', async () => {
    const names = ['bare', 'p/q', 'p/v/0', 'p/v/1', 'r', 'p/late'];
    const fileMetadata = structure([['guid', text('theirs')]]);
    const source = cloud(
      { fileMetadata },
      names.map((name) => [{ name, storage: 'uint8' }, Uint8Array.of(1, 2, 3)]),
    );
    const { header } = (await roundTrip([source])).scans[0];
    expect([header.fields.slice(4).map(({ name }) => name), header.namespaces]).toEqual([names.with(-1, 'p_late'), {}]);
  });

  it('keeps any name and text from breaking the XML', async () => {
    const names = ['a b', 'a_b', '2nd', '<x>', 'xmlns:a', 'rowIndex', 'höhe', 'p/q', 'new:one'];
    const name = 'A ]]> & <b>\r\n"ü" 😀';
    const metadata = structure([['bad name', text('nul\0')]]);
    const source = cloud(
      { name, metadata },
      names.map((field) => [{ name: field, storage: 'uint8' }, Uint8Array.of(1, 2, 3)]),
    );
    const { scans, bytes } = await roundTrip([source]);
    const { header } = scans[0];
    expect(
      header.fields
        .slice(4)
        .map((field) => field.name)
        .join(' '),
    ).toBe('a_b_ a_b _2nd _x_ xmlns_a rowIndex_ höhe p_q new:one');
    expect([header.name, stringAt(header.metadata, 'bad_name'), header.warnings]).toEqual([name, 'nul\ufffd', []]);
    expect(String(convertE57(bytes, 'XML'))).toMatch(/xmlns:new=.*<scanfold:a_b /s);
  });
});
