// The shared cursor, and what a click does with it. A view only says which cell is meant: all values come from there.
import {
  AXES,
  VERTEX_COUNTS,
  type FitShape,
  type MeasuredVertex,
  type MeasurementKind,
} from '../../../core/project/measuring/measurement.ts';
import type { CellAddress } from '../../../core/project/tiles/pure/summary.ts';
import { notify } from '../../state/notices.svelte.ts';
import { project } from '../../state/project.svelte.ts';
import { loadRecord, loadSnap } from '../data/client.ts';
import type { Tiles } from '../data/station-style.ts';
import type { Drag, Spot } from '../stage/gestures.ts';
import { views, type Picked, type Tool } from '../state.svelte.ts';
import { KIND_NAMES, measuring, measuringKind, type End } from './measuring.svelte.ts';
import { applySelection } from './selecting.ts';

export interface Target {
  tiles: Tiles;
  cell: CellAddress;
  /** The metres that a pixel covers there, for a point at this range from its scanner. */
  pixelSize?(range: number): number;
}

/** An edge or a corner this near to the pointer attracts it. */
const SNAP_PIXELS = 12;
/** A plane to measure from is carried far, so it is fitted widely however close the view is. In metres. */
const BASE_PLANE_REACH = 0.2;

const NO_FIT: Record<FitShape, string> = {
  plane: 'No plane fits the points there. Click a flat surface.',
  edge: 'No edge was found there. The station must have seen both of its sides.',
  corner: 'No corner was found there. The station must have seen all three of its sides.',
  pipe: 'No pipe fits the points there. Click a straight stretch, away from flanges and bends.',
};

/** Clicks and keys take effect in their order, although a click waits for its record. */
let queue = Promise.resolve();
let waiting = 0;

function inTurn(step: () => void | Promise<void>): void {
  waiting++;
  queue = queue.then(step).finally(() => waiting--);
}

/** Runs one step at a time, and of those that had to wait only the last. */
function latestOnly(): (step: () => Promise<void>) => Promise<void> {
  let [next, running]: [(() => Promise<void>) | null, boolean] = [null, false];
  return async (step) => {
    next = step;
    if (running) return;
    running = true;
    try {
      while (next) {
        const now = next;
        next = null;
        await now();
      }
    } finally {
      running = false;
    }
  };
}

const [pointLatest, aimLatest] = [latestOnly(), latestOnly()];

async function recordAt(target: Target | null): Promise<Picked | null> {
  const record = target && (await loadRecord(target.tiles, target.cell));
  return record && target && { ...record, ...target.tiles };
}

/** Null where there is no point, or not the shape that was asked for. */
async function vertexAt(target: Target, picked: Picked, { kind, at }: Omit<End, 'id'>): Promise<MeasuredVertex | null> {
  const { station, position, row, column, range } = picked;
  const snap = measuring.snapFor(kind, at);
  const vertex = position && { station, position, row, column };
  if (!vertex || snap === 'point') return vertex;
  const least = kind === 'offset' && at === 0 ? BASE_PLANE_REACH : 0;
  const reach = Math.max(least, SNAP_PIXELS * (target.pixelSize?.(range ?? 0) ?? 0));
  const snapped = await loadSnap(target.tiles, { picked: vertex.position, snap, reach });
  return snapped ? { ...vertex, ...snapped } : snap === 'auto' ? vertex : null;
}

/** The same for a click, which is told why nothing came of it. */
async function placedAt(target: Target | null, place: Omit<End, 'id'>): Promise<MeasuredVertex | null> {
  const picked = await recordAt(target);
  if (!target || !picked?.position) return null;
  const vertex = await vertexAt(target, picked, place);
  const snap = measuring.snapFor(place.kind, place.at);
  if (!vertex && snap !== 'point' && snap !== 'auto') notify(NO_FIT[snap]);
  return vertex;
}

/** Finding the target can take milliseconds, so it is done only when the last one has been answered. */
export const hover = (find: () => Target | null): Promise<void> =>
  pointLatest(async () => {
    const target = find();
    const picked = (views.hovered = await recordAt(target));
    // A fit takes longer, and must not hold up the cursor.
    void aimLatest(async () => {
      const kind = measuringKind(views.tool);
      const place = measuring.dragged ?? (kind && { kind, at: views.draft.length });
      measuring.aimed = (target && picked && place && (await vertexAt(target, picked, place))) ?? null;
    });
  });

