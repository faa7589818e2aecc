import type { Column } from '../field.ts';
import type { Raster } from './raster.ts';
import { TILE_SIZE } from './runs.ts';
import { readWindow, type RasterWindow } from './window.ts';

const MAX_KEPT_CELLS = 2 ** 20;

let kept: { path: string; window: RasterWindow } | null = null;

/**
 * Whole rows of the image, within one row of tiles; `height` is a power of two, or ends the image. Records in no order
 * make a thin band as costly to read as all its tiles, so a thread keeps a thicker one for its next call.
 */
export function readBand(raster: Raster, top: number, height: number): RasterWindow {
  const { width, path } = raster;
  const thickness = Math.min(TILE_SIZE, 2 ** Math.floor(Math.log2(MAX_KEPT_CELLS / width)));
  if (raster.order || raster.recordNumbers || height >= thickness) {
    return readWindow(raster, { x: 0, y: top, width, height });
  }
  const y = top - (top % thickness);
  if (kept?.path !== path || kept.window.y !== y) {
    kept = { path, window: readWindow(raster, { x: 0, y, width, height: thickness }) };
  }
  const { window } = kept;
  const cut = <T extends Column>(values: T): T => values.slice((top - y) * width, (top - y + height) * width) as T;
  const columns = new Map([...window.columns].map(([name, values]) => [name, cut(values)]));
  return { ...window, y: top, height, records: width * height, state: cut(window.state), columns };
}
