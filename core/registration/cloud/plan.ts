// A station from above: which way is up, where its walls stand and face, and how high its floors and ceilings lie.
import { cross, dot, subtract, type Matrix, type Pose, type Vector } from '../../scan/pose.ts';
import { eigen } from '../pure/linear.ts';
import { DEGREE, motion, scaled } from '../pure/rigid.ts';
import { FLAT, LARGE, ORIENTED, type Face, type Surfels } from './surfels.ts';

export const vectorAt = (values: Float32Array, i: number): Vector => [
  values[3 * i],
  values[3 * i + 1],
  values[3 * i + 2],
];

/** The turn that stands the station's walls upright and lays its floors level. */
export function levelling({ normals, widths, kinds }: Surfels): Pose {
  const sample: { normal: Vector; area: number }[] = [];
  for (let i = 0, step = 1 + (kinds.length >> 12); i < kinds.length; i += step) {
    if (kinds[i] & ORIENTED)
      sample.push({ normal: vectorAt(normals, i), area: widths[i] * (kinds[i] & FLAT ? 1 : 0.2) });
  }
  const total = sample.reduce((sum, { area }) => sum + area, 0);
  const settle = (tolerances: number[]): { up: Vector; walls: number } => {
    let [up, walls]: [Vector, number] = [[0, 0, 1], 0];
    for (const degrees of tolerances) {
      // The scanner's own axis has a small say, which decides where the surfaces do not.
      const moments = [0, 0, 0, 0, 0, 0, 0, 0, -0.002 * total - 1e-9];
      walls = 0;
      for (const { normal, area } of sample) {
        const along = dot(normal, up) ** 2;
        const weight = area / (1 + Math.min(along, 1 - along) / (degrees * DEGREE) ** 2) ** 2;
        if (along < 0.5) walls += weight;
        // Ground may slope, so it counts for less.
        const signed = along < 0.5 ? weight : -0.2 * weight;
        for (let at = 0; at < 9; at++) moments[at] += signed * normal[(at / 3) | 0] * normal[at % 3];
      }
      const vector = eigen(moments)[0].vector as Vector;
      up = scaled(vector, Math.sign(vector[2]));
    }
    return { up, walls };
  };
  const [near, far] = [settle([4, 3, 2, 2]), settle([20, 15, 10, 6, 4, 2])];
  const { up } = far.walls > 1.5 * near.walls && far.up[2] > 0.85 ? far : near;
  const axis = cross(up, [0, 0, 1]);
  const sine = Math.hypot(...axis);
  return motion(scaled(axis, sine && Math.asin(sine) / sine));
}

/** The values of a wall cell: x, y, the angle that it faces, and its weight. */
export const WALL = 4;
export const HEIGHT_CELLS = 96;
const SECTORS = 12;
const SIGNATURE_STEP = 0.03;
const SIGNATURE_BINS = 1024;

export interface Plan {
  /** Upright surfaces by cells of 25 cm, and of 50 cm, sorted by angle. */
  fineWalls: Float32Array;
  coarseWalls: Float32Array;
  /** How much wall faces each degree. */
  facings: Float32Array;
  /** Level surfaces by square metre around the scanner: those of a cell are `heights[starts[cell]..starts[cell + 1])`. */
  starts: Int32Array;
  /** Twice the height in decimetres, plus one for a ceiling. */
  heights: Int16Array;
  /** The height of the floor under the scanner, as one value. */
  floor: Float32Array;
  /** How often each distance occurs between parallel walls, which is the same from wherever they are seen. */
  signature: Float32Array;
}

export const isUpright = (normalZ: number): boolean => Math.abs(normalZ) < 0.4;
export const isLevel = (normalZ: number): boolean => Math.abs(normalZ) > 0.85;

export function heightCell(x: number, y: number): number {
  const column = Math.floor(x + HEIGHT_CELLS / 2);
  const row = Math.floor(y + HEIGHT_CELLS / 2);
  return column < 0 || row < 0 || column >= HEIGHT_CELLS || row >= HEIGHT_CELLS ? -1 : row * HEIGHT_CELLS + column;
}

