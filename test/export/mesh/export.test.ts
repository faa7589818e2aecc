import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { beforeAll, describe, expect, it } from 'vitest';
import { add, applyPose, dot, subtract, type Vector } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { ExportBatch } from '../../../core/export/batch.ts';
import { glbOpening } from '../../../core/export/mesh/glb.ts';
import { stationOfScan } from '../../../core/export/station.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';
import { noScans, openScans, readColumns, scanPath, tempFolder } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { cornersOf, crossesSeam, distance, glbParts, meshOf, openEdges, pixelsOf, steepestFace } from './read.ts';

const DEGREE = Math.PI / 180;
const ORIGIN: Vector = [0, 0, 0];
const withHeader = (scan: Scan, change: Partial<Scan['header']>) => ({
  ...scan,
  header: { ...scan.header, ...change },
});

/** A band of a sphere, with this many degrees from its first column to its last. */
const band = (columns: number, rows: number, degrees: number) =>
  cellScan(
    columns,
    rows,
    sweptCells(columns, rows, (column, row) => [(column * degrees * DEGREE) / (columns - 1), (row - 2) / rows]),
  );

describe.skipIf(noScans)('the mesh of the room', () => {
  /** The room's floor is centred here. */
  const ROOM: Vector = [558300, 5240800, 70];
  const BALL = add(ROOM, [2.5, -1.5, 1]);
  let stations: Scan[];
  beforeAll(async () => void (stations = await openScans(scanPath('made/room_two_stations.e57'))));

  it.each([
    [0, 'ply', 1e-9],
    [1, 'ply', 1e-9],
    [1, 'obj', 1e-6],
    [1, 'glb', 1e-6],
  ])('of station %i as %s is cut, wound, closed and textured', async (station, format, rounding) => {
    const scan = stations[station];
    const { pose } = scan.header;
    const mesh = await meshOf(scan, { format });
    expect(mesh.faces.length).toBeGreaterThan(104_000);
    expect(steepestFace(mesh, pose.translation)).toBeLessThanOrEqual(85);

    const onBall = mesh.points.map((point) => Math.abs(distance(point, BALL) - 0.6) < 0.01);
    const ballCorners = mesh.faces.map((face) => face.filter((vertex) => onBall[vertex]).length);
    expect(ballCorners.filter((count) => count === 3).length).toBeGreaterThan(200);
    expect(ballCorners.filter((count) => count === 1 || count === 2)).toEqual([]);

    expect(mesh.uv.filter((face) => face.some(([u]) => u > 1))).toHaveLength(2 * 149);
    const widest = mesh.uv.reduce((most, [[a], [b], [c]]) => Math.max(most, Math.abs(a - b), Math.abs(a - c)), 0);
    expect(widest).toBeCloseTo(1 / 360, 5);
    const pixels = pixelsOf(mesh, 360, 150);
    const alongSeam = openEdges(mesh).filter((edge) => edge.every((vertex) => pixels[vertex][0] === 0));
    expect(alongSeam).toHaveLength(format === 'glb' ? 2 * 149 : 0);

    // Each vertex is the point of its pixel's cell, and the texture has that point's colour there.
    const file = readFileSync(mesh.path(format === 'glb' ? 'out.glb' : 'out.texture.png'));
    const texture = await new Transformer(format === 'glb' ? glbParts(file).view(0) : file).rawPixels();
    const source = (await readColumns(scan)) as Record<string, Int32Array>;
    const recordAt = new Map([...source.rowIndex].map((row, at) => [360 * row + source.columnIndex[at], at]));
    const byPixel = ([x, y]: number[]) => recordAt.get(station === 0 ? 360 * (149 - y) + x : 360 * y + 359 - x)!;
    const wrong = mesh.points.filter((point, vertex) => {
      const at = byPixel(pixels[vertex]);
      const measured = applyPose(pose, [...'XYZ'].map((axis) => source[`cartesian${axis}`][at] * 1e-6) as Vector);
      const texel = 3 * (360 * pixels[vertex][1] + pixels[vertex][0]);
      const colours = [source.colorRed, source.colorGreen, source.colorBlue];
      return distance(point, measured) > rounding || colours.some((values, n) => values[at] !== texture[texel + n]);
    });
    expect(wrong).toHaveLength(0);

    const onRedWall = mesh.points.flatMap((point, vertex) => {
      const [x, y, z] = subtract(point, ROOM);
      return x > 4.99 && Math.abs(y) < 3.5 && z > 0.3 && z < 2.7 ? dot(mesh.normals[vertex], [-1, 0, 0]) : [];
    });
    expect(onRedWall.length).toBeGreaterThan(500);
    expect(Math.min(...onRedWall)).toBeGreaterThan(0.999);
  });

  it.each([85, 90])('has no fold where half-scans overlap, cut at %i degrees', async (maxAngle) => {
    const [scan] = await openScans(scanPath('made/room_two_face_overlap.e57'));
    const mesh = await meshOf(scan, { maxAngle });
    expect(mesh.faces.length).toBeGreaterThan(25_000);
    expect(steepestFace(mesh, ORIGIN)).toBeLessThan(maxAngle);
    expect(crossesSeam(mesh)).toBe(false);
    const pixels = pixelsOf(mesh, 180, 75);
    expect(mesh.faces.filter((face) => new Set(face.map((vertex) => pixels[vertex][0] < 90)).size > 1)).toEqual([]);
    expect(openEdges(mesh).length).toBeGreaterThan(2 * 180 + 4 * 70);
  });

  it('takes every Nth row and column from the first, in the frame of the scanner', async () => {
    const mesh = await meshOf(stations[1], { step: 7, frame: 'scanner', maxEdge: 1 });
    expect(steepestFace(mesh, ORIGIN)).toBeLessThanOrEqual(85);
    expect(crossesSeam(mesh)).toBe(true);
    expect(pixelsOf(mesh, 360, 150).filter(([x, y]) => (359 - x) % 7 !== 0 || y % 7 !== 0)).toEqual([]);
    const edges = mesh.faces
      .map((face) => cornersOf(mesh, face))
      .flatMap(([a, b, c]) => [distance(a, b), distance(b, c), distance(c, a)]);
    expect(Math.max(...edges)).toSatisfy((longest: number) => longest > 0.95 && longest <= 1);
  });

  it.skipIf(lacks('assimp')).each(['ply', 'obj', 'glb'])('opens in assimp as %s, with its texture', async (format) => {
    const mesh = await meshOf(stations[0], { format, step: 3 });
    const report = execFileSync('assimp', ['info', mesh.path(`out.${format}`), '--raw'], { encoding: 'utf8' });
    expect(report).toMatch(new RegExp(`Faces: +${mesh.faces.length}\n`));
    expect(report).toMatch(format === 'glb' ? /Textures \(embed.\): +1/ : /Texture Refs:\s+'out.texture.png'/);
    expect(mesh.files).toEqual(
      { ply: ['out.ply', 'out.texture.png'], obj: ['out.mtl', 'out.obj', 'out.texture.png'], glb: ['out.glb'] }[format],
    );
  });

  it.each([undefined, 2])('passes the glTF validator with the tolerance %s', async (tolerance) => {
    const { path } = await meshOf(stations[1], { format: 'glb', tolerance });
    const { issues } = await createRequire(import.meta.url)('gltf-validator').validateBytes(
      new Uint8Array(readFileSync(path('out.glb'))),
    );
    expect(issues.messages.filter(({ code }: { code: string }) => code !== 'IMAGE_NPOT_DIMENSIONS')).toEqual([]);
  });
});

