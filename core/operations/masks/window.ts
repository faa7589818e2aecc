import { cellAtPixel, type Layout } from '../../scan/raster/layout.ts';

/** A position in a layout's image, where pixel 0 spans 0 to 1, as a point of a selection. */
export function selectionPoint(layout: Layout, x: number, y: number): [column: number, row: number] {
  const { column, row } = cellAtPixel(layout, x - 0.5, y - 0.5);
  return [column + 0.5, row + 0.5];
}
