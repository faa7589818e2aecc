import type { Box } from '../../scan/box.ts';
import type { Points } from '../../scan/points.ts';
import { add, cross, dot, IDENTITY_POSE, linearOf, subtract, type Pose, type Vector } from '../../scan/pose.ts';
import { quantile } from '../../scan/quantile.ts';
import { angularStep, tileRectangle, type TileAddress, type TileExtent } from './pure/summary.ts';
import type { TileStore } from './store.ts';

const GRID_PROBES = 128;
/** Each is compared with every point of its tile. */
const CLOUD_PROBES = 5;
/** Far enough to see past the line that a point was scanned on. */
const NEIGHBOURS = 8;
/** The share of points at each end of each axis that a framed view may leave out. */
const OUTLIERS = 0.01;
const FOCUS_PROBES = 8192;

/** The places of the points, or of those at the places `among`. */
export function validPlaces(valid: Uint8Array, among?: Uint32Array): Uint32Array {
  const places = new Uint32Array((among ?? valid).length);
  let count = 0;
  if (among) for (let i = 0; i < among.length; i++) if (valid[among[i]]) places[count++] = among[i];
  if (!among) for (let at = 0; at < valid.length; at++) if (valid[at]) places[count++] = at;
  return places.subarray(0, count);
}

/** In one pass, and with `pose` of the points as it would move them. */
export function boxOf({ x, y, z }: Omit<Points, 'valid'>, places: Uint32Array, pose: Pose = IDENTITY_POSE): Box {
  const [a, b, c, d, e, f, g, h, k] = linearOf(pose);
  let [minX, minY, minZ] = [Infinity, Infinity, Infinity];
  let [maxX, maxY, maxZ] = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < places.length; i++) {
    const at = places[i];
    const px = a * x[at] + b * y[at] + c * z[at];
    const py = d * x[at] + e * y[at] + f * z[at];
    const pz = g * x[at] + h * y[at] + k * z[at];
    if (px < minX) minX = px;
    if (px > maxX) maxX = px;
    if (py < minY) minY = py;
    if (py > maxY) maxY = py;
    if (pz < minZ) minZ = pz;
    if (pz > maxZ) maxZ = pz;
  }
  return { min: add([minX, minY, minZ], pose.translation), max: add([maxX, maxY, maxZ], pose.translation) };
}

/** A few of the points, from all over. */
export const probesOf = (places: Uint32Array, count: number): number[] =>
  Array.from({ length: count }, (_, n) => places[Math.floor(((0.5 + n * 0.6180339887) % 1) * places.length)]);

/** The side of the square that each point has to itself, taking the points to lie on a surface. */
function spacingAround({ x, y, z }: Points, places: Uint32Array, at: number): number {
  const nearest = new Float64Array(NEIGHBOURS).fill(Infinity);
  for (let n = 0; n < places.length; n++) {
    const dx = x[places[n]] - x[at];
    const dy = y[places[n]] - y[at];
    const dz = z[places[n]] - z[at];
    const squared = dx * dx + dy * dy + dz * dz;
    if (squared === 0 || squared >= nearest[NEIGHBOURS - 1]) continue;
    nearest[NEIGHBOURS - 1] = squared;
    nearest.sort();
  }
  const found = nearest.filter(Number.isFinite);
  return found.length ? Math.sqrt((Math.PI * found[found.length - 1]) / found.length) : 0;
}

/** The mean of the normals of those probes that have their two neighbours. */
function facingOf(width: number, valid: Uint8Array, probes: number[], rayTo: (at: number) => Vector): Vector {
  const normals = probes.flatMap((at) => {
    if (at % width === width - 1 || !valid[at + 1] || !valid[at + width]) return [];
    const ray = rayTo(at);
    const normal = cross(subtract(rayTo(at + 1), ray), subtract(rayTo(at + width), ray));
    const length = -Math.sign(dot(normal, ray)) * Math.hypot(...normal);
    return length ? [normal.map((part) => part / length) as Vector] : [];
  });
  return normals.reduce(add, [0, 0, 0]).map((sum) => Number((sum / probes.length).toFixed(2))) as Vector;
}

export function measureTile(
  store: TileStore,
  tile: TileAddress,
  points: Points,
  places = validPlaces(points.valid),
): TileExtent | null {
  const { angularSteps } = store;
  if (places.length === 0) return null;
  const extent = { ...boxOf(points, places), points: places.length };
  const step = angularStep(store) * 2 ** tile.level;
  if (!angularSteps || !step) {
    return {
      ...extent,
      spacing: quantile(
        probesOf(places, CLOUD_PROBES).map((at) => spacingAround(points, places, at)),
        0.6,
      ),
    };
  }
  const probes = probesOf(places, GRID_PROBES);
  const rayTo = (at: number): Vector => subtract([points.x[at], points.y[at], points.z[at]], angularSteps.viewpoint);
  const spacing =
    step *
    quantile(
      probes.map((at) => Math.hypot(...rayTo(at))),
      0.9,
    );
  return { ...extent, spacing, facing: facingOf(tileRectangle(store, tile).width, points.valid, probes, rayTo) };
}

/** The box of all but the outermost points. */
export function focusOf({ x, y, z, valid }: Points): Box | null {
  const places = validPlaces(valid);
  if (places.length === 0) return null;
  const probes = places.length > FOCUS_PROBES ? probesOf(places, FOCUS_PROBES) : Array.from(places);
  const sorted = [x, y, z].map((values) => new Float64Array(probes.map((at) => values[at])).sort());
  const skipped = Math.floor(OUTLIERS * probes.length);
  return {
    min: sorted.map((values) => values[skipped]) as Vector,
    max: sorted.map((values) => values[probes.length - 1 - skipped]) as Vector,
  };
}
