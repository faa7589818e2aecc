import type { Box } from '../../scan/box.ts';
import type { ScanHeader } from '../../scan/scan.ts';

/** Pixels. */
export const MAX_PLAN_SIDE = 32_768;

/** What a floor plan shows, in project coordinates and metres. */
export interface Slice {
  /** Heights between which points count. */
  bottom: number;
  top: number;
  /** Metres a pixel. */
  scale: number;
  /** Leaves out the points beyond it. */
  box?: Box;
}

/** Metres. A plan is usually cut above the furniture and through the windows. */
const USUAL_HEIGHT = 1.4;
export const USUAL_THICKNESS = 0.6;

/** A first slice to offer: at the height of a station's scanner or, where that is not known, above its lowest point. */
export function sliceAround(station: (Pick<ScanHeader, 'pose' | 'grid'> & { bounds: Box | null }) | null): {
  bottom: number;
  top: number;
} {
  const scanner = station?.pose.translation[2] ?? 0;
  const [low, high] = station?.bounds ? [station.bounds.min[2], station.bounds.max[2]] : [scanner, scanner];
  const known = station?.grid && scanner >= low && scanner <= high;
  const middle = known ? scanner : Math.min(low + USUAL_HEIGHT, (low + high) / 2);
  const [bottom, top] = [-0.5, 0.5].map((side) => Number((middle + side * USUAL_THICKNESS).toFixed(1)));
  return { bottom, top };
}
