import type { Grid } from '../grid.ts';
import type { Vector } from '../pose.ts';

/** How a grid lies in an image, one pixel a cell: first transposed (x = row), then flipped. */
export interface Layout {
  grid: Grid;
  transpose: boolean;
  flipX: boolean;
  flipY: boolean;
}

export type Orientation = 'upright' | 'index';

/** How a scan's grid sweeps the sphere, measured from its points. */
export interface AngularSteps {
  /** Columns run in elevation and rows in azimuth. */
  transposed: boolean;
  /** Median signed radians from one cell to the next, or 0 where the points show no consistent direction. */
  azimuthStep: number;
  elevationStep: number;
  /** Where the scanner stood, and the axis of its azimuths, in the scan's frame. */
  viewpoint: Vector;
  up: Vector;
}

export const indexLayout = (grid: Grid): Layout => ({ grid, transpose: false, flipX: false, flipY: false });

/** As seen from the scanner: the zenith up, and +Y to the left of +X. */
export function uprightLayout(grid: Grid, angularSteps: AngularSteps): Layout {
  return {
    grid,
    transpose: angularSteps.transposed,
    flipX: angularSteps.azimuthStep > 0,
    flipY: angularSteps.elevationStep > 0,
  };
}

export function imageSize({ grid, transpose }: Layout): { width: number; height: number } {
  return transpose ? { width: grid.rows, height: grid.columns } : { width: grid.columns, height: grid.rows };
}

export function cellAtPixel(layout: Layout, x: number, y: number): { column: number; row: number } {
  const { width, height } = imageSize(layout);
  const u = layout.flipX ? width - 1 - x : x;
  const v = layout.flipY ? height - 1 - y : y;
  const [column, row] = layout.transpose ? [v, u] : [u, v];
  return { column: layout.grid.firstColumn + column, row: layout.grid.firstRow + row };
}

export function pixelOfCell(layout: Layout, column: number, row: number): { x: number; y: number } {
  const { width, height } = imageSize(layout);
  const offsets = [column - layout.grid.firstColumn, row - layout.grid.firstRow];
  const [u, v] = layout.transpose ? offsets.reverse() : offsets;
  return { x: layout.flipX ? width - 1 - u : u, y: layout.flipY ? height - 1 - v : v };
}

/** Width over height of a pixel of the upright image, as the scanner saw it. */
export function cellAspect({ azimuthStep, elevationStep }: AngularSteps): number {
  return azimuthStep && elevationStep ? Math.min(32, Math.max(1 / 32, Math.abs(azimuthStep / elevationStep))) : 1;
}

/** Whether the upright image spans the full circle. Its ends may still overlap. */
export function wrapsAround(grid: Grid, angularSteps: AngularSteps): boolean {
  return (
    (angularSteps.transposed ? grid.rows : grid.columns) * Math.abs(angularSteps.azimuthStep) >= 0.99 * 2 * Math.PI
  );
}

/** A position in a layout's image, where pixel 0 spans 0 to 1, as a point of a selection. */
export function selectionPoint(layout: Layout, x: number, y: number): [column: number, row: number] {
  const { column, row } = cellAtPixel(layout, x - 0.5, y - 0.5);
  return [column + 0.5, row + 0.5];
}
