import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { colorRangeOf, toLevels } from '../../../core/scan/attributes/pure/color.ts';
import { statisticsOf } from '../../../core/scan/scan-statistics.ts';
import { exportPly } from '../../../core/export/ply/export.ts';
import { readPly } from '../../../core/library/ply/index.ts';
import { expected, noScans, runExporter, scanNames, scanPath } from '../../support/scans.ts';
import { contentOf, openPly, surfaceOf, valuesByRole, worldPoints } from './support.ts';

const open = (name: string) => openPly(scanPath(name));

describe.skipIf(noScans)('public PLY files', () => {
  test.each(scanNames('.ply'))('%s has the values that other readers find', async (name) => {
    const scan = await open(name);
    const found = await withJob({}, async (job) => {
      const { fields } = await statisticsOf(scan, job);
      const stored = scan.header.fields.flatMap((field, at) => (field.implied ? [] : [[field.name, fields[at]]]));
      return {
        ...(stored.length > 0 && { vertex: Object.fromEntries(stored) }),
        ...(await scan.elementStatistics?.(job)),
      };
    });
    for (const [element, properties] of Object.entries<object>(expected[name].elements)) {
      expect(Object.keys(found[element])).toEqual(Object.keys(properties));
      for (const [property, { finite, min = null, max = null, sum = 0 }] of Object.entries(properties)) {
        expect(found[element][property], `${element} ${property}`).toEqual({
          finite,
          min,
          max,
          sum: expect.closeTo(sum, 6),
        });
      }
    }
  });

  test.each(scanNames('.ply'))('%s comes back whole through three encodings', async (name) => {
    const original = contentOf(await readPly(scanPath(name)));
    const first = await open(name);
    let scan = first;
    for (const [format, encoding] of [
      ['ascii', 'ascii'],
      ['big-endian', 'binary_big_endian'],
      ['binary', 'binary_little_endian'],
    ]) {
      const path = (await runExporter(exportPly, [scan], { format, frame: 'scanner' })).path('out.ply');
      const written = await readPly(path);
      expect(written.format).toBe(encoding);
      expect(JSON.stringify(contentOf(written)) === JSON.stringify(original)).toBe(true);
      scan = await openPly(path);
      expect(scan.header).toEqual({ ...first.header, name: 'out', warnings: expect.anything() });
    }
  });

  test('the invalid files are refused with their cause', async () => {
    expect(readdirSync(scanPath('ply/invalid'))).toEqual(['displaz_bad_indices.ply']);
    await expect(open('ply/invalid/displaz_bad_indices.ply')).rejects.toThrow(
      'element "face", row 1, property "vertex_index": vertex index -1 is out of range: there are 4 vertices',
    );
  });

  test.each(['range_grid', 'organised_camera'])('%s is a 3 x 2 grid with one miss', async (name) => {
    const scan = await open(`made/${name}.ply`);
    expect(scan.header.grid).toEqual({ columns: 3, rows: 2, firstColumn: 0, firstRow: 0 });
    const { x, row, column } = await valuesByRole(scan);
    const cells = x.flatMap((value, at) => (Number.isNaN(value) ? [] : `${row[at]},${column[at]}`));
    expect(cells).toEqual(['0,0', '0,1', '0,2', '1,0', '1,2']);
  });

  test.each([
    ['utm_comment', [687447.5, 6091405.5, 3.5]],
    ['site_point_cloud', [687447.5, 6091405.5, 633.5]],
    ['cr_only', [1.5, 2.5, 3.5]],
    ['decimal_commas', [1.5, 2.5, 3.5]],
  ])('the first point of %s', async (name, point) => {
    expect((await worldPoints(await open(`made/${name}.ply`)))[0]).toEqual(point);
  });

  test("MeshLab's ASCII file has the faces and uv of its binary twin, without the colours it misdeclares", async () => {
    const [binary, ascii] = await Promise.all(['', '_ascii'].map((end) => open(`ply/meshlab_fuze_wedge_uv${end}.ply`)));
    const [a, b] = await Promise.all([binary, ascii].map(surfaceOf));
    expect(b.triangles).toEqual(a.triangles);
    expect(Math.max(...a.uv!.map((value, at) => Math.abs(value - b.uv![at])))).toBeLessThan(1e-6);
    expect([a.colors?.length, b.colors]).toEqual([9000, null]);
    expect(binary.header.warnings).toEqual([]);
    expect(ascii.header.warnings).toEqual([expect.stringContaining('their colours are dropped')]);
    const { files, path } = await runExporter(exportPly, [binary]);
    expect(files).toEqual(['fuze uv.jpg', 'out.ply']);
    expect(readFileSync(path('fuze uv.jpg')).equals(readFileSync(scanPath('ply/fuze uv.jpg')))).toBe(true);
  });

  test('wedge uv, texture numbers and wedge colours reach the corners', async () => {
    const surface = await surfaceOf(await open('made/wedge_uv_and_colour.ply'));
    expect(surface.uv).toEqual(Float32Array.of(0.1, 0.6, 0.4, 0.6, 0.4, 0.9, 0.6, 0.6, 0.9, 0.9, 0.6, 0.9));
    expect(surface.textureNumbers).toEqual(Int32Array.of(0, 0));
    expect(surface.colors).toEqual(new Uint8Array(18).fill(255));
    expect(surface.textures).toEqual([
      { name: 'quadrants.png', image: expect.objectContaining({ length: expect.any(Number) }) },
    ]);
  });

  test('concave polygons are covered exactly, by triangles that wind as they do', async () => {
    const path = scanPath('ply/displaz_concave_polygons.ply');
    const scan = await openPly(path);
    const { x, y } = await valuesByRole(scan);
    const area = (ring: number[]) =>
      ring.reduce(
        (sum, a, at) => sum + x[a] * y[ring[(at + 1) % ring.length]] - y[a] * x[ring[(at + 1) % ring.length]],
        0,
      );
    const { values, offsets } = (await readPly(path)).element('face').list('vertex_index');
    const polygons = [0, 1, 2].map((row) => area([...values.subarray(offsets[row], offsets[row + 1])]));
    const { triangles } = await surfaceOf(scan);
    const cut = Array.from({ length: triangles.length / 3 }, (_, at) =>
      area([...triangles.subarray(3 * at, 3 * at + 3)]),
    );
    for (const measure of [Math.abs, Number]) {
      const total = (areas: number[]) => areas.reduce((sum, each) => sum + measure(each), 0);
      expect(total(cut)).toBeCloseTo(total(polygons), 6);
    }
  });

  test('strips wind consistently, and edges keep their colours', async () => {
    const { triangles } = await surfaceOf(await open('ply/tristrips_elephant.ply'));
    const sides = Array.from(triangles, (from, at) => from * 1e5 + triangles[at % 3 === 2 ? at - 2 : at + 1]);
    expect(triangles.length).toBeGreaterThan(100_000);
    expect(new Set(sides).size).toBe(sides.length);
    const cube = await surfaceOf(await open('ply/turk_cube_edges.ply'));
    expect([cube.triangles.length, [...cube.edges]]).toEqual([36, [0, 1, 1, 2, 2, 3, 3, 0, 2, 0]]);
    expect([...cube.edgeColors!.subarray(9)]).toEqual([255, 255, 255, 0, 0, 0]);
  });

  test('splats are coloured points, and CloudCompare intensity is intensity', async () => {
    const splats = await open('ply/gaussian_splat_1000.ply');
    const { red } = await valuesByRole(splats);
    const levels = red.map((value) => Math.round(255 * Math.min(1, Math.max(0, 0.5 + 0.2820948 * value))));
    expect([...toLevels(red, colorRangeOf(splats.header))]).toEqual(levels);
    const { fields } = (await open('ply/cloudcompare_lidar_scalar_intensity.ply')).header;
    expect(fields[3]).toEqual({ name: 'scalar_intensity', role: 'intensity', storage: 'float32' });
  });
});
