// The shared cursor, and what a click does with it. A view only says which cell is meant: all values come from there.
import {
  MEASUREMENT_KINDS,
  VERTEX_COUNTS,
  type MeasuredVertex,
  type MeasurementKind,
} from '../../../core/project/measuring/measurement.ts';
import type { CellAddress } from '../../../core/project/tiles/pure/summary.ts';
import { project } from '../../state/project.svelte.ts';
import { loadRecord } from '../data/client.ts';
import type { Tiles } from '../data/station-style.ts';
import { views, type Picked, type Tool } from '../state.svelte.ts';

export interface Target {
  tiles: Tiles;
  cell: CellAddress;
}

/** Finding the target can take milliseconds, so it is done only when the last one has been answered. */
let nextHover: (() => Target | null) | null = null;
let hovering = false;
/** Clicks and keys take effect in their order, although a click waits for its record. */
let queue = Promise.resolve();

const inTurn = (step: () => void | Promise<void>): void => void (queue = queue.then(step));

async function recordAt(target: Target | null): Promise<Picked | null> {
  const record = target && (await loadRecord(target.tiles, target.cell));
  return record && target && { ...record, ...target.tiles };
}

export async function hover(find: () => Target | null): Promise<void> {
  nextHover = find;
  if (hovering) return;
  hovering = true;
  try {
    while (nextHover) {
      const target = nextHover();
      nextHover = null;
      views.hovered = await recordAt(target);
    }
  } finally {
    hovering = false;
  }
}

export const measuringKind = (tool: Tool): MeasurementKind | undefined =>
  MEASUREMENT_KINDS.find((kind) => kind === tool);

export const vertexOf = ({ station, position, row, column }: Picked): MeasuredVertex | null =>
  position && { station, position, row, column };

function finish(): void {
  const kind = measuringKind(views.tool);
  if (!kind || views.draft.length < VERTEX_COUNTS[kind].least) return;
  void project.addMeasurement(kind, views.draft);
  views.draft = [];
}

function addVertex(kind: MeasurementKind, vertex: MeasuredVertex): void {
  // A double click is two clicks on one point.
  if (String(views.draft.at(-1)?.position) === String(vertex.position)) return;
  views.draft = [...views.draft, vertex];
  if (views.draft.length === VERTEX_COUNTS[kind].most) finish();
}

/** Adds a vertex while measuring. Otherwise keeps the point in the readout, and makes its station the active one. */
export function click(target: Target | null): void {
  const kind = measuringKind(views.tool);
  inTurn(async () => {
    const picked = await recordAt(target);
    const vertex = picked && vertexOf(picked);
    if (kind) return void (vertex && views.tool === kind && addVertex(kind, vertex));
    views.pinned = picked;
    if (picked && picked.station !== project.active?.id) project.activate(picked.station);
  });
}

export const finishMeasurement = (): void => inTurn(finish);

export function chooseTool(tool: Tool): void {
  views.tool = tool;
  views.draft = [];
}

/** Undoes the innermost thing that is going on. */
function escape(): void {
  if (views.draft.length > 0) views.draft = [];
  else if (views.selection) views.selection = null;
  else if (views.tool !== 'navigate') chooseTool('navigate');
  else if (views.standing !== null) views.standing = null;
  else views.pinned = null;
}

/** Escape works wherever the focus is, unless something there has a use for it. */
export function windowKey({ key, defaultPrevented, target }: KeyboardEvent): void {
  const claimed =
    target instanceof Element &&
    target.closest('input:not([type=checkbox], [type=range]), textarea, select, [role=menu], [role=dialog], dialog');
  if (key === 'Escape' && !defaultPrevented && !claimed) escape();
}

/** The keys that mean the same in every view. */
export function toolKey(key: string): boolean {
  if (!measuringKind(views.tool)) return false;
  if (key === 'Enter') finishMeasurement();
  else if (key === 'Backspace') inTurn(() => void (views.draft = views.draft.slice(0, -1)));
  else return false;
  return true;
}
