import type { Points } from '../scan/points.ts';
import { applyPoseToColumns, type Pose, type Vector } from '../scan/pose.ts';
import type { Box } from './pure/box.ts';
import type { TileExtent } from './pure/summary.ts';
import type { TileStore } from './store.ts';

const PROBES = 7;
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

export function boxOf({ x, y, z }: Points, places: Uint32Array): Box {
  const spans = [x, y, z].map((values) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < places.length; i++) {
      const value = values[places[i]];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return [low, high];
  });
  return { min: spans.map(([low]) => low) as Vector, max: spans.map(([, high]) => high) as Vector };
}

/** The median of a measure over a few of the points. */
function typical(places: Uint32Array, probes: number, measure: (at: number) => number): number {
  const values = Float64Array.from({ length: probes }, (_, n) =>
    measure(places[Math.floor(((n + 0.5) / probes) * places.length)]),
  );
  return values.sort()[probes >> 1];
}

/** The side of the square that each point has to itself, taking the points to lie on a surface. */
function spacingAround({ x, y, z }: Points, places: Uint32Array, at: number): number {
  const nearest = new Float64Array(NEIGHBOURS).fill(Infinity);
  for (let n = 0; n < places.length; n++) {
    const i = places[n];
    const squared = (x[i] - x[at]) ** 2 + (y[i] - y[at]) ** 2 + (z[i] - z[at]) ** 2;
    if (squared === 0 || squared >= nearest[NEIGHBOURS - 1]) continue;
    nearest[NEIGHBOURS - 1] = squared;
    nearest.sort();
  }
  const found = nearest.filter(Number.isFinite);
  return found.length ? Math.sqrt((Math.PI * found[found.length - 1]) / found.length) : 0;
}

export function measureTile({ sweep }: TileStore, level: number, points: Points): TileExtent | null {
  const places = validPlaces(points.valid);
  if (places.length === 0) return null;
  const step = sweep ? Math.sqrt(Math.abs(sweep.azimuthStep * sweep.elevationStep)) * 2 ** level : 0;
  const [vx, vy, vz] = sweep?.viewpoint ?? [0, 0, 0];
  const spacing = step
    ? step * typical(places, 101, (at) => Math.hypot(points.x[at] - vx, points.y[at] - vy, points.z[at] - vz))
    : typical(places, PROBES, (at) => spacingAround(points, places, at));
  return { ...boxOf(points, places), points: places.length, spacing };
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
