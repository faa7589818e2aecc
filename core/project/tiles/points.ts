import { coordinatesOf, pointFields, type Points } from '../../scan/points.ts';
import { POINT, type RasterWindow } from '../../scan/raster/window.ts';
import type { TileStore } from './store.ts';

/** 1 for each cell that holds a point. */
export function pointsAmong({ state }: RasterWindow): Uint8Array {
  const valid = new Uint8Array(state.length);
  for (let i = 0; i < valid.length; i++) valid[i] = state[i] >= POINT ? 1 : 0;
  return valid;
}

/** Coordinates in the scanner's frame. The cells must hold `pointFields`. */
export const pointsOfCells = ({ header }: TileStore, cells: RasterWindow, room?: Float64Array): Points => ({
  ...coordinatesOf(pointFields(header.fields), cells, room),
  valid: pointsAmong(cells),
});

let room = new Float64Array();

/** The same, but good only until this thread's next call. Fresh memory costs more than filling it. */
export function borrowPoints(store: TileStore, cells: RasterWindow): Points {
  if (room.length < 3 * cells.records) room = new Float64Array(3 * cells.records);
  return pointsOfCells(store, cells, room);
}
