import type { GridPoints } from '../../mesh/pure/points.ts';
import { cellAtPixel, imageSize, type Layout } from '../../raster/layout.ts';
import type { Edit } from './edits.ts';
import type { EditPoints } from './evaluate.ts';
import { needsNeighbours } from './filters.ts';
import { judgeByNeighbours, reachOf } from './neighbours.ts';

/** How many cells a window needs on each side for the edits to be right within it. */
export const marginOf = (edits: readonly Edit[]): number =>
  edits.reduce(
    (most, edit) =>
      edit.action === 'filter' && needsNeighbours(edit.filter) ? Math.max(most, reachOf(edit.filter)) : most,
    0,
  );

/**
 * The cells of a window of a layout's image, whose first is the pixel `left`, `top`, ready for `hiddenPoints` and
 * `selectedPoints`. Neighbours do not count across the seam, so cells beyond the image are taken as empty.
 */
export function windowPoints(
  layout: Layout,
  left: number,
  top: number,
  window: GridPoints & Pick<EditPoints, 'intensity'>,
): EditPoints {
  const { width, height } = window;
  const image = imageSize(layout);
  const origin = cellAtPixel(layout, left, top);
  const [stepX, stepY] = [layout.flipX ? -1 : 1, layout.flipY ? -1 : 1];
  const [firstU, firstV] = layout.transpose ? [origin.row, origin.column] : [origin.column, origin.row];
  const [us, vs] = [new Float64Array(width * height), new Float64Array(width * height)];
  const valid = new Uint8Array(width * height);
  for (let y = Math.max(0, -top); y < Math.min(height, image.height - top); y++) {
    for (let x = Math.max(0, -left); x < Math.min(width, image.width - left); x++) {
      us[y * width + x] = firstU + stepX * x;
      vs[y * width + x] = firstV + stepY * y;
      valid[y * width + x] = window.valid[y * width + x];
    }
  }
  const inImage = { ...window, valid };
  return {
    ...inImage,
    cells: layout.transpose ? { column: vs, row: us } : { column: us, row: vs },
    judge: (filter) => judgeByNeighbours(filter, inImage),
  };
}

/** A position in a layout's image, where pixel 0 spans 0 to 1, as a point of a selection. */
export function selectionPoint(layout: Layout, x: number, y: number): [column: number, row: number] {
  const { column, row } = cellAtPixel(layout, x - 0.5, y - 0.5);
  return [column + 0.5, row + 0.5];
}
