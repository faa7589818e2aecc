// Edits as the views show them. They are the same functions that exports use, so what is drawn is what is written.
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import { attributeFields } from '../../scan/attributes/values.ts';
import type { Field } from '../../scan/field.ts';
import { pointFields, type Points } from '../../scan/points.ts';
import type { Edit, Filter, Selection } from '../../operations/masks/edits.ts';
import { hiddenPoints, selectedPoints, type EditFrame, type EditPoints } from '../../operations/masks/evaluate.ts';
import { filterKey, maskAt, type FilterMasks } from './filter-mask.ts';
import { borrowPoints, pointsAmong } from './points.ts';
import { findAttribute } from './pure/coloring.ts';
import { FLAG, type PlaneRequest } from './pure/planes.ts';
import { tileRectangle, type TileAddress } from './pure/summary.ts';
import { readCells, type Cells, type TileStore } from './store.ts';
import { channelsOf, indicesOf } from './values.ts';

export interface Flagging extends Omit<NonNullable<PlaneRequest['pointFlags']>, 'editStamp'> {
  edits: Edit[];
  filterMasks: FilterMasks;
}

const UNUSED = new Float64Array();

export const filtersOf = (edits: readonly Edit[]): Filter[] =>
  edits.flatMap((edit) => (edit.action === 'filter' ? edit.filter : []));

/** The shapes and kinds of filter that there are, so that nothing is worked out which none of them needs. */
function testsOf({ edits, selection, preview }: Flagging): Set<Selection['shape'] | Filter['kind']> {
  const applied = edits.map((edit) => (edit.action === 'filter' ? edit.filter : edit.selection));
  return new Set(
    [...applied, ...selection, ...(preview ? [preview] : [])].map((test) => ('shape' in test ? test.shape : test.kind)),
  );
}

function needsOf(
  store: TileStore,
  flagging: Flagging,
): { coordinates: boolean; indices: boolean; intensity?: Attribute } {
  const tests = testsOf(flagging);
  const intensity = findAttribute(store, 'intensity');
  return {
    coordinates: tests.has('box') || tests.has('range'),
    indices: store.layout !== null && (tests.has('rectangle') || tests.has('lasso') || tests.has('brush')),
    intensity: tests.has('intensity') && intensity?.kind === 'intensity' ? intensity : undefined,
  };
}

/** The fields that `pointFlagsOf` needs of the cells. */
export function flagFields(store: TileStore, flagging: Flagging): Field[] {
  const { fields } = store.header;
  const { coordinates, intensity } = needsOf(store, flagging);
  return [...(coordinates ? pointFields(fields) : []), ...(intensity ? attributeFields(intensity, fields) : [])];
}

function setBit(pointFlags: Uint8Array, bit: number, where: Uint8Array): void {
  for (let i = 0; i < pointFlags.length; i++) if (where[i]) pointFlags[i] |= bit;
}

/** `points` is called only where coordinates are needed. */
export function pointFlagsOf(
  store: TileStore,
  cells: Cells,
  layer: number,
  points: () => Points,
  flagging: Flagging,
): Uint8Array {
  const { layout, header, angularSteps } = store;
  const { edits, selection, preview, filterMasks } = flagging;
  const { coordinates, indices, intensity } = needsOf(store, flagging);
  const frame: EditFrame = {
    grid: layout?.grid ?? null,
    pose: header.pose,
    viewpoint: angularSteps?.viewpoint ?? [0, 0, 0],
  };
  const editable: EditPoints = {
    ...(coordinates ? points() : { x: UNUSED, y: UNUSED, z: UNUSED, valid: pointsAmong(cells) }),
    intensity: intensity && channelsOf(store, cells, intensity)[0],
    cells: indices ? indicesOf(store, cells) : undefined,
    judge: (filter) => maskAt(store, layer === 0 ? filterMasks.get(filterKey(filter)) : undefined, cells),
  };
  const pointFlags = editable.valid.slice();
  if (edits.length > 0) setBit(pointFlags, FLAG.hidden, hiddenPoints(edits, frame, editable));
  for (const shape of selection) setBit(pointFlags, FLAG.selected, selectedPoints(shape, frame, editable));
  if (preview)
    setBit(pointFlags, FLAG.filtered, hiddenPoints([{ action: 'filter', filter: preview }], frame, editable));
  return pointFlags;
}

/** How many points of a tile the previewed filter would hide that are not hidden yet. */
export function countFiltered({
  store,
  tile,
  flagging,
}: {
  store: TileStore;
  tile: TileAddress;
  flagging: Flagging;
}): number {
  const cells = readCells(store, tile, tileRectangle(store, tile), flagFields(store, flagging));
  const pointFlags = pointFlagsOf(store, cells, tile.layer, () => borrowPoints(store, cells), flagging);
  let count = 0;
  for (let i = 0; i < pointFlags.length; i++) if (pointFlags[i] === (FLAG.point | FLAG.filtered)) count++;
  return count;
}
