import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import type { Pose, Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { applyOperations } from '../../core/operations/apply.ts';
import { diffScanPair } from '../../core/operations/diff/diff.ts';
import { exportPly } from '../../core/export/ply/export.ts';
import { exportStack } from '../../core/export/stack/export.ts';
import { readPly, readPlyHeader } from '../../core/library/ply/index.ts';
import { exportScans, openScans as openLibraryScans } from '../../core/index.ts';
import { filesOf, openPly, openText, surfaceOf, text, valuesByRole, worldPoints, XYZ } from '../formats/ply/support.ts';
import { roleField } from '../support/grids.ts';
import { expected, noScans, openScans, runExporter, scanPath, tempFolder } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

const FORMATS = ['binary', 'big-endian', 'ascii'];
const FACE = 'property list uchar int vertex_indices';
const QUARTER_TURN: Pose = { matrix: [0, -1, 0, 1, 0, 0, 0, 0, 1], translation: [687446, 6091403, 630] };

async function exported(scans: Scan[], options: Parameters<typeof runExporter>[2] = {}) {
  const result = await runExporter(exportPly, scans, options);
  return { ...result, file: result.path('out.ply'), scan: await openPly(result.path('out.ply')) };
}

/** Two points and a miss, with normals, on a 3 x 1 grid. */
function station(pose = QUARTER_TURN) {
  const fields = [
    ...(['x', 'y', 'z', 'normalX', 'normalY', 'normalZ'] as const).map((role) => roleField(role, 'float32')),
    ...(['row', 'column'] as const).map((role) => roleField(role, 'uint8')),
  ];
  const values = [
    [1.001, 0, 3],
    [2, 0, 4],
    [0.5, 0, 5],
    [1, 0, 0],
    [0, 0, 0],
    [0, 0, 1],
  ].map((each) => Float32Array.from(each));
  const grid = { columns: 3, rows: 1, firstColumn: 0, firstRow: 0 };
  const header = newHeader({ name: 'a\nend_header', records: 3, fields, grid, pose, utm: { zone: 55, north: false } });
  return memoryScan(header, [...values, new Uint8Array(3), Uint8Array.of(0, 1, 2)], 2);
}

describe('frames', () => {
  test.each(FORMATS)(
    '%s in the project frame has millimetres, turned normals, its zone and no misses',
    async (format) => {
      const { scan, warnings, files } = await exported([station()], { format });
      expect(await valuesByRole(scan)).toEqual({
        x: [687444, 687442],
        y: [expect.closeTo(6091404.001, 6), 6091406],
        z: [630.5, 635],
        normalX: [0, 0],
        normalY: [1, 0],
        normalZ: [0, 1],
        row: [0, 0],
        column: [0, 2],
      });
      expect(scan.header).toMatchObject({ grid: station().header.grid, utm: { zone: 55, north: false }, warnings: [] });
      expect([files, warnings]).toEqual([['out.ply'], ['records without a point (misses) are left out: 1']]);
    },
  );

  test.each<[Pose, string, string[]]>([
    [QUARTER_TURN, 'scanfold pose 687446 6091403 630 0 -1 0 1 0 0 0 0 1', []],
    [
      { rotation: [1, 0, 0, 0], translation: [687446, 6091403, 0] },
      'UTM x y zone north 687446.0 6091403.0 55 False',
      [],
    ],
    [
      { rotation: [1, 0, 0, 0], translation: [687446, 0.0001, 630] },
      'UTM x y zone north 0.0 0.0 55 False',
      ['687446.000 0.0001 630.000\n'],
    ],
  ])('the scanner frame keeps every record, and the pose %j', async (pose, comment, offsets) => {
    const { scan, file, files, path } = await exported([station(pose)], { frame: 'scanner' });
    expect(await withJob({}, (job) => diffScanPair(station(pose), scan, job))).toEqual([]);
    expect((await readPlyHeader(file)).comments).toContain(comment);
    expect(files.slice(1).map((name) => readFileSync(path(name), 'utf8'))).toEqual(offsets);
  });

  test('an offset file left from an earlier export does not move points that are already placed', async () => {
    const { file, path } = await exported([station()]);
    writeFileSync(path('out_ply_offset.xyz'), '1000 1000 1000');
    const scan = await openPly(file);
    expect([(await worldPoints(scan))[1], scan.header.warnings]).toEqual([
      [687442, 6091406, 635],
      [expect.stringContaining('not applied')],
    ]);
  });
});

describe('meshes', () => {
  const grid = Array.from({ length: 40 }, (_, at) => `${at >> 1} ${at % 2} 0\n`).join('');
  const strip = `40 ${Array.from({ length: 40 }, (_, at) => at).join(' ')}`;
  const MESH = text(
    `comment TextureFile maps/<this>.png\nelement face 3\n${FACE}\nproperty uchar label\nelement vertex 40\ncomment kept\n${XYZ}\n` +
      `element tristrips 1\n${FACE}\nelement edge 2\nproperty int vertex1\nproperty int vertex2`,
    `3 0 1 2 7\n3 3 4 5 8\n3 37 38 39 9\n${grid}${strip}\n4 5\n33 39\n`,
  );
  const open = (more = {}) => openPly(filesOf({ 'a.ply': MESH, 'maps/a.png': 'image', ...more }));

  test('an offset is applied to the vertices, and the rest stays', async () => {
    const { scan, file, files, path, warnings } = await exported([
      await open({ 'a_ply_offset.xyz': '687446.001 0 0' }),
    ]);
    expect((await worldPoints(scan))[2]).toEqual([687447.001, 0, 0]);
    expect((await surfaceOf(scan)).triangles).toEqual((await surfaceOf(await open())).triangles);
    expect((await readPly(file)).element('vertex').comments).toEqual(['kept']);
    expect([files, readFileSync(path('maps/out.png'), 'utf8'), warnings, scan.header.warnings]).toEqual([
      ['maps', 'out.ply'],
      'image',
      [],
      [],
    ]);
  });

  test('meshes whose different textures have one name each keep their own', async () => {
    const mesh = MESH.replace('maps/<this>', 'skin');
    const paths = ['a', 'b'].map((name) => filesOf({ [`${name}.ply`]: mesh, 'skin.png': `image of ${name}` }));
    const out = tempFolder();
    await exportScans((await Promise.all(paths.map((path) => openLibraryScans(path)))).flat(), { to: 'ply', out });
    for (const name of ['a', 'b']) {
      const [texture] = (await surfaceOf(await openPly(join(out, `${name}.ply`)))).textures;
      expect(readFileSync(join(out, texture.name), 'utf8')).toBe(`image of ${name}`);
    }
  });

  test('cleaning, also twice over, takes the faces of removed points along', async () => {
    const hide = (scan: Scan, [x, y]: number[]) => {
      const [min, max] = [-0.1, 0.1].map((side): Vector => [x + side, y + side, side]);
      return withJob({}, (job) =>
        applyOperations(scan, [{ type: 'hide', selection: { shape: 'box', min, max } }], job),
      );
    };
    const cleaned = await hide(await hide(await open(), [2, 0]), [10, 1]);
    const { scan, file } = await exported([cleaned], { frame: 'scanner' });
    const [written, shown] = await Promise.all([scan, cleaned].map(surfaceOf));
    expect([scan.header.records, written.triangles.length / 3]).toEqual([38, 2 + 32]);
    expect([written.triangles, written.edges]).toEqual([shown.triangles, shown.edges]);
    expect((await readPly(file)).element('face').array('label')).toEqual(Uint8Array.of(7, 9));
  });
});

describe('several files from one, and one from several', () => {
  test('a merged file has every field of every station, on one colour scale', async () => {
    const colors = (type: string) => ['red', 'green', 'blue'].map((name) => `property ${type} ${name}`).join('\n');
    const scans = [
      await openText(
        `element vertex 1\n${XYZ}\n${colors('uchar')}\nproperty char n\nelement face 1\n${FACE}`,
        '1 2 3 10 20 30 -1\n3 0 0 0',
      ),
      await openText(`element vertex 1\n${XYZ}\n${colors('ushort')}\nproperty uchar n`, '4 5 6 65535 257 0 200'),
      station(),
    ];
    const { scan, file, warnings } = await exported(scans, { merge: true });
    expect(await valuesByRole(scan)).toMatchObject({
      x: [1, 4, 687444, 687442],
      red: [10, 255, 0, 0],
      green: [20, 1, 0, 0],
      n: [-1, 200, 0, 0],
      normalY: [NaN, NaN, 1, 0],
      column: [0, 0, 0, 2],
      station: [1, 2, 3, 3],
    });
    expect(scan.header).toMatchObject({ grid: null, gridlessReason: 'the file merges several stations' });
    expect((await readPlyHeader(file)).comments).toContain('scanfold station 3 a end_header');
    for (const loss of ['rounded to 8 bits', 'not every station has', 'no single grid', '"face" is dropped']) {
      expect(warnings.join('\n')).toContain(loss);
    }
  });

  test.each(['project', 'scanner'] as const)('tiles in the %s frame hold each point once', async (frame) => {
    const rows = Array.from(
      { length: 400 },
      (_, at) => `${((at * 7) % 20) / 2 - 5} ${Math.floor(at / 20) / 4} ${at}\n`,
    );
    const source = await openPly(
      filesOf({ 'a.ply': text(`element vertex 400\n${XYZ}`, rows.join('')), 'a_ply_offset.xyz': '1000 0 0' }),
    );
    const { files, path } = await runExporter(exportPly, [source], { tileSize: 2.5, frame });
    const tiles = files.filter((name) => name.endsWith('.ply'));
    const points = await Promise.all(tiles.map(async (name) => worldPoints(await openPly(path(name)))));
    const shift = frame === 'project' ? 0 : 1000;
    const names = points.map((tile) => [
      ...new Set(tile.map(([x, y]) => `out_${Math.floor((x - shift) / 2.5)}_${Math.floor(y / 2.5)}.ply`)),
    ]);
    expect([tiles.length, names]).toEqual([8, tiles.map((name) => [name])]);
    expect(points.flat().sort((a, b) => a[2] - b[2])).toEqual(await worldPoints(source));
  });
});

describe.skipIf(noScans)('public scans', () => {
  const first = async (name: string) => (await openScans(scanPath(name)))[0];

  test.each([
    'e57/pumpA_rowcol_no_invalid.e57',
    'made/multi_return.e57',
    'made/shuffled_offset_indices.e57',
    'made/wide_fields.e57',
    'made/room_normals.ptx',
    'made/room_coloured_misses.ptx',
  ])('%s keeps every field and the grid', async (name) => {
    const source = await first(name);
    const { scan, warnings } = await exported([source], { frame: 'scanner' });
    const [before, after] = await Promise.all([source, scan].map(valuesByRole));
    expect(Object.keys(after)).toEqual(Object.keys(before));
    for (const key of Object.keys(before))
      expect(
        after[key].every((value, at) => Object.is(value, before[key][at])),
        key,
      ).toBe(true);
    for (const key of ['grid', 'intensityRange', 'colorRange'] as const)
      expect(scan.header[key]).toEqual(source.header[key]);
    expect(warnings.some((warning) => warning.includes('beyond 2^53'))).toBe(name.includes('wide'));
  });

  test('a spherical scan gains x, y and z, and its misses stay misses', async () => {
    const { scan } = await exported([await first('made/spherical_grid.e57')], { frame: 'scanner' });
    const { x, y, z, range, invalid, sphericalInvalid } = await valuesByRole(scan);
    expect(Math.max(...range.map((each, at) => Math.abs(Math.hypot(x[at], y[at], z[at]) - each)))).toBeLessThan(1e-9);
    expect([invalid, invalid.includes(1)]).toEqual([sphericalInvalid, true]);
  });

  test('both stations of the room land on the same walls, at UTM coordinates', async () => {
    const { scan, warnings } = await exported(await openScans(scanPath('made/room_two_stations.e57')), { merge: true });
    const { x, station: numbers } = await valuesByRole(scan);
    const [a, b] = [1, 2].map((number) => x.filter((_, at) => numbers[at] === number).sort((p, q) => p - q));
    for (const walls of [a, b])
      expect([walls[0], walls.at(-1)! - walls[0]]).toEqual([expect.closeTo(a[0], 3), expect.closeTo(10, 3)]);
    expect(warnings).toContain('PLY has no place for photos; they are dropped');
  });

  test.each(['range_grid', 'organised_camera'])('%s goes to a stack and back', async (name) => {
    const source = await first(`made/${name}.ply`);
    const [stack] = await openScans((await runExporter(exportStack, [source])).path('out.stack'));
    const { scan } = await exported([stack]);
    expect(await valuesByRole(scan)).toEqual(await valuesByRole(source));
    for (const other of [stack, scan]) expect(await withJob({}, (job) => diffScanPair(source, other, job))).toEqual([]);
  });

  test.skipIf(lacks('CloudCompare'))('CloudCompare reads the same points in every encoding', async () => {
    const source = await first('made/room_clean.ptx');
    const outputs = await Promise.all(FORMATS.map((format) => exported([source], { format })));
    const opens = outputs.flatMap(({ file }) => ['-O', '-GLOBAL_SHIFT', 'AUTO', file]);
    const words = ['-SILENT', '-NO_TIMESTAMP', '-C_EXPORT_FMT', 'ASC', '-PREC', '6', ...opens, '-SAVE_CLOUDS'];
    execFileSync('CloudCompare', words, { env: { ...process.env, QT_QPA_PLATFORM: 'offscreen' }, stdio: 'ignore' });
    for (const { path, scan } of outputs) {
      const rows = readFileSync(path('out.asc'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      const { x, y, z, red, green, blue } = await valuesByRole(scan);
      expect(rows.map((row) => row.slice(0, 6))).toEqual(
        x.map((_, at) => [x, y, z, red, green, blue].map((column) => expect.closeTo(column[at], 4))),
      );
      expect(rows).toHaveLength(238);
    }
  });

  test.skipIf(lacks('assimp')).each(FORMATS)('assimp reads the faces and the texture of a %s mesh', async (format) => {
    const { file } = await exported([await first('ply/meshlab_fuze_wedge_uv.ply')], { format });
    const report = execFileSync('assimp', ['info', file, '--raw'], { encoding: 'utf8' });
    const { x } = expected['ply/meshlab_fuze_wedge_uv.ply'].elements.vertex;
    expect(report).toMatch(/Faces:\s+1000\b/);
    expect(report).toContain(`(${x.min.toFixed(6)} `);
    expect(report).toContain('fuze uv.jpg');
  });
});
