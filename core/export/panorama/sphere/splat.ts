// Draws samples into one tile in three passes. Each pixel first finds its nearest sample, which says what surface it
// shows. Small gaps then take the nearest of the samples around them. Last, the samples of a pixel's own surface are
// blended with tent weights: on a regular grid that is bilinear interpolation, which stops at each jump in depth.
import type { TaskContext } from '../../../base/jobs/task.ts';
import { TILE_SIZE } from '../../../scan/raster/runs.ts';
import type { Rectangle } from '../../../scan/raster/window.ts';
import { ABOVE, BELOW, Gaps, LEFT, RIGHT } from './gaps.ts';
import { SAMPLE, samplesOf, wideIndex, type SampleStore } from './samples.ts';

export interface Splatting {
  store: SampleStore;
  channels: 1 | 3;
  /**
   * `none` for values that have no in-between, such as indices. `surface` blends within a surface. `light` also blends
   * surfaces that share a pixel, as a camera would.
   */
  blend: 'none' | 'surface' | 'light';
  /** Scale the three channels to length 1. */
  unit: boolean;
  /** A gap is closed when it has samples within `reach` footprints in this many of its four quadrants. */
  closing: { reach: number; quadrants: number };
  /** Ranges that differ by more than this share belong to different surfaces. */
  depthTolerance: number;
}

/** In footprints. Up to `OWN` a sample hides what is behind it; up to `COVERED` it leaves no pixel empty. */
const OWN = 0.5;
const COVERED = 0.7;
/** Samples whose distances to a pixel differ by less than this lie behind each other. */
const ALIKE = 0.05;

interface Canvas extends Splatting {
  area: Rectangle;
  /** Of each pixel's nearest sample: how many footprints away it is, its range, and its values. */
  distance: Float32Array;
  depth: Float32Array;
  values: Float64Array[];
  /** For each pixel a weight, and then a weighted sum a channel. */
  sums: Float64Array;
}

const firstPixel = (centre: number, reach: number): number => (centre < reach ? 0 : Math.ceil(centre - reach) | 0);
const lastPixel = (centre: number, reach: number, size: number): number =>
  centre + reach >= size ? size - 1 : Math.floor(centre + reach) | 0;

/** With `gaps`, looks further, but only for the pixels that are gaps. */
function findNearest(canvas: Canvas, samples: Float32Array, gaps: Gaps | null): void {
  const { area, distance, depth } = canvas;
  const { width, height } = area;
  const { channels, depthTolerance } = canvas;
  const [first, second, third] = canvas.values;
  const wide = new Float64Array(samples.buffer);
  const equator = canvas.store.width / 4;
  const reach = gaps ? canvas.closing.reach : COVERED;
  for (let at = 0; at < samples.length; at += SAMPLE.size) {
    const u = samples[at + SAMPLE.u] - area.x - 0.5;
    const v = samples[at + SAMPLE.v] - area.y - 0.5;
    const footprintU = samples[at + SAMPLE.footprintU];
    const footprintV = samples[at + SAMPLE.footprintV];
    const left = firstPixel(u, reach * footprintU);
    const right = lastPixel(u, reach * footprintU, width);
    const top = firstPixel(v, reach * footprintV);
    const bottom = lastPixel(v, reach * footprintV, height);
    if (left > right || top > bottom || (gaps && !gaps.anyIn(left, top, right, bottom))) continue;
    const range = samples[at + SAMPLE.depth];
    const tolerance = depthTolerance * range;
    const value = channels === 1 ? wide[wideIndex(at)] : samples[at + SAMPLE.values];
    // What reaches over a pole comes back from its other side.
    const overPole = Math.abs(samples[at + SAMPLE.v] - equator) + reach * footprintV > equator;
    const perU = 1 / footprintU;
    const perV = 1 / footprintV;
    for (let y = top; y <= bottom; y++) {
      const half = overPole ? ABOVE | BELOW : y < v ? BELOW : ABOVE;
      const down = Math.abs(y - v) * perV;
      for (let x = left, pixel = y * width + left; x <= right; x++, pixel++) {
        if (gaps && !gaps.note(pixel, (x < u ? RIGHT : LEFT) & half)) continue;
        const across = Math.abs(x - u) * perU;
        const away = across > down ? across : down;
        const best = distance[pixel];
        const rivals =
          Math.abs(range - depth[pixel]) > tolerance && ((away < OWN && best < OWN) || Math.abs(away - best) < ALIKE);
        if (rivals ? range > depth[pixel] : away >= best) continue;
        distance[pixel] = away;
        depth[pixel] = range;
        first[pixel] = value;
        if (channels === 1) continue;
        second[pixel] = samples[at + SAMPLE.values + 1];
        third[pixel] = samples[at + SAMPLE.values + 2];
      }
    }
  }
}

