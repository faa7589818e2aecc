// COLMAP's cameras look along +Z, with +X to the right and +Y down. The corner of an image is (0, 0).
import { cross, dot, multiply, type Matrix, type Vector } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { uOf, vOf } from '../panorama/sphere/projection.ts';
import { readPainted, type Painted } from '../surround/paint.ts';

const face = (
  name: string,
  ahead: Vector,
  down: Vector = [0, 0, -1],
): { name: string; ahead: Vector; toCamera: Matrix } => ({
  name,
  ahead,
  toCamera: [...cross(down, ahead), ...down, ...ahead],
});

/** They follow the project's axes, so they are level and never mirrored, whatever the station's pose. */
export const FACES = [
  face('north', [0, 1, 0]),
  face('east', [1, 0, 0]),
  face('south', [0, -1, 0]),
  face('west', [-1, 0, 0]),
  face('up', [0, 0, 1], [0, 1, 0]),
  face('down', [0, 0, -1], [0, -1, 0]),
];

/** The face that a ray from the scanner passes through, and where. */
export function pierce(ray: Vector, size: number): { face: number; x: number; y: number } {
  const longest = Math.max(Math.abs(ray[0]), Math.abs(ray[1]), Math.abs(ray[2]));
  const face = FACES.findIndex(({ ahead }) => dot(ahead, ray) === longest);
  const [x, y, z] = multiply(FACES[face].toCamera, ray);
  return { face, x: (size / 2) * (1 + x / z), y: (size / 2) * (1 + y / z) };
}

export interface FaceSource {
  painted: Painted;
  toStored: Matrix;
  face: number;
  size: number;
}

/** Where the pixels of a face lie in the station's image, counted from the middle of its first pixel. */
function positionsOf({ painted: { width }, toStored, face, size }: FaceSource, area: Rectangle): Float32Array[] {
  const { toCamera } = FACES[face];
  const [right, down, ahead] = [0, 3, 6].map((at) => multiply(toStored, toCamera.slice(at, at + 3) as Vector));
  const [us, vs] = [0, 1].map(() => new Float32Array(area.width * area.height));
  for (let i = 0; i < us.length; i++) {
    const a = (2 * (area.x + (i % area.width)) + 1) / size - 1;
    const b = (2 * (area.y + Math.floor(i / area.width)) + 1) / size - 1;
    const x = ahead[0] + a * right[0] + b * down[0];
    const y = ahead[1] + a * right[1] + b * down[1];
    const z = ahead[2] + a * right[2] + b * down[2];
    us[i] = (uOf(x, y, width) - 0.5 + width) % width;
    vs[i] = Math.max(0, Math.min(width / 2 - 1.01, vOf(z, Math.sqrt(x * x + y * y + z * z), width) - 0.5));
  }
  return [us, vs];
}

/** The values of a face as a `Picture`. */
export function faceValues({ input, rectangle }: { input: FaceSource; rectangle: Rectangle }): Float64Array[] {
  const { width } = input.painted;
  const [us, vs] = positionsOf(input, rectangle);
  const [[west, east], [top, bottom]] = [us, vs].map((values) => [
    Math.floor(values.reduce((a, b) => Math.min(a, b))),
    Math.floor(values.reduce((a, b) => Math.max(a, b))) + 1,
  ]);
  const [left, across] = east < width ? [west, east - west + 1] : [0, width];
  const pixels = readPainted(input.painted, { x: left, y: top, width: across, height: bottom - top + 1 });
  const [red, green, blue] = [0, 1, 2].map(() => new Float64Array(us.length));
  for (let i = 0; i < us.length; i++) {
    const [u, v] = [Math.floor(us[i]), Math.floor(vs[i])];
    let shown = 0;
    for (let corner = 0; corner < 4; corner++) {
      const pixel = pixels[(v + (corner >> 1) - top) * across + ((u + (corner & 1)) % width) - left];
      if (pixel === 0) continue;
      const weight = (corner & 1 ? us[i] - u : 1 + u - us[i]) * (corner >> 1 ? vs[i] - v : 1 + v - vs[i]);
      shown += weight;
      red[i] += weight * (pixel & 255);
      green[i] += weight * ((pixel >> 8) & 255);
      blue[i] += weight * ((pixel >> 16) & 255);
    }
    const scale = shown < 0.5 ? NaN : 1 / shown;
    red[i] *= scale;
    green[i] *= scale;
    blue[i] *= scale;
  }
  return [red, green, blue];
}
