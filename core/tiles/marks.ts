// Edits as the views show them. They are the same functions that exports use, so what is drawn is what is written.
import type { Edit, Filter, Selection } from '../edit/pure/edits.ts';
import { hiddenPoints, selectedPoints, type EditFrame, type EditPoints } from '../edit/pure/evaluate.ts';
import type { Attribute } from '../imaging/pure/attributes.ts';
import { attributeFields } from '../imaging/values.ts';
import type { Field } from '../scan/field.ts';
import { pointFields, type Points } from '../scan/points.ts';
import { findAttribute } from './pure/coloring.ts';
import { MARK, type PlaneRequest } from './pure/planes.ts';
import { tileRectangle, type TileAddress } from './pure/summary.ts';
import { pointsAmong, borrowPoints } from './points.ts';
import { readCells, type Cells, type TileStore } from './store.ts';
import { channelsOf, indicesOf } from './values.ts';
import { filterKey, verdictAt, type Verdicts } from './verdict.ts';

export interface Marking extends Omit<NonNullable<PlaneRequest['marks']>, 'editStamp'> {
  edits: Edit[];
  verdicts: Verdicts;
}

const UNUSED = new Float64Array();

export const filtersOf = (edits: readonly Edit[]): Filter[] =>
  edits.flatMap((edit) => (edit.action === 'filter' ? edit.filter : []));

/** The shapes and kinds of filter that there are, so that nothing is worked out which none of them needs. */
function testsOf({ edits, selection, preview }: Marking): Set<Selection['shape'] | Filter['kind']> {
  const applied = edits.map((edit) => (edit.action === 'filter' ? edit.filter : edit.selection));
  return new Set(
    [...applied, ...selection, ...(preview ? [preview] : [])].map((test) => ('shape' in test ? test.shape : test.kind)),
  );
}

function needsOf(
  store: TileStore,
  marking: Marking,
): { coordinates: boolean; indices: boolean; intensity?: Attribute } {
  const tests = testsOf(marking);
  const intensity = findAttribute(store, 'intensity');
  return {
    coordinates: tests.has('box') || tests.has('range'),
    indices: store.layout !== null && (tests.has('rectangle') || tests.has('lasso') || tests.has('brush')),
    intensity: tests.has('intensity') && intensity?.kind === 'intensity' ? intensity : undefined,
  };
}

/** The fields that `marksOf` needs of the cells. */
export function markFields(store: TileStore, marking: Marking): Field[] {
  const { fields } = store.header;
  const { coordinates, intensity } = needsOf(store, marking);
  return [...(coordinates ? pointFields(fields) : []), ...(intensity ? attributeFields(intensity, fields) : [])];
}

function setBit(marks: Uint8Array, bit: number, where: Uint8Array): void {
  for (let i = 0; i < marks.length; i++) if (where[i]) marks[i] |= bit;
}

/** `points` is called only where coordinates are needed. */
export function marksOf(
  store: TileStore,
  cells: Cells,
  layer: number,
  points: () => Points,
  marking: Marking,
): Uint8Array {
  const { layout, header, sweep } = store;
  const { edits, selection, preview, verdicts } = marking;
  const { coordinates, indices, intensity } = needsOf(store, marking);
  const frame: EditFrame = { grid: layout?.grid ?? null, pose: header.pose, viewpoint: sweep?.viewpoint ?? [0, 0, 0] };
  const editable: EditPoints = {
    ...(coordinates ? points() : { x: UNUSED, y: UNUSED, z: UNUSED, valid: pointsAmong(cells) }),
    intensity: intensity && channelsOf(store, cells, intensity)[0],
    cells: indices ? indicesOf(store, cells) : undefined,
    judge: (filter) => verdictAt(store, layer === 0 ? verdicts.get(filterKey(filter)) : undefined, cells),
  };
  const marks = editable.valid.slice();
  if (edits.length > 0) setBit(marks, MARK.hidden, hiddenPoints(edits, frame, editable));
  for (const shape of selection) setBit(marks, MARK.selected, selectedPoints(shape, frame, editable));
  if (preview) setBit(marks, MARK.filtered, hiddenPoints([{ action: 'filter', filter: preview }], frame, editable));
  return marks;
}

/** How many points of a tile the previewed filter would hide that are not hidden yet. */
export function countFiltered({
  store,
  tile,
  marking,
}: {
  store: TileStore;
  tile: TileAddress;
  marking: Marking;
}): number {
  const cells = readCells(store, tile, tileRectangle(store, tile), markFields(store, marking));
  const marks = marksOf(store, cells, tile.layer, () => borrowPoints(store, cells), marking);
  let count = 0;
  for (let i = 0; i < marks.length; i++) if (marks[i] === (MARK.point | MARK.filtered)) count++;
  return count;
}
