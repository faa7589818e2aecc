import { boxesMeet, type Box } from '../../../core/scan/box.ts';
import type { Selection } from '../../../core/operations/schema.ts';
import { project } from '../../state/project.svelte.ts';
import { views } from '../state.svelte.ts';

export function selectShape(station: number, shape: Selection, adding: boolean): void {
  const earlier = adding && views.selection?.station === station ? views.selection.shapes : [];
  views.selection = { station, shapes: [...earlier, shape] };
}

export function selectBox({ min, max }: Box): void {
  views.selection = { station: null, shapes: [{ shape: 'box', min, max }] };
}

export function selectedBox(): Box | null {
  const shape = views.selection?.shapes[0];
  return shape?.shape === 'box' ? shape : null;
}

/** Hides or restores the selected points, as one step to undo. */
export async function applySelection(action: 'hide' | 'restore'): Promise<void> {
  const { selection } = views;
  if (!selection) return;
  const box = selectedBox();
  const stations = project.stations.filter(({ id, visible, bounds }) =>
    box ? visible && bounds && boxesMeet(bounds, box) : id === selection.station,
  );
  const additions = stations.flatMap(({ id }) =>
    selection.shapes.map((shape) => ({ station: id, operation: { type: action, selection: shape } })),
  );
  const applied = additions.length === 0 || (await project.addOperations(additions, `${action} points`));
  if (applied && views.selection === selection) views.selection = null;
}
