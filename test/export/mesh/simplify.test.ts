import { Triangle, Vector3 } from 'three';
import { describe, expect, it } from 'vitest';
import type { Vector } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';
import { noScans, openScans, scanPath } from '../../support/scans.ts';
import { cornersOf, crossesSeam, distance, meshOf, openEdges, pixelsOf, steepestFace, type TestMesh } from './read.ts';

/** How many cells a point may lie outside a face, in the panorama, and still be nearest to it. */
const REACH = 3;

/** The largest distance from these points to a mesh. `pixels` only narrows the search, so it cannot understate. */
function furthest(points: Vector[], pixels: number[][], mesh: TestMesh, width: number, height: number) {
  const pointAt = new Int32Array(width * height).fill(-1);
  pixels.forEach(([x, y], at) => (pointAt[y * width + x] = at));
  const nearest = points.map(() => Infinity);
  const [point, foot] = [new Vector3(), new Vector3()];
  mesh.faces.forEach((face, n) => {
    const triangle = new Triangle(...cornersOf(mesh, face).map((corner) => new Vector3(...corner)));
    const span = (values: number[]) => [Math.floor(Math.min(...values)) - REACH, Math.max(...values) + REACH];
    const [left, right] = span(mesh.uv[n].map(([u]) => u * width));
    const [top, bottom] = span(mesh.uv[n].map(([, v]) => (1 - v) * height));
    for (let y = Math.max(0, top); y < Math.min(height, bottom); y++) {
      for (let x = left; x < right; x++) {
        const at = pointAt[y * width + ((x + width) % width)];
        if (at < 0) continue;
        triangle.closestPointToPoint(point.set(...points[at]), foot);
        nearest[at] = Math.min(nearest[at], foot.distanceTo(point));
      }
    }
  });
  return nearest.reduce((most, each) => Math.max(most, each));
}

/** The open edges as steps from one cell to the next. A crack would add some, and a hole that is closed take some. */
function outlineOf(mesh: TestMesh, width: number, height: number) {
  const pixels = pixelsOf(mesh, width, height);
  const closed = crossesSeam(mesh);
  const steps = openEdges(mesh).flatMap(([from, to]) => {
    const [x, y] = pixels[from];
    const across = pixels[to][0] - x - (closed ? width * Math.round((pixels[to][0] - x) / width) : 0);
    const down = pixels[to][1] - y;
    const length = Math.max(Math.abs(across), Math.abs(down));
    const [dx, dy] = [across / length, down / length];
    return Array.from({ length }, (_, n) => `${(x + n * dx + width) % width} ${y + n * dy} ${dx} ${dy}`);
  });
  return steps.sort();
}

/** Checks all that simplification promises, and gives the share of the faces that is left. */
async function simplify(scan: Scan, tolerance: number, maxEdge?: number) {
  const { columns, rows } = scan.header.grid!;
  const options = { frame: 'scanner' as const, maxEdge };
  const [full, simple] = await Promise.all([meshOf(scan, options), meshOf(scan, { ...options, tolerance })]);
  const pixels = pixelsOf(full, columns, rows);
  const original = new Map(pixels.map(([x, y], at) => [y * columns + x, full.points[at]]));
  const moved = pixelsOf(simple, columns, rows).filter(
    ([x, y], at) => distance(simple.points[at], original.get(y * columns + x)!) > 0,
  );
  expect(moved).toHaveLength(0);
  expect(furthest(full.points, pixels, simple, columns, rows)).toBeLessThanOrEqual(tolerance / 1000 + 1e-9);
  expect(outlineOf(simple, columns, rows)).toEqual(outlineOf(full, columns, rows));
  expect(steepestFace(simple, [0, 0, 0])).toBeLessThanOrEqual(85);
  return { simple, share: simple.faces.length / full.faces.length };
}

/** The plane x = 5, seen through cells of this many radians. */
function wall(columns: number, rows: number, cell: number) {
  const ray = (column: number, row: number) => {
    const [azimuth, elevation] = [(column - columns / 2) * cell, (row - rows / 2) * cell];
    return [azimuth, elevation, 5 / Math.cos(azimuth) / Math.cos(elevation)];
  };
  return cellScan(columns, rows, sweptCells(columns, rows, ray));
}

describe('simplification', () => {
  it.skipIf(noScans).each([0, 1])(
    'keeps the room of station %i within 2 mm, with a thirtieth of the faces',
    async (at) => {
      const stations = await openScans(scanPath('made/room_two_stations.e57'));
      const { share } = await simplify(stations[at], 2);
      expect(share).toBeLessThan(1 / 30);
    },
  );

  it('leaves no crack between the blocks of a noisy site', async () => {
    const { share } = await simplify(sampleScans({ columns: 520, rows: 260, stations: 1 })[0], 4);
    expect(share).toBeLessThan(0.08);
  });

  it('makes a flat wall cheap, along the sides of its blocks too', async () => {
    const { simple } = await simplify(wall(30, 1000, 0.001), 1);
    expect(simple.faces.length).toBeLessThan(150);
  });

  it('keeps to the longest edge', async () => {
    const { simple, share } = await simplify(wall(60, 60, 0.002), 1, 0.1);
    const lengths = simple.faces
      .map((face) => cornersOf(simple, face))
      .flatMap(([a, b, c]) => [distance(a, b), distance(b, c), distance(c, a)]);
    expect(Math.max(...lengths)).toBeLessThanOrEqual(0.1);
    expect(share).toBeLessThan(0.1);
  });
});