function wallCells({ points, normals, widths, kinds }: Surfels, size: number, most: number): Float32Array {
  const cells = new Map<number, { x: number; y: number; nx: number; ny: number; area: number }>();
  for (let i = 0; i < kinds.length; i++) {
    if (!(kinds[i] & ORIENTED) || !isUpright(normals[3 * i + 2])) continue;
    const [x, y, nx, ny] = [points[3 * i], points[3 * i + 1], normals[3 * i], normals[3 * i + 1]];
    if (x * x + y * y > (200 * size) ** 2) continue;
    const sector = Math.round((Math.atan2(ny, nx) / (2 * Math.PI) + 1) * SECTORS) % SECTORS;
    const key = (Math.floor(x / size + 256) * 512 + Math.floor(y / size + 256)) * SECTORS + sector;
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { x: 0, y: 0, nx: 0, ny: 0, area: 0 }));
    const area = widths[i] ** 2 * (kinds[i] & FLAT ? 1 : 0.4);
    cell.x += area * x;
    cell.y += area * y;
    cell.nx += area * nx;
    cell.ny += area * ny;
    cell.area += area;
  }
  const walls = [...cells.values()].map(({ x, y, nx, ny, area }) => {
    const weight = Math.sqrt(Math.min(2.5, area / size));
    return { values: [x / area, y / area, Math.atan2(ny, nx), weight], rank: weight / (15 + Math.hypot(x, y) / area) };
  });
  const kept = walls.sort((a, b) => b.rank - a.rank).slice(0, most);
  return Float32Array.from(kept.sort((a, b) => a.values[2] - b.values[2]).flatMap(({ values }) => values));
}

function facingsOf({ normals, widths, kinds }: Surfels): Float32Array {
  const facings = new Float32Array(360);
  for (let i = 0; i < kinds.length; i++) {
    if (!(kinds[i] & FLAT) || !isUpright(normals[3 * i + 2])) continue;
    const angle = Math.atan2(normals[3 * i + 1], normals[3 * i]) / DEGREE + 360;
    for (let bin = Math.ceil(angle - 2); bin < angle + 2; bin++) {
      facings[bin % 360] += (widths[i] ** 2 * (2 - Math.abs(bin - angle))) / 4;
    }
  }
  return facings;
}

function heightsOf({ points, normals, kinds }: Surfels): Pick<Plan, 'starts' | 'heights'> {
  const found = new Set<number>();
  for (let i = 0; i < kinds.length; i++) {
    const cell = kinds[i] & FLAT && isLevel(normals[3 * i + 2]) ? heightCell(points[3 * i], points[3 * i + 1]) : -1;
    if (cell >= 0)
      found.add(cell * 2 ** 15 + 2 ** 14 + 2 * Math.round(10 * points[3 * i + 2]) + +(normals[3 * i + 2] < 0));
  }
  const keys = Int32Array.from(found).sort();
  const starts = new Int32Array(HEIGHT_CELLS ** 2 + 1);
  for (const key of keys) starts[(key >> 15) + 1]++;
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  return { starts, heights: Int16Array.from(keys, (key) => (key % 2 ** 15) - 2 ** 14) };
}

function floorOf({ points, normals, kinds }: Surfels): Float32Array {
  const heights: number[] = [];
  for (let i = 0; i < kinds.length; i += 4) {
    const near = points[3 * i] ** 2 + points[3 * i + 1] ** 2 < 16;
    if (near && kinds[i] & LARGE && normals[3 * i + 2] > 0.9) heights.push(points[3 * i + 2]);
  }
  return Float32Array.of(heights.length > 0 ? Float32Array.from(heights).sort()[heights.length >> 2] : -1.5);
}

function signatureOf(faces: readonly Face[]): Float32Array {
  const walls = faces
    .filter(({ normal }) => Math.hypot(normal[0], normal[1]) > 0.97)
    .sort((a, b) => b.area - a.area)
    .slice(0, 40);
  const signature = new Float32Array(2 * SIGNATURE_BINS);
  for (const [at, large] of walls.entries()) {
    for (const small of walls.slice(at + 1)) {
      const alike = dot(large.normal, small.normal);
      const bin = Math.abs(dot(large.normal, subtract(small.centre, large.centre))) / SIGNATURE_STEP;
      if (Math.abs(alike) < 0.98 || bin < 3 || bin >= SIGNATURE_BINS - 1) continue;
      const first = Math.floor(bin) + (alike < 0 ? SIGNATURE_BINS : 0);
      signature[first] += Math.min(small.area, 4) * (1 - (bin % 1));
      signature[first + 1] += Math.min(small.area, 4) * (bin % 1);
    }
  }
  return signature.map(Math.sqrt);
}

export const planOf = (surfels: Surfels, faces: readonly Face[]): Plan => ({
  fineWalls: wallCells(surfels, 0.25, 1000),
  coarseWalls: wallCells(surfels, 0.5, 600),
  facings: facingsOf(surfels),
  ...heightsOf(surfels),
  floor: floorOf(surfels),
  signature: signatureOf(faces),
});

/** Turns vectors in place. */
export function turnAll(values: Float32Array, [a, b, c, d, e, f, g, h, k]: Matrix): void {
  for (let at = 0; at < values.length; at += 3) {
    const x = values[at];
    const y = values[at + 1];
    const z = values[at + 2];
    values[at] = a * x + b * y + c * z;
    values[at + 1] = d * x + e * y + f * z;
    values[at + 2] = g * x + h * y + k * z;
  }
}
