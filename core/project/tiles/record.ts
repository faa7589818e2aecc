import { realValue, toExact, type Field } from '../../scan/field.ts';
import { applyPose, type Vector } from '../../scan/pose.ts';
import { cellAtPixel } from '../../scan/raster/layout.ts';
import { EMPTY } from '../../scan/raster/window.ts';
import { pointFlagsOf, type Flagging } from './point-flags.ts';
import { pointsOfCells } from './points.ts';
import { FLAG, type PickedRecord } from './pure/planes.ts';
import { TILE_SIDE, tileRectangle, type CellAddress } from './pure/summary.ts';
import { copyCells, newCells, readCells, storedFields, type TileStore } from './store.ts';

/** The shortest text that says all that is stored. */
function valueText(field: Field, stored: number | bigint): string {
  // Past 15 digits there is only the error of the multiplication.
  if (field.scale !== undefined) return String(Number(realValue(field, stored).toPrecision(15)));
  if (field.storage !== 'float32' || !Number.isFinite(stored) || stored === 0) return String(toExact(stored));
  const roundings = Array.from({ length: 9 }, (_, digits) => Number(Number(stored).toPrecision(digits + 1)));
  return String(roundings.find((rounded) => Math.fround(rounded) === stored));
}

/** The record in a cell of any level, or null where there is none to see. */
export function readRecord({
  store,
  cell,
  flagging,
}: {
  store: TileStore;
  cell: CellAddress;
  flagging: Flagging;
}): PickedRecord | null {
  const { header, layout } = store;
  const fields = storedFields(store);
  // The whole tile is read, because its checksums are of the whole.
  const own = tileRectangle(store, { ...cell, x: Math.floor(cell.x / TILE_SIDE), y: Math.floor(cell.y / TILE_SIDE) });
  const one = newCells({ ...cell, width: 1, height: 1 }, fields);
  copyCells(
    readCells(store, cell, own, fields),
    Uint32Array.of((cell.y - own.y) * own.width + cell.x - own.x),
    one,
    null,
  );
  const points = pointsOfCells(store, one);
  const [flags] = pointFlagsOf(store, one, cell.layer, () => points, flagging);
  if (one.state[0] === EMPTY || flags & FLAG.hidden) return null;

  const pixel: PickedRecord['pixel'] = [one.pixels[0] % store.width, Math.floor(one.pixels[0] / store.width)];
  const { row, column } = layout ? cellAtPixel(layout, ...pixel) : { row: null, column: null };
  const { x, y, z, valid } = points;
  const point: Vector | null = valid[0] ? [x[0], y[0], z[0]] : null;
  return {
    pixel,
    row,
    column,
    position: point && applyPose(header.pose, point),
    range: point && Math.hypot(...point.map((value, axis) => value - header.viewpoint.position[axis])),
    fields: header.fields.map((field) => {
      const stored = one.columns.get(field.name)?.[0];
      return [
        field.name,
        stored === undefined ? String(field.role === 'row' ? row : column) : valueText(field, stored),
      ];
    }),
  };
}
