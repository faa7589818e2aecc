// Points without a grid have no neighbours to measure by, so their spacing comes from counting them by direction.
import type { Job } from '../../../base/jobs/job.ts';
import type { TaskContext } from '../../../base/jobs/task.ts';
import { partMemory, partsOf, readPart } from '../../../scan/parts.ts';
import { pointFields, pointsOf } from '../../../scan/points.ts';
import type { Vector } from '../../../scan/pose.ts';
import type { Part, Scan } from '../../../scan/scan.ts';
import { directionsOf, type Directions } from './directions.ts';
import type { Footprints } from './samples.ts';

export interface Density {
  /** Radians between points, for each bin of the sphere. */
  spacings: Float32Array;
  /** The spacing that the median point has. */
  usual: number;
}

const ACROSS = 512;
const BINS = (ACROSS * ACROSS) / 2;
/** Bins are merged until one holds this many points, but no further than to this many around the circle. */
const ENOUGH_POINTS = 24;
const COARSEST = 32;
/** Scattered points leave gaps that are wider than their mean spacing. */
const FOOTPRINT_PER_SPACING = 1.5;
/** A lone point, such as a bird, is drawn at most this many times as wide as the usual one. */
const MAX_SPREAD = 8;
/** Thinning leaves points evenly spread. */
const THINNED_FOOTPRINT = 1.2;
/** Radians. A speck beside the scanner must not cover the view. */
const MAX_THINNED_ANGLE = 0.18;
const MIN_FLAT = 1e-3;

function binOf(u: number, v: number, width: number): number {
  const scale = ACROSS / width;
  return Math.min(ACROSS / 2 - 1, (v * scale) | 0) * ACROSS + Math.min(ACROSS - 1, (u * scale) | 0);
}

export async function countDirections(
  { part, viewpoint }: { part: Part; viewpoint: Vector },
  context: TaskContext,
): Promise<{ counts: Uint32Array; nearest: number }> {
  const batch = await readPart(part, pointFields(part.fields), context);
  const { u, v, depth, valid } = directionsOf(pointsOf(part.fields, batch), viewpoint, ACROSS);
  const counts = new Uint32Array(BINS);
  let nearest = Infinity;
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    counts[binOf(u[i], v[i], ACROSS)]++;
    if (depth[i] < nearest) nearest = depth[i];
  }
  return { counts, nearest };
}

/** The fullest bin nearby counts, because one at the edge of the cloud is only partly covered. */
function spacingsOf(counts: Float64Array, across: number): Float32Array {
  const rows = across / 2;
  const parentOf = (bin: number): number => (Math.floor(bin / across) >> 1) * (across / 2) + ((bin % across) >> 1);
  const areas = Float64Array.from({ length: rows }, (_, row) => Math.sin((Math.PI * (row + 0.5)) / rows));
  const merged = new Float64Array(counts.length / 4);
  counts.forEach((count, bin) => (merged[parentOf(bin)] += count));
  const coarser = across > COARSEST ? spacingsOf(merged, across / 2) : null;
  return new Float32Array(counts.length).map((_, bin) => {
    const row = Math.floor(bin / across);
    let fullest = 0;
    for (let near = Math.max(0, row - 1); near <= Math.min(rows - 1, row + 1); near++) {
      const smaller = Math.min(1, areas[row] / areas[near]);
      for (let side = -1; side <= 1; side++) {
        fullest = Math.max(fullest, smaller * counts[near * across + ((bin + side + across) % across)]);
      }
    }
    if (coarser && fullest < ENOUGH_POINTS) return coarser[parentOf(bin)];
    return (2 * Math.PI) / across / Math.sqrt(Math.max(fullest, 1));
  });
}

export function densityOf(counts: Float64Array): Density {
  const measured = spacingsOf(counts, ACROSS);
  const bins = Uint32Array.from(counts.keys()).sort((a, b) => measured[a] - measured[b]);
  let left = counts.reduce((sum, count) => sum + count, 0) / 2;
  const usual = measured[bins.find((bin) => (left -= counts[bin]) <= 0) ?? 0];
  const spacings = new Float32Array(new SharedArrayBuffer(4 * BINS));
  spacings.set(measured.map((spacing) => Math.min(spacing, MAX_SPREAD * usual)));
  return { spacings, usual };
}

/**  `nearest` is the least range, and infinite for a scan without points. */
export async function measureDensity(scan: Scan, viewpoint: Vector, job: Job): Promise<Density & { nearest: number }> {
  const parts = await partsOf(scan, job);
  const total = new Float64Array(BINS);
  let nearest = Infinity;
  const inputs = parts.map((part) => ({ part, viewpoint }));
  for await (const counted of job.map('panorama.countDirections', inputs, partMemory(parts))) {
    for (let bin = 0; bin < BINS; bin++) total[bin] += counted.counts[bin];
    nearest = Math.min(nearest, counted.nearest);
  }
  return { ...(await job.run('panorama.densityOf', total)), nearest };
}

export interface CloudSpacing extends Pick<Density, 'spacings'> {
  /** Between the points of a thinned cloud, or else 0. Its near points must hide the denser ones behind them. */
  metres: number;
}

export function cloudFootprints(
  { u, v, flat, depth, valid }: Directions,
  { spacings, metres }: CloudSpacing,
  width: number,
): Footprints {
  const footprintU = new Float32Array(valid.length);
  const footprintV = new Float32Array(valid.length);
  const scale = (FOOTPRINT_PER_SPACING * width) / (2 * Math.PI);
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    footprintV[i] = scale * spacings[binOf(u[i], v[i], width)];
    // Toward the poles, points that are evenly spread lie further apart along a row than down a column.
    footprintU[i] = footprintV[i] / Math.sqrt(Math.max(MIN_FLAT, flat[i]));
    const thinned = (width / (2 * Math.PI)) * Math.min((THINNED_FOOTPRINT * metres) / depth[i], MAX_THINNED_ANGLE);
    footprintV[i] = Math.max(footprintV[i], thinned);
    footprintU[i] = Math.max(footprintU[i], thinned / Math.max(MIN_FLAT, flat[i]));
  }
  return { footprintU, footprintV };
}
