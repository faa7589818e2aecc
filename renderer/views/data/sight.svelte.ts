import type { SavedView } from '../../../core/project/pure/view.ts';
import type { Vector } from '../../../core/scan/pose.ts';

/** Where the 3D view looks, in the project frame. */
export interface Gaze extends Pick<SavedView, 'camera' | 'look'> {
  right: Vector;
  up: Vector;
  forward: Vector;
  /** Half the width and half the height of the view at a depth of one metre. */
  spread: [number, number];
  /** The point in the middle of the view, if there is one. */
  middle: Vector | null;
}

/** Null until the 3D view has been drawn. */
export const sight = new (class {
  gaze = $state.raw<Gaze | null>(null);
})();
