import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import { attributeValues } from '../../scan/attributes/values.ts';
import { POINT } from '../../scan/raster/window.ts';
import type { Cells, TileStore } from './store.ts';

/** The column and row of each cell of a gridded scan. */
export function indicesOf(
  { layout, width, height }: TileStore,
  { pixels }: Cells,
): Record<'column' | 'row', Float64Array> {
  const [u, v] = [0, 1].map(() => new Float64Array(pixels.length));
  if (!layout) return { column: u, row: v };
  const { grid, transpose, flipX, flipY } = layout;
  const [firstU, firstV] = transpose ? [grid.firstRow, grid.firstColumn] : [grid.firstColumn, grid.firstRow];
  for (let i = 0; i < pixels.length; i++) {
    const y = Math.floor(pixels[i] / width);
    const x = pixels[i] - y * width;
    u[i] = firstU + (flipX ? width - 1 - x : x);
    v[i] = firstV + (flipY ? height - 1 - y : y);
  }
  return transpose ? { column: v, row: u } : { column: u, row: v };
}

/** An attribute's real values, with coordinates and normals in the project frame. NaN where a cell has none. */
export function channelsOf(store: TileStore, cells: Cells, attribute: Attribute): Float64Array[] {
  const role = attribute.field?.role;
  if (store.layout && (role === 'row' || role === 'column')) {
    return [indicesOf(store, cells)[role].map((index, at) => (cells.state[at] >= POINT ? index : NaN))];
  }
  const { fields, pose } = store.header;
  return attributeValues(attribute, fields, cells, { pose, viewpoint: store.header.viewpoint.position });
}
