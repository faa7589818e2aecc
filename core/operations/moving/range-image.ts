// How far a station saw in each direction, from its points alone. Space before that was empty; with no return, nothing
// is known. The directions lie on the faces of a cube, which overlap, so that no window has to cross an edge. Each cell
// holds its nearest return.
import type { TaskContext } from '../../base/jobs/task.ts';
import { withPart } from '../../scan/parts.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Part } from '../../scan/scan.ts';

const SIDE = 640;

/** The tangent of the angle from a face's middle to its edge. */
const EDGE = 1.25;
const PER_TANGENT = SIDE / 2 / EDGE;
const PER_METRE = 200;
const NO_RETURN = 0xffff;
/** Metres. Rays that pass a place at more than this could miss a person. */
const WIDEST_GAP = 0.45;
const MOST_RINGS = 24;
/** A return at less than this share of a place's range is from something that hides it. */
const HIDING = 0.85;

export const IMAGE_BYTES = 2 * 6 * SIDE ** 2;

export async function rangeImage(
  { parts, viewpoint }: { parts: Part[]; viewpoint: Vector },
  context: TaskContext,
): Promise<Uint16Array> {
  const image = new Uint16Array(new SharedArrayBuffer(IMAGE_BYTES)).fill(NO_RETURN);
  const draw = (face: number, depth: number, u: number, v: number, value: number): void => {
    const reach = EDGE * Math.abs(depth);
    if (!(Math.abs(u) < reach && Math.abs(v) < reach)) return;
    const scale = PER_TANGENT / Math.abs(depth);
    const row = (depth < 0 ? face + 1 : face) * SIDE + ((v * scale + SIDE / 2) | 0);
    const at = row * SIDE + ((u * scale + SIDE / 2) | 0);
    if (value < image[at]) image[at] = value;
  };
  for (const part of parts) {
    context.throwIfCancelled();
    const points = await withPart(part, pointFields(part.fields), context, (batch) => pointsOf(part.fields, batch));
    for (let i = 0; i < points.valid.length; i++) {
      if (!points.valid[i]) continue;
      const x = points.x[i] - viewpoint[0];
      const y = points.y[i] - viewpoint[1];
      const z = points.z[i] - viewpoint[2];
      const value = Math.min(NO_RETURN - 1, Math.sqrt(x * x + y * y + z * z) * PER_METRE) | 0;
      draw(0, x, y, z, value);
      draw(2, y, x, z, value);
      draw(4, z, x, y, value);
    }
  }
  return image;
}

/** The steps to the next cell in each direction, and the first again. */
const TURNS = Int32Array.of(1, SIDE, -1, -SIDE, 1);

/** What a station knows of a place: nothing, that a surface is about there, or that its rays went through. */
export const [UNSEEN, NEAR, CONFIRMED, THROUGH] = [0, 1, 2, 3];

/**
 * For a place relative to the viewpoint. Rays went through it if those on all sides of it, and at least `aside` metres
 * to each side, ended over `behind` metres beyond it. Where rays are sparse, the window grows until it finds them.
 */
export function sightOf(image: Uint16Array, x: number, y: number, z: number, behind: number, aside: number): number {
  const ax = Math.abs(x);
  const ay = Math.abs(y);
  const az = Math.abs(z);
  const axis = ax >= ay && ax >= az ? 0 : ay >= az ? 1 : 2;
  const depth = axis === 0 ? x : axis === 1 ? y : z;
  const range = Math.sqrt(x * x + y * y + z * z);
  if (!(range > 0)) return UNSEEN;
  const face = 2 * axis + (depth < 0 ? 1 : 0);
  const scale = PER_TANGENT / Math.abs(depth);
  const u = ((axis === 0 ? y : x) * scale + SIDE / 2) | 0;
  const v = ((axis === 2 ? y : z) * scale + SIDE / 2) | 0;
  const before = (range - behind) * PER_METRE;
  const beyond = (range + behind) * PER_METRE;
  // `scale` is also about the number of cells to a metre at the place.
  const least = Math.min(MOST_RINGS, aside * scale);
  const most = Math.min(MOST_RINGS, Math.max(least, WIDEST_GAP * scale) + 1);
  const middle = (face * SIDE + v) * SIDE + u;
  let nearer = false;
  let farther = false;
  for (let ring = 0, quadrants = 0; ring <= most; ring++) {
    for (let quadrant = 0; quadrant < (ring > 0 ? 4 : 1); quadrant++) {
      const out = TURNS[quadrant];
      const round = TURNS[quadrant + 1];
      // From the middle of one side of the ring, round the corner, up to the middle of the next.
      for (let step = 0, at = middle + ring * out; step < (2 * ring || 1); at += step++ < ring ? round : -out) {
        const seen = image[at];
        if (seen === NO_RETURN) continue;
        if (seen > beyond) farther = true;
        else if (seen >= before) return CONFIRMED;
        else if (!farther && seen < HIDING * before) return UNSEEN;
        else nearer = true;
        if (ring > 0) quadrants |= 1 << quadrant;
      }
    }
    if (nearer && farther) return NEAR;
    if (quadrants === 15 && ring >= least) return nearer ? UNSEEN : THROUGH;
  }
  return UNSEEN;
}
