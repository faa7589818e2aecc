import type { WebGLRenderer } from 'three';
import type { CellAddress } from '../../../core/project/tiles/pure/summary.ts';
import type { StationStyle } from '../data/station-style.ts';
import type { Spot } from '../stage/gestures.ts';
import type { Picture, Viewport } from './viewport.ts';

/** One way of laying a station out flat. */
export interface Layer {
  readonly loading: boolean;
  /** Null while its size is not known. */
  pictureOf(stationStyle: StationStyle): Picture | null;
  draw(renderer: WebGLRenderer, stationStyle: StationStyle, viewport: Viewport): void;
  /** The cell of the record that shows at a spot of the view. */
  cellAt(stationStyle: StationStyle, viewport: Viewport, at: Spot): CellAddress | null;
  /** Where in the picture the record at this pixel of level 0 shows. */
  placeOf(stationStyle: StationStyle, pixel: Spot): Spot | null;
  dispose(): void;
}
