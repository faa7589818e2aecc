import { writeAt } from '../../../base/io/sink.ts';
import { fileRef, withSource } from '../../../base/io/source.ts';
import { bytesOf } from '../../../scan/field.ts';
import { TILE_BITS, tileCount } from '../../../scan/raster/runs.ts';
import type { Rectangle } from '../../../scan/raster/window.ts';
import type { Directions } from './directions.ts';

/**
 * A sample is a point on its way into the sphere: eight 32-bit floats. Its footprint is the distance in pixels to its
 * neighbours, along each axis. It ends in three values, or in one 64-bit value, which keeps large coordinates exact.
 */
export const SAMPLE = { u: 0, v: 1, footprintU: 2, footprintV: 3, depth: 4, values: 5, size: 8 } as const;
/** Where the 64-bit value of the sample at `at` lies, in a 64-bit view. */
export const wideIndex = (at: number): number => (at >> 1) + 3;

/** No sample has an effect further away than this many footprints. */
export const REACH = 2;

export interface Footprints {
  footprintU: Float32Array;
  footprintV: Float32Array;
}

/** Samples sorted into the tiles of the sphere, in scratch files that last until the job ends. */
export interface SampleStore {
  width: number;
  /** Spill n is in the file `${path}.${n}`. */
  path: string;
  /** The runs of tile t are those from `firstRun[t]` up to `firstRun[t + 1]`. */
  firstRun: Uint32Array;
  /** For each run: its spill, its first sample there, and its number of samples. */
  runs: Uint32Array;
}

/** For each tile that a spill has samples in, in the order of its file: the tile and their number. */
export type SpillIndex = [tile: number, count: number][];

const tilesOf = (width: number): number => tileCount(width) * tileCount(width / 2);

/** For each sample and each tile within its reach: the record, the tile, and the turns that bring it to that side. */
function listCopies({ u, v, valid }: Directions, { footprintU, footprintV }: Footprints, width: number): Int32Array {
  const across = tileCount(width);
  let copies = new Int32Array(4 * valid.length + 3);
  let size = 0;
  for (let i = 0; i < valid.length; i++) {
    if (valid[i] === 0) continue;
    const reach = REACH * footprintU[i];
    const top = Math.max(0, v[i] - REACH * footprintV[i]) >> TILE_BITS;
    const bottom = Math.min(width / 2 - 1, v[i] + REACH * footprintV[i]) >> TILE_BITS;
    for (let turns = u[i] + reach > width ? -1 : 0; turns <= (u[i] < reach ? 1 : 0); turns++) {
      const left = Math.max(0, u[i] + turns * width - reach) >> TILE_BITS;
      const right = Math.min(width - 1, u[i] + turns * width + reach) >> TILE_BITS;
      for (let row = top; row <= bottom; row++) {
        for (let column = left; column <= right; column++) {
          if (size + 3 > copies.length) {
            const full = copies;
            (copies = new Int32Array(2 * full.length)).set(full);
          }
          copies[size++] = i;
          copies[size++] = row * across + column;
          copies[size++] = turns;
        }
      }
    }
  }
  return copies.subarray(0, size);
}

/** Writes the valid points, sorted by tile, to the file of spill `number`. */
export function spillSamples(
  { path, width, number }: { path: string; width: number; number: number },
  points: Directions & Footprints,
  channels: readonly Float64Array[],
): SpillIndex {
  const { u, v, depth, footprintU, footprintV, valid } = points;
  const [first, second, third] = channels;
  for (let i = 0; i < valid.length; i++) {
    if (!Number.isFinite(first[i])) valid[i] = 0;
    // At least a pixel, so that a small image averages all that falls into each of its pixels.
    footprintU[i] = Math.max(1, Math.min(footprintU[i], width / (2 * REACH)));
    footprintV[i] = Math.max(1, footprintV[i]);
  }
  const copies = listCopies(points, points, width);
  const next = new Uint32Array(tilesOf(width));
  for (let n = 1; n < copies.length; n += 3) next[copies[n]]++;
  const index: SpillIndex = [];
  for (let tile = 0, start = 0; tile < next.length; tile++) {
    const count = next[tile];
    if (count > 0) index.push([tile, count]);
    next[tile] = start;
    start += count;
  }
  const samples = new Float32Array((copies.length / 3) * SAMPLE.size);
  const wide = new Float64Array(samples.buffer);
  for (let n = 0; n < copies.length; n += 3) {
    const i = copies[n];
    const at = SAMPLE.size * next[copies[n + 1]]++;
    samples[at + SAMPLE.u] = u[i] + copies[n + 2] * width;
    samples[at + SAMPLE.v] = v[i];
    samples[at + SAMPLE.footprintU] = footprintU[i];
    samples[at + SAMPLE.footprintV] = footprintV[i];
    samples[at + SAMPLE.depth] = depth[i];
    if (channels.length === 1) wide[wideIndex(at)] = first[i];
    else {
      samples[at + SAMPLE.values] = first[i];
      samples[at + SAMPLE.values + 1] = second[i];
      samples[at + SAMPLE.values + 2] = third[i];
    }
  }
  if (samples.length > 0) writeAt(`${path}.${number}`, bytesOf(samples), null);
  return index;
}

/** The index is in shared memory, because every task gets it. */
export function storeOf(path: string, width: number, spills: readonly SpillIndex[]): SampleStore {
  const byTile = Array.from({ length: tilesOf(width) }, (): number[] => []);
  spills.forEach((index, number) => {
    let start = 0;
    for (const [tile, count] of index) {
      byTile[tile].push(number, start, count);
      start += count;
    }
  });
  const shared = (length: number): Uint32Array => new Uint32Array(new SharedArrayBuffer(4 * length));
  const firstRun = shared(byTile.length + 1);
  const runs = shared(3 * spills.reduce((sum, index) => sum + index.length, 0));
  byTile.forEach((entries, tile) => {
    runs.set(entries, 3 * firstRun[tile]);
    firstRun[tile + 1] = firstRun[tile] + entries.length / 3;
  });
  return { width, path, firstRun, runs };
}

/** Samples of one tile that are held between passes. A small image of a large scan has more, which are read again. */
const HELD_SAMPLES = 1 << 18;

/** The samples that reach a tile, run by run, as often as they are asked for. */
export function samplesOf({ width, path, firstRun, runs }: SampleStore, { x, y }: Rectangle): Iterable<Float32Array> {
  const tile = (y >> TILE_BITS) * tileCount(width) + (x >> TILE_BITS);
  const entries = runs.subarray(3 * firstRun[tile], 3 * firstRun[tile + 1]);
  function* read(): Generator<Float32Array> {
    for (let n = 0; n < entries.length; n += 3) {
      const samples = new Float32Array(SAMPLE.size * entries[n + 2]);
      const position = samples.BYTES_PER_ELEMENT * SAMPLE.size * entries[n + 1];
      withSource(fileRef(`${path}.${entries[n]}`), (file) => file.readInto(bytesOf(samples), position));
      yield samples;
    }
  }
  const count = entries.reduce((sum, value, at) => sum + (at % 3 === 2 ? value : 0), 0);
  return count <= HELD_SAMPLES ? [...read()] : { [Symbol.iterator]: read };
}
