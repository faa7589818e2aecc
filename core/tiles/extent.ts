import { add, cross, dot, subtract } from '../measure/pure/vectors.ts';
import type { Points } from '../scan/points.ts';
import { applyPoseToColumns, type Pose, type Vector } from '../scan/pose.ts';
import type { Box } from './pure/box.ts';
import { angularStep, tileRectangle, type TileAddress, type TileExtent } from './pure/summary.ts';
import type { TileStore } from './store.ts';

const GRID_PROBES = 128;
/** Each is compared with every point of its tile. */
const CLOUD_PROBES = 5;
/** Far enough to see past the line that a point was scanned on. */
const NEIGHBOURS = 8;
/** The share of points at each end of each axis that a framed view may leave out. */
const OUTLIERS = 0.01;

/** The places of the points, or of those at the places `among`. */
export function validPlaces(valid: Uint8Array, among?: Uint32Array): Uint32Array {
  const places = new Uint32Array((among ?? valid).length);
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    const at = among ? among[i] : i;
    if (valid[at]) places[count++] = at;
  }
  return places.subarray(0, count);
}

function spanOf(values: Float64Array, places: Uint32Array): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < places.length; i++) {
    const value = values[places[i]];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

export function boxOf({ x, y, z }: Omit<Points, 'valid'>, places: Uint32Array): Box {
  const spans = [x, y, z].map((values) => spanOf(values, places));
  return { min: spans.map(([low]) => low) as Vector, max: spans.map(([, high]) => high) as Vector };
}

/** A few of the points, from all over. */
export const probesOf = (places: Uint32Array, count: number): number[] =>
  Array.from({ length: count }, (_, n) => places[Math.floor(((0.5 + n * 0.6180339887) % 1) * places.length)]);

export const quantile = (values: number[], share: number): number =>
  Float64Array.from(values).sort()[Math.floor(share * values.length)];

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

export function measureTile(store: TileStore, tile: TileAddress, points: Points): TileExtent | null {
  const { sweep } = store;
  const places = validPlaces(points.valid);
  if (places.length === 0) return null;
  const extent = { ...boxOf(points, places), points: places.length };
  const step = angularStep(store) * 2 ** tile.level;
  if (!sweep || !step) {
    return {
      ...extent,
      spacing: quantile(
        probesOf(places, CLOUD_PROBES).map((at) => spacingAround(points, places, at)),
        0.6,
      ),
    };
  }
  const probes = probesOf(places, GRID_PROBES);
  const rayTo = (at: number): Vector => subtract([points.x[at], points.y[at], points.z[at]], sweep.viewpoint);
  const spacing =
    step *
    quantile(
      probes.map((at) => Math.hypot(...rayTo(at))),
      0.9,
    );
  return { ...extent, spacing, facing: facingOf(tileRectangle(store, tile).width, points.valid, probes, rayTo) };
}

/** Moves the points to the project frame. */
export function projectBounds(pose: Pose, points: Points): Box | null {
  const places = validPlaces(points.valid);
  applyPoseToColumns(pose, points.x, points.y, points.z);
  return places.length ? boxOf(points, places) : null;
}

/** The box of all but the outermost points. */
export function focusOf({ x, y, z, valid }: Points): Box | null {
  const places = validPlaces(valid);
  if (places.length === 0) return null;
  const sorted = [x, y, z].map((values) => Float64Array.from(places, (at) => values[at]).sort());
  const skipped = Math.floor(OUTLIERS * places.length);
  return {
    min: sorted.map((values) => values[skipped]) as Vector,
    max: sorted.map((values) => values[places.length - 1 - skipped]) as Vector,
  };
}
