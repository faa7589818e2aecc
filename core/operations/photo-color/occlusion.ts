// A station's range image tells where its surfaces are, and so what lies between a point and a camera somewhere else.
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { partMemory, partsOf, readPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { applyPoseToColumns, IDENTITY_POSE, subtract, type Vector } from '../../scan/pose.ts';
import { measureAngularSteps } from '../../scan/raster/angular-steps.ts';
import type { Part, Scan } from '../../scan/scan.ts';

/** Millimetres by direction from the scanner, in shared memory: twice as wide as high, and 0 where nothing returned. */
export interface RangeImage {
  width: number;
  viewpoint: Vector;
  /** Of each cell's points. */
  farthest: Int32Array;
  /** Where the solid behind them begins, allowing for slope and noise, and where it can no longer be assumed. */
  front: Int32Array;
  back: Int32Array;
}

const TURN = 2 * Math.PI;
const MAX_WIDTH = 1024;
/** Cells this many scanner steps wide leave no holes. */
const STEPS_PER_CELL = 1.5;
const NOISE_MM = 50;
/** Deeper behind a surface lies its shadow, of which the scan knows nothing. */
const SOLID_MM = 500;
const STRIDE = 0.1;
const MAX_STRIDES = 400;

function cellOf(width: number, x: number, y: number, z: number): number {
  const column = Math.floor((Math.atan2(y, x) / TURN + 0.5) * width) % width;
  const row = Math.floor((Math.atan2(z, Math.sqrt(x * x + y * y)) / TURN + 0.25) * width);
  return Math.min(width / 2 - 1, row) * width + column;
}

const millimetres = (x: number, y: number, z: number): number => 1000 * Math.sqrt(x * x + y * y + z * z);

export async function addRanges(
  { part, image }: { part: Part; image: RangeImage },
  context: TaskContext,
): Promise<void> {
  const { x, y, z, valid } = pointsOf(part.fields, await readPart(part, pointFields(part.fields), context));
  const { width, viewpoint, farthest } = image;
  applyPoseToColumns({ ...IDENTITY_POSE, translation: subtract([0, 0, 0], viewpoint) }, x, y, z);
  for (let i = 0; i < valid.length; i++) {
    if (!valid[i]) continue;
    const cell = cellOf(width, x[i], y[i], z[i]);
    const range = Math.min(2 ** 29, millimetres(x[i], y[i], z[i])) | 0;
    for (let known = farthest[cell]; known < range;) known = Atomics.compareExchange(farthest, cell, known, range);
  }
}

export function findSolids({ width, farthest, front, back }: RangeImage): void {
  for (let cell = 0; cell < farthest.length; cell++) {
    if (farthest[cell] === 0) continue;
    const column = cell % width;
    let [near, far] = [farthest[cell], farthest[cell]];
    for (let n = 0; n < 9; n++) {
      const range =
        farthest[cell - column + (Math.floor(n / 3) - 1) * width + ((column + (n % 3) - 1 + width) % width)];
      if (range > far) far = range;
      if (range > 0 && range < near) near = range;
    }
    front[cell] = far + NOISE_MM;
    back[cell] = far + Math.min(far - near, far / 4) + SOLID_MM;
  }
}

/** Null unless the scan is a sweep of directions from one place. */
export async function rangeImageOf(scan: Scan, job: Job): Promise<RangeImage | null> {
  if (!scan.header.grid) return null;
  const { azimuthStep, elevationStep, viewpoint } = await measureAngularSteps(scan, job);
  if (!azimuthStep || !elevationStep) return null;
  const step = STEPS_PER_CELL * Math.max(Math.abs(azimuthStep), Math.abs(elevationStep));
  const width = Math.min(MAX_WIDTH, 2 * Math.ceil(Math.PI / step));
  const [farthest, front, back] = [0, 1, 2].map(() => new Int32Array(new SharedArrayBuffer(2 * width * width)));
  const image = { width, viewpoint, farthest, front, back };
  const parts = await partsOf(scan, job);
  await job.all(
    'photoColor.addRanges',
    parts.map((part) => ({ part, image })),
    partMemory(parts),
  );
  await job.run('photoColor.findSolids', image);
  return image;
}

function crossesSolid(
  { width, front, back }: RangeImage,
  [cx, cy, cz]: Vector,
  x: number,
  y: number,
  z: number,
): boolean {
  const length = Math.hypot(cx - x, cy - y, cz - z);
  const strides = Math.min(MAX_STRIDES, Math.ceil(length / STRIDE));
  const slack = (1000 * length) / strides;
  for (let n = 1; n <= strides; n++) {
    const px = x + ((cx - x) * n) / strides;
    const py = y + ((cy - y) * n) / strides;
    const pz = z + ((cz - z) * n) / strides;
    const cell = cellOf(width, px, py, pz);
    const range = millimetres(px, py, pz);
    if (front[cell] > 0 && range > front[cell] && range < back[cell] + slack) return true;
  }
  return false;
}

/** Tells whether a point is hidden from a camera. Points of one cell and about one range share an answer. */
export function hiddenFrom(image: RangeImage, camera: Vector): (x: number, y: number, z: number) => boolean {
  const known = new Map<number, boolean>();
  const [vx, vy, vz] = image.viewpoint;
  const eye = subtract(camera, image.viewpoint);
  return (px, py, pz) => {
    const x = px - vx;
    const y = py - vy;
    const z = pz - vz;
    const key = Math.round(16 * Math.log(millimetres(x, y, z))) * image.front.length + cellOf(image.width, x, y, z);
    let hidden = known.get(key);
    if (hidden === undefined) known.set(key, (hidden = crossesSolid(image, eye, x, y, z)));
    return hidden;
  };
}
