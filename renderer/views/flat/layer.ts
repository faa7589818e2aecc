import type { WebGLRenderer } from 'three';
import type { CellAddress } from '../../../core/tiles/pure/summary.ts';
import type { Look } from '../data/look.ts';
import type { Spot } from '../stage/gestures.ts';
import type { Picture, Viewport } from './viewport.ts';

/** One way of laying a station out flat. */
export interface Layer {
  readonly loading: boolean;
  /** Null while its size is not known. */
  pictureOf(look: Look): Picture | null;
  draw(renderer: WebGLRenderer, look: Look, viewport: Viewport): void;
  /** The cell of the record that shows at a spot of the view. */
  cellAt(look: Look, viewport: Viewport, at: Spot): CellAddress | null;
  /** Where in the picture the record at this pixel of level 0 shows. */
  placeOf(look: Look, pixel: Spot): Spot | null;
  dispose(): void;
}
