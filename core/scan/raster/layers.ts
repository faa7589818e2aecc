// Layer 0 has each cell's first point (in a made grid its nearest), or else its first record. Its other records follow
// in their order.
import type { Raster } from './raster.ts';
import { headBytes, headOf, runsOfTile, withRuns, type ReadRun, type Run, type RunHead } from './run-reader.ts';
import { spanLength, spanStep, spanX, spanY, TILE_SIZE, tileCount } from './runs.ts';

export interface LayeredRun extends RunHead {
  /** The layer of each record. */
  layers: Uint32Array;
}

/** Writes the pixel of each record, and raises each pixel of `best` to the states of its records. */
function locate({ codes, state }: RunHead, pixels: Uint32Array, best: Uint8Array): void {
  for (let span = 0, i = 0; span < codes.length; span++) {
    const code = codes[span];
    const step = spanStep(code, TILE_SIZE);
    for (let end = i + spanLength(code), pixel = spanY(code) * TILE_SIZE + spanX(code); i < end; i++, pixel += step) {
      pixels[i] = pixel;
      if (state[i] > best[pixel]) best[pixel] = state[i];
    }
  }
}

/** For the runs of one tile. */
export function assignLayers(runs: readonly Run[], read: ReadRun): LayeredRun[] {
  const buffer = new ArrayBuffer(runs.reduce((sum, run) => sum + headBytes(run), 0));
  const all = new Uint32Array(runs.reduce((sum, run) => sum + run.records, 0));
  const best = new Uint8Array(TILE_SIZE * TILE_SIZE);
  let [position, done] = [0, 0];
  const layered = runs.map((run) => {
    read(run, 0, new Uint8Array(buffer, position, headBytes(run)));
    const head = { ...headOf(run, buffer, position), layers: all.subarray(done, (done += run.records)) };
    position += headBytes(run);
    locate(head, head.layers, best);
    return head;
  });
  const nearest = new Float32Array(layered[0]?.ranges.length ? best.length : 0).fill(Infinity);
  for (const { ranges, layers } of layered) {
    for (let i = 0; i < ranges.length; i++) if (ranges[i] < nearest[layers[i]]) nearest[layers[i]] = ranges[i];
  }
  const hidden = new Uint32Array(best.length);
  for (const { state, ranges, layers } of layered) {
    for (let i = 0; i < layers.length; i++) {
      const pixel = layers[i];
      const shown = state[i] === best[pixel] && !(nearest.length > 0 && ranges[i] > nearest[pixel]);
      if (shown) best[pixel] = 0;
      layers[i] = shown ? 0 : ++hidden[pixel];
    }
  }
  return layered;
}

function visitTileRow(raster: Raster, tileY: number, visit: (run: LayeredRun) => void): void {
  withRuns(raster, (read) => {
    for (let tileX = 0; tileX < tileCount(raster.width); tileX++) {
      assignLayers(runsOfTile(raster, tileX, tileY), read).forEach(visit);
    }
  });
}

export function layersInTileRow({ raster, tileY }: { raster: Raster; tileY: number }): number {
  let deepest = 0;
  visitTileRow(raster, tileY, ({ layers }) => {
    for (let i = 0; i < layers.length; i++) if (layers[i] > deepest) deepest = layers[i];
  });
  return deepest + 1;
}

/** The numbers of the records in a row of tiles that layer 0 does not show. The raster must keep record numbers. */
export function visitHiddenRecords(raster: Raster, tileY: number, visit: (record: number) => void): void {
  visitTileRow(raster, tileY, ({ firstRecord, codes, starts, layers }) => {
    for (let span = 0, i = 0; span < codes.length; span++) {
      for (let n = 0; n < spanLength(codes[span]); n++) if (layers[i++] > 0) visit(firstRecord + starts[span] + n);
    }
  });
}
