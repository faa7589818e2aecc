// Masks, selections and previews as the views show them.
import { attributeFields } from '../../scan/attributes/values.ts';
import { fieldWithRole, type Field } from '../../scan/field.ts';
import { pointFields, type Points } from '../../scan/points.ts';
import { POINT } from '../../scan/raster/window.ts';
import { countLeft, hiddenPoints, INTENSITY, needsOf } from '../../operations/evaluate.ts';
import type { MaskPoints, Need } from '../../operations/row.ts';
import type { Mask } from '../../operations/table.ts';
import { maskAt, type FilterMasks } from './filter-mask.ts';
import { borrowPoints, pointsAmong } from './points.ts';
import { FLAG, type PlaneRequest } from './pure/planes.ts';
import { tileRectangle, type TileAddress } from './pure/summary.ts';
import { readCells, type Cells, type TileStore } from './store.ts';
import { channelsOf, indicesOf } from './values.ts';

export interface Flagging extends Omit<NonNullable<PlaneRequest['pointFlags']>, 'editStamp'> {
  masks: Mask[];
  filterMasks: FilterMasks;
}

const UNUSED = new Float64Array();

/** For each flag, the masks whose points get it. */
const masksByFlag = ({ masks, selection, preview }: Flagging): [flag: number, masks: Mask[]][] => [
  [FLAG.hidden, masks],
  [FLAG.selected, selection.map((shape) => ({ type: 'hide', selection: shape }))],
  [FLAG.filtered, preview ? [preview] : []],
];

/** Nothing is worked out that none of the masks needs. */
function needsIn({ header, layout }: TileStore, flagging: Flagging): Set<Need> {
  const needs = needsOf(masksByFlag(flagging).flatMap(([, masks]) => masks));
  if (!layout) needs.delete('cells');
  if (!fieldWithRole(header.fields, 'intensity')) needs.delete('intensity');
  return needs;
}

/** The fields that `pointFlagsOf` needs of the cells. */
export function flagFields(store: TileStore, flagging: Flagging): Field[] {
  const { fields } = store.header;
  const needs = needsIn(store, flagging);
  return [
    ...(needs.has('coordinates') ? pointFields(fields) : []),
    ...(needs.has('intensity') ? attributeFields(INTENSITY, fields) : []),
  ];
}

/** `points` is called only where coordinates are needed. */
export function pointFlagsOf(
  store: TileStore,
  cells: Cells,
  layer: number,
  points: () => Points,
  flagging: Flagging,
  after?: (hidden: Uint8Array) => void,
): Uint8Array {
  const { layout, header } = store;
  const needs = needsIn(store, flagging);
  const frame = {
    grid: layout?.grid ?? null,
    pose: header.pose,
    viewpoint: header.viewpoint.position,
  };
  const values: MaskPoints = {
    ...(needs.has('coordinates') ? points() : { x: UNUSED, y: UNUSED, z: UNUSED, valid: pointsAmong(cells) }),
    intensity: needs.has('intensity') ? channelsOf(store, cells, INTENSITY)[0] : undefined,
    cells: needs.has('cells') ? indicesOf(store, cells) : undefined,
  };
  const filtered = (key: string): Uint8Array => maskAt(store, flagging.filterMasks.get(key), layer, cells);
  const pointFlags = values.valid.slice();
  for (const [flag, masks] of masksByFlag(flagging).filter(([, masks]) => masks.length > 0)) {
    const covered = hiddenPoints(masks, frame, values, filtered, after);
    for (let i = 0; i < covered.length; i++) if (covered[i]) pointFlags[i] |= flag;
  }
  return pointFlags;
}

/** How many points a tile has, and then how many are left after each mask. */
export function countTile({
  store,
  tile,
  flagging,
}: {
  store: TileStore;
  tile: TileAddress;
  flagging: Flagging;
}): number[] {
  const cells = readCells(store, tile, tileRectangle(store, tile), flagFields(store, flagging));
  const own = new Uint8Array(cells.records);
  for (let i = 0; i < own.length; i++) own[i] = cells.state[i] === POINT ? 1 : 0;
  const counts = [countLeft(own)];
  const count = (hidden: Uint8Array): void => void counts.push(countLeft(own, hidden));
  pointFlagsOf(store, cells, tile.layer, () => borrowPoints(store, cells), flagging, count);
  return counts;
}
