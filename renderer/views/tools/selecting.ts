import type { Box } from '../../../core/scan/box.ts';
import type { DrawnSelection, SelectionClip } from '../../../core/operations/schema.ts';
import { mayCover } from '../../../core/operations/selection.ts';
import { project } from '../../state/project.svelte.ts';
import { views } from '../state.svelte.ts';

/** What the 3D view is clipped to now, as a selection keeps it. */
export function currentClip(): SelectionClip {
  const { box, slice } = views.clip;
  return {
    ...(box && { box: { min: box.min, max: box.max, yaw: ((box.heading ?? 0) * Math.PI) / 180 } }),
    ...(slice && { slice }),
  };
}

/** An inverted selection is one shape, which holds all that were drawn. */
const drawnShapes = (): DrawnSelection[] =>
  (views.selection?.shapes ?? []).flatMap((shape) => (shape.shape === 'inverse' ? shape.of : shape));

/** Changes the shapes of the selection. One that is inverted stays so. */
function redraw(station: number | null, shapes: DrawnSelection[]): void {
  const [first] = views.selection?.shapes ?? [];
  views.selection = { station, shapes: first?.shape === 'inverse' ? [{ ...first, of: shapes }] : shapes };
}

/** A station of null stands for all that are visible. */
export function selectShape(station: number | null, shape: DrawnSelection, adding: boolean): void {
  if (adding && views.selection?.station === station) redraw(station, [...drawnShapes(), shape]);
  else views.selection = { station, shapes: [shape] };
}

export function selectedBox(): Box | null {
  const [shape] = drawnShapes();
  return shape?.shape === 'box' ? shape : null;
}

export const selectBox = ({ min, max }: Box): void => selectShape(null, { shape: 'box', min, max }, false);

export const resizeSelectedBox = ({ min, max }: Box): void =>
  redraw(null, [{ shape: 'box', min, max }, ...drawnShapes().slice(1)]);

/** What was drawn in 3D is inverted within the clipping, so that nothing out of sight is selected. */
export function invertSelection(): void {
  if (!views.selection) return;
  const { station, shapes } = views.selection;
  const of = drawnShapes();
  const clip = of.every((shape) => 'points' in shape) ? undefined : currentClip();
  views.selection = { station, shapes: shapes[0].shape === 'inverse' ? of : [{ shape: 'inverse', of, clip }] };
}

/** Hides or restores the selected points, as one step to undo. */
export async function applySelection(action: 'hide' | 'restore'): Promise<void> {
  const { selection } = views;
  if (!selection) return;
  const stations = project.stations.filter(({ id, visible }) =>
    selection.station === null ? visible : id === selection.station,
  );
  const additions = stations.flatMap(({ id, bounds }) =>
    selection.shapes
      .filter((shape) => bounds && mayCover(shape, bounds))
      .map((shape) => ({ station: id, operation: { type: action, selection: shape } })),
  );
  const applied = additions.length === 0 || (await project.addOperations(additions, `${action} points`));
  if (applied && views.selection === selection) views.selection = null;
}