describe('a mesh', () => {
  it.each([
    [350, true],
    [-350, true],
    [345, true],
    [330, false],
    [360, false],
    [365, false],
  ])('of 36 columns over %i degrees is closed: %s', async (degrees, closed) => {
    const mesh = await meshOf(band(36, 5, degrees));
    expect([mesh.points.length, mesh.faces.length, crossesSeam(mesh)]).toEqual([180, closed ? 288 : 280, closed]);
    expect(steepestFace(mesh, ORIGIN)).toBeLessThan(10);
  });

  it.each(['ply', 'obj', 'glb'])('shares the vertices between its blocks as %s', async (format) => {
    for (const [columns, rows] of [
      [1100, 4],
      [12, 600],
    ]) {
      const mesh = await meshOf(band(columns, rows, 360 - 360 / columns), { format });
      const seam = format === 'glb' ? rows : 0;
      expect([mesh.points.length, mesh.faces.length]).toEqual([columns * rows + seam, 2 * columns * (rows - 1)]);
      expect(openEdges(mesh)).toHaveLength(2 * columns + 2 * Math.max(0, seam - 1));
      expect(new Set(pixelsOf(mesh, columns, rows).map(String)).size).toBe(columns * rows);
      expect(mesh.warnings.join()).not.toMatch(/no face/);
    }
  });

  it('faces the scanner under a pose that mirrors and scales', async () => {
    const pose = { matrix: [-2, 0, 0, 0, 2, 0, 0, 0, 2], translation: [7, 8, 9] } as Scan['header']['pose'];
    const mesh = await meshOf(withHeader(band(3, 2, 4), { pose }));
    expect(mesh.faces).toHaveLength(4);
    expect(steepestFace(mesh, pose.translation)).toBeLessThan(5);
    expect(dot(mesh.normals[0], subtract(pose.translation, mesh.points[0]))).toBeGreaterThan(9);
  });

  it('has no face that rounding flattens near the zenith', async () => {
    const cells = sweptCells(400, 6, (column, row) => [column * 2e-4, Math.PI / 2 - row * 3e-4, 4]);
    for (const format of ['obj', 'glb']) {
      const pose = { rotation: [0.9, 0.3, 0.2, 0.1], translation: ORIGIN } as Scan['header']['pose'];
      const mesh = await meshOf(withHeader(cellScan(400, 6, cells), { pose }), { format });
      expect(steepestFace(mesh, ORIGIN)).toBeLessThanOrEqual(85);
    }
  });

  it('says what it leaves out, and why there is none', async () => {
    const cells = sweptCells(4, 4, (column, row) => [0.01 * column, 0.01 * row, column + row === 0 ? 9 : 5]);
    expect((await meshOf(cellScan(4, 4, cells))).warnings).toEqual([
      '1 of 16 points belong to no face and are left out',
    ]);
    await expect(meshOf(cellScan(4, 4, cells), { maxEdge: 0.001 })).rejects.toThrow(/no mesh, because no three/);
    await expect(meshOf(cellScan(4, 4, cells), { step: 4096 })).rejects.toThrow(/no mesh, because no three/);
    await expect(meshOf(withHeader(band(3, 2, 4), { grid: null }))).rejects.toThrow(/no mesh, .* has no grid/);
  });

  it('names its companions in plain words, whatever the station is called', async () => {
    const names = ['Hall 1', 'Hall_1', 'a\nend_header\nmap_Kd x', '#Küche "2"', '東', '西'];
    const stations = names.map((name) => stationOfScan(withHeader(band(3, 2, 4), { name })));
    const folder = tempFolder();
    const outputs = ['ply', 'obj', 'glb'].map((format) => ({ kind: 'mesh' as const, options: { format } }));
    const batch = new ExportBatch(stations, { folder, outputs });
    await batch.run();
    expect(batch.items.map((item) => item.error)).toEqual(Array(18).fill(null));
    for (const [at, { fileName, files }] of batch.items.entries()) {
      const read = (name: string) => readFileSync(join(folder, name));
      if (fileName.endsWith('.glb')) {
        expect(glbParts(read(fileName)).json.nodes[0].name).toBe(names[Math.floor(at / 3)]);
        continue;
      }
      const named = (name: string) => /^(?:comment TextureFile|mtllib|map_Kd) (.*)$/m.exec(read(name).toString())![1];
      const companions = fileName.endsWith('.obj') ? [named(fileName), named(named(fileName))] : [named(fileName)];
      for (const name of companions) expect(name).toMatch(/^\w[\w.-]+$/);
      expect(files.map((file) => basename(file)).sort()).toEqual([fileName, ...companions].sort());
    }
  });

  it('is refused as GLB beyond 4 GiB', () => {
    const outline = (vertices: number) => {
      return { name: '', vertices, faces: 2 * vertices, bounds: { min: ORIGIN, max: ORIGIN }, scanner: ORIGIN };
    };
    expect(Buffer.from(glbOpening(outline(76e6), 1e6)).readUInt32LE(8)).toBeGreaterThan(56 * 76e6);
    expect(() => glbOpening(outline(77e6), 1e6)).toThrow(/at most 4 GiB, and 154000000 faces would take 4.1 GiB/);
  });
});