function finish(kind: MeasurementKind | undefined): void {
  if (!kind || views.draft.length < VERTEX_COUNTS[kind].least) return;
  const lock = (kind === 'distance' && measuring.lock) || undefined;
  void project.addMeasurement(KIND_NAMES[kind], { kind, vertices: views.draft, lock });
  views.draft = [];
  measuring.shown = true;
}

function addVertex(kind: MeasurementKind, vertex: MeasuredVertex): void {
  // A double click is two clicks on one point.
  const [last, next] = [views.draft.at(-1), vertex].map((each) => String(each?.fit?.picked ?? each?.position));
  if (last === next) return;
  views.draft = [...views.draft, vertex];
  measuring.aimed = null;
  if (views.draft.length === VERTEX_COUNTS[kind].most) finish(kind);
}

/** Adds a vertex while measuring. Otherwise keeps the point in the readout, and makes its station the active one. */
export function click(target: Target | null): void {
  const kind = measuringKind(views.tool);
  inTurn(async () => {
    if (kind) {
      const vertex = await placedAt(target, { kind, at: views.draft.length });
      return void (vertex && addVertex(kind, vertex));
    }
    const picked = (views.pinned = await recordAt(target));
    if (picked && picked.station !== project.active?.id) project.activate(picked.station);
  });
}

export const mayDragEnds = (): boolean =>
  !project.entry?.readOnly && views.draft.length === 0 && (views.tool === 'navigate' || !!measuringKind(views.tool));

/** Moves a vertex of a saved measurement, as one step to undo. Dropped where there is no point, it goes back. */
export function dragEnd(end: End, targetAt: (at: Spot) => Target | null): Drag {
  let last: Spot | null = null;
  measuring.dragged = end;
  measuring.aimed = null;
  project.selectedMeasurement = end.id;
  return {
    move(at) {
      last = at;
      void hover(() => targetAt(at));
    },
    end() {
      const target = last && targetAt(last);
      inTurn(async () => {
        if (measuring.dragged !== end) return;
        const vertex = await placedAt(target, end);
        const before = project.measurements.find(({ id }) => id === end.id);
        const vertices = vertex && before?.vertices.map((each, at) => (at === end.at ? vertex : each));
        if (before && vertices) await project.saveMeasurement({ ...before, vertices });
        if (measuring.dragged === end) measuring.dragged = null;
      });
    },
  };
}

export function finishMeasurement(): void {
  const kind = measuringKind(views.tool);
  inTurn(() => finish(kind));
}

export function chooseTool(tool: Tool): void {
  views.tool = tool;
  // A last click that is still being fitted completes its measurement.
  inTurn(() => void (views.draft = []));
  measuring.aimed = null;
}

/** Undoes the innermost thing that is going on. */
function escape(): void {
  if (measuring.dragged) measuring.dragged = null;
  else if (views.draft.length > 0) views.draft = [];
  else if (views.selection) views.selection = null;
  else if (views.tool !== 'navigate') chooseTool('navigate');
  else if (views.standing !== null) views.standing = null;
  else views.pinned = null;
}

/** Escape and Delete work wherever the focus is, unless something there has a use for them, as the station list has. */
export function windowKey({ key, defaultPrevented, target }: KeyboardEvent): void {
  const claimed =
    target instanceof Element &&
    target.closest(
      'input:not([type=checkbox], [type=radio], [type=range]), textarea, select, [role=menu], [role=dialog], dialog',
    );
  if (defaultPrevented || claimed) return;
  if (key === 'Escape') escape();
  // The key that a Mac calls Delete is Backspace.
  else if (key === 'Delete' || key === 'Backspace') void applySelection('hide');
}

/** The keys that mean the same in every view. */
export function toolKey(key: string): boolean {
  if (!measuringKind(views.tool)) return false;
  // Before the first click X and Y choose other tools.
  const axis =
    views.tool === 'distance' && views.draft.length + waiting > 0 && AXES.find((each) => each === key.toLowerCase());
  if (axis) measuring.lock = measuring.lock === axis ? null : axis;
  else if (key === 'Enter') finishMeasurement();
  else if (key === 'Backspace') inTurn(() => void (views.draft = views.draft.slice(0, -1)));
  else return false;
  return true;
}
