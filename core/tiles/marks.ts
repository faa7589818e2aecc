// Edits as the views show them. They are the same functions that exports use, so what is drawn is what is written.
import type { Edit, Filter } from '../edit/pure/edits.ts';
import { hiddenPoints, selectedPoints, type EditFrame, type EditPoints } from '../edit/pure/evaluate.ts';
import { attributeFields } from '../imaging/values.ts';
import type { Field } from '../scan/field.ts';
import { pointFields, type Points } from '../scan/points.ts';
import { findAttribute } from './pure/coloring.ts';
import { MARK, type PlaneRequest } from './pure/planes.ts';
import { tileRectangle, type TileAddress } from './pure/summary.ts';
import { pointsOfCells, readCells, type Cells, type TileStore } from './store.ts';
import { channelsOf, indicesOf } from './values.ts';
import { filterKey, verdictAt, type Verdicts } from './verdict.ts';

export interface Marking extends Omit<NonNullable<PlaneRequest['marks']>, 'editStamp'> {
  edits: Edit[];
  verdicts: Verdicts;
}

export const filtersOf = (edits: readonly Edit[]): Filter[] =>
  edits.flatMap((edit) => (edit.action === 'filter' ? edit.filter : []));

const isBlank = ({ edits, selection, preview }: Marking): boolean => edits.length + selection.length === 0 && !preview;

function intensityFor(store: TileStore, { edits, preview }: Marking): ReturnType<typeof findAttribute> {
  const wanted = [...filtersOf(edits), preview].some((filter) => filter?.kind === 'intensity');
  const attribute = wanted ? findAttribute(store, 'intensity') : undefined;
  return attribute?.kind === 'intensity' ? attribute : undefined;
}

/** The fields that `marksOf` needs of the cells. */
export function markFields(store: TileStore, marking: Marking): Field[] {
  const { fields } = store.header;
  const intensity = intensityFor(store, marking);
  return isBlank(marking) ? [] : [...pointFields(fields), ...(intensity ? attributeFields(intensity, fields) : [])];
}

/** `points` is called only where there is something to mark. */
export function marksOf(
  store: TileStore,
  cells: Cells,
  layer: number,
  points: () => Points,
  marking: Marking,
): Uint8Array {
  // A state is 2 for a point, and less for anything else.
  const marks = cells.state.map((state) => state >> 1);
  if (isBlank(marking)) return marks;
  const { layout, header, sweep } = store;
  const frame: EditFrame = { grid: layout?.grid ?? null, pose: header.pose, viewpoint: sweep?.viewpoint ?? [0, 0, 0] };
  const intensity = intensityFor(store, marking);
  const editable: EditPoints = {
    ...points(),
    intensity: intensity && channelsOf(store, cells, intensity)[0],
    cells: layout ? indicesOf(store, cells) : undefined,
    judge: (filter) => verdictAt(store, layer === 0 ? marking.verdicts.get(filterKey(filter)) : undefined, cells),
  };
  const mark = (bit: number, where: Uint8Array): void => {
    for (let i = 0; i < marks.length; i++) if (where[i]) marks[i] |= bit;
  };
  mark(MARK.hidden, hiddenPoints(marking.edits, frame, editable));
  for (const selection of marking.selection) mark(MARK.selected, selectedPoints(selection, frame, editable));
  if (marking.preview)
    mark(MARK.filtered, hiddenPoints([{ action: 'filter', filter: marking.preview }], frame, editable));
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
  const marks = marksOf(store, cells, tile.layer, () => pointsOfCells(store, cells), marking);
  let count = 0;
  for (let i = 0; i < marks.length; i++) if (marks[i] === (MARK.point | MARK.filtered)) count++;
  return count;
}