function addWeighted(canvas: Canvas, samples: Float32Array): void {
  const { area, sums, depth, channels, depthTolerance } = canvas;
  const { width, height } = area;
  const wide = new Float64Array(samples.buffer);
  const asLight = canvas.blend === 'light';
  for (let at = 0; at < samples.length; at += SAMPLE.size) {
    const u = samples[at + SAMPLE.u] - area.x - 0.5;
    const v = samples[at + SAMPLE.v] - area.y - 0.5;
    const footprintU = samples[at + SAMPLE.footprintU];
    const footprintV = samples[at + SAMPLE.footprintV];
    const range = samples[at + SAMPLE.depth];
    const tolerance = asLight && footprintU === 1 && footprintV === 1 ? Infinity : depthTolerance * range;
    const first = channels === 1 ? wide[wideIndex(at)] : samples[at + SAMPLE.values];
    const second = samples[at + SAMPLE.values + 1];
    const third = samples[at + SAMPLE.values + 2];
    const perU = 1 / footprintU;
    const perV = 1 / footprintV;
    const left = firstPixel(u, footprintU);
    const right = lastPixel(u, footprintU, width);
    const bottom = lastPixel(v, footprintV, height);
    for (let y = firstPixel(v, footprintV); y <= bottom; y++) {
      const rowWeight = 1 - Math.abs(y - v) * perV;
      for (let x = left, pixel = y * width + left; x <= right; x++, pixel++) {
        if (Math.abs(range - depth[pixel]) > tolerance) continue;
        const weight = rowWeight * (1 - Math.abs(x - u) * perU);
        const sum = pixel * (channels + 1);
        sums[sum] += weight;
        sums[sum + 1] += weight * first;
        if (channels === 1) continue;
        sums[sum + 2] += weight * second;
        sums[sum + 3] += weight * third;
      }
    }
  }
}

/** A pixel with less weight than this lies at the very rim of its samples, and keeps the nearest one's values. */
const MIN_WEIGHT = 1e-6;

function takeMeans({ values, channels, unit, distance, sums }: Canvas): void {
  const [first, second = first, third = first] = values;
  for (let pixel = 0, sum = 0; pixel < first.length; pixel++, sum += channels + 1) {
    if (distance[pixel] === Infinity) {
      first[pixel] = second[pixel] = third[pixel] = NaN;
      continue;
    }
    if (sums[sum] < MIN_WEIGHT) continue;
    const scale = 1 / (unit ? Math.sqrt(sums[sum + 1] ** 2 + sums[sum + 2] ** 2 + sums[sum + 3] ** 2) : sums[sum]);
    first[pixel] = sums[sum + 1] * scale;
    if (channels === 1) continue;
    second[pixel] = sums[sum + 2] * scale;
    third[pixel] = sums[sum + 3] * scale;
  }
}

/** A thread draws one tile at a time, and arrays that it reuses stay in the processor's cache. */
let reused: Pick<Canvas, 'distance' | 'depth' | 'sums'> | undefined;

function blankCanvas(splatting: Splatting, area: Rectangle): Canvas {
  const pixels = area.width * area.height;
  const most = TILE_SIZE * TILE_SIZE;
  reused ??= { distance: new Float32Array(most), depth: new Float32Array(most), sums: new Float64Array(4 * most) };
  return {
    ...splatting,
    area,
    distance: reused.distance.subarray(0, pixels).fill(Infinity),
    depth: reused.depth,
    values: Array.from({ length: splatting.channels }, () => new Float64Array(pixels)),
    sums: reused.sums.fill(0, 0, pixels * (splatting.channels + 1)),
  };
}

export function splatValues(
  { input, rectangle }: { input: Splatting; rectangle: Rectangle },
  context: TaskContext,
): Float64Array[] {
  const canvas = blankCanvas(input, rectangle);
  const runs = samplesOf(input.store, rectangle);
  const pass = (draw: (samples: Float32Array) => void): void => {
    for (const samples of runs) {
      context.throwIfCancelled();
      draw(samples);
    }
  };
  pass((samples) => findNearest(canvas, samples, null));
  const gaps = Gaps.find(canvas.distance, rectangle.width);
  if (gaps) {
    pass((samples) => findNearest(canvas, samples, gaps));
    gaps.reopen(canvas.distance, input.closing.quadrants);
  }
  if (input.blend !== 'none') pass((samples) => addWeighted(canvas, samples));
  takeMeans(canvas);
  return canvas.values;
}
