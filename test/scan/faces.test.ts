import { describe, expect, it } from 'vitest';
import { facesOfQuads } from '../../core/scan/faces/faces.ts';
import { gridNormals } from '../../core/scan/faces/normals.ts';
import type { GridPoints } from '../../core/scan/faces/points.ts';
import { gridQuads, type CutRule } from '../../core/scan/faces/quads.ts';
import { cross, dot, subtract, type Vector } from '../../core/scan/pose.ts';

const RULE = { maxAngle: 85 };
const DEGREE = Math.PI / 180;

function gridFaces(points: GridPoints, rule: CutRule) {
  const quads = gridQuads(points, rule);
  return { kept: facesOfQuads(quads, points.width, 'kept'), cut: facesOfQuads(quads, points.width, 'cut') };
}

function grid(width: number, height: number, point: (column: number, row: number) => Vector | null): GridPoints {
  const cells = Array.from({ length: width * height }, (_, at) => point(at % width, Math.floor(at / width)));
  const [x, y, z] = [0, 1, 2].map((axis) => Float64Array.from(cells, (cell) => cell?.[axis] ?? NaN));
  return { width, height, x, y, z, valid: Uint8Array.from(cells, (cell) => (cell ? 1 : 0)) };
}

function ray(azimuth: number, elevation: number, range = 5): Vector {
  const flat = range * Math.cos(elevation * DEGREE);
  return [flat * Math.cos(azimuth * DEGREE), flat * Math.sin(azimuth * DEGREE), range * Math.sin(elevation * DEGREE)];
}

const triples = (faces: Uint32Array) =>
  Array.from({ length: faces.length / 3 }, (_, at) => [...faces.subarray(3 * at, 3 * at + 3)]);
const sorted = (faces: Uint32Array) => triples(faces).map((face) => face.sort().join(''));

function expectFacing({ x, y, z }: GridPoints, faces: Uint32Array, count: number) {
  expect(faces.length / 3).toBe(count);
  const away = triples(faces).filter((face) => {
    const [a, b, c] = face.map((at): Vector => [x[at], y[at], z[at]]);
    return !(dot(cross(subtract(b, a), subtract(c, a)), a) < -1e-9);
  });
  expect(away).toEqual([]);
}

describe('grid faces', () => {
  it.each([0, 1, 2, 3])('makes one triangle when corner %i is missing', (missing) => {
    const points = grid(2, 2, (column, row) => (column + 2 * row === missing ? null : ray(column, row)));
    const { kept, cut } = gridFaces(points, RULE);
    expect(sorted(kept)).toEqual(['0123'.replace(String(missing), '')]);
    expect(cut).toHaveLength(0);
  });

  it('splits along the diagonal with the smaller difference in range', () => {
    const bulging = (corner: number) => grid(2, 2, (c, r) => ray(c, r, c + 2 * r === corner ? 5.02 : 5));
    expect(sorted(gridFaces(bulging(0), RULE).kept)).toEqual(['012', '123']);
    expect(sorted(gridFaces(bulging(1), RULE).kept)).toEqual(['013', '023']);
  });

  it('faces the scanner whichever way the grid runs', () => {
    for (const [across, up] of [1, -1].flatMap((a) => [1, -1].map((b) => [a, b]))) {
      for (const transposed of [false, true]) {
        const points = grid(5, 5, (c, r) => (transposed ? ray(across * r, up * c) : ray(across * c, up * r)));
        expectFacing(points, gridFaces(points, RULE).kept, 32);
      }
    }
  });

  it('cuts by incidence and by edge length, and hands back what it cut', () => {
    const stepped = grid(4, 2, (column, row) => ray(column, row, column < 2 ? 3 : 6));
    expect(sorted(gridFaces(stepped, RULE).cut).join()).toMatch(/^[1256]{3},[1256]{3}$/);
    expect(gridFaces(stepped, { maxAngle: 90 }).cut).toHaveLength(0);
    expect(gridFaces(stepped, { maxAngle: 90, maxEdge: 0.1 }).kept).toHaveLength(6);
  });

  it('judges from the viewpoint, in single precision too', () => {
    const points = grid(4, 4, (column, row) => ray(column, row, column < 2 ? 3 : 6));
    const [x, y, z] = [points.x.map((value) => value - 9), points.y, points.z].map((axis) => new Float32Array(axis));
    const moved = gridFaces({ ...points, x, y, z, viewpoint: [-9, 0, 0] }, RULE);
    expectFacing(points, moved.kept, 12);
  });

  it('does not fold where half-scans overlap', () => {
    const points = grid(20, 30, (column, row) => ray(column < 10 ? column : column - 5, row));
    expectFacing(points, gridFaces(points, { maxAngle: 90 }).kept, 2 * 18 * 29);
  });

  it('closes the zenith with a fan, and goes on beyond it', () => {
    const upTo = (rows: number) => grid(12, rows, (column, row) => ray(5 * column, 71 + row));
    expectFacing(upTo(20), gridFaces(upTo(20), { maxAngle: 90 }).kept, 11 * (2 * 19 - 1));
    const beyond = triples(gridFaces(upTo(35), RULE).kept).filter((face) => Math.min(...face) >= 12 * 21);
    expectFacing(upTo(35), Uint32Array.from(beyond.flat()), 2 * 11 * 13);
  });
});

describe('grid normals', () => {
  it('are those of the surface, also beside a jump in depth', () => {
    const { x, y, z, valid } = gridNormals(grid(6, 4, (c, r) => [(c < 3 ? 4 : 8) + 0.1 * r, 0.1 * c, 0.1 * r]));
    for (let at = 0; at < valid.length; at++) {
      expect([valid[at], x[at], y[at], z[at]]).toEqual(
        [1, -Math.SQRT1_2, 0, Math.SQRT1_2].map((v) => expect.closeTo(v, 5)),
      );
    }
  });

  it('look at the scanner where a point has no neighbours', () => {
    const normals = gridNormals(grid(3, 1, (column) => (column === 1 ? [0, 3, 0] : null)));
    expect([...normals.valid, ...normals.y]).toEqual([0, 0, 0, 0, -1, 0]);
  });
});
