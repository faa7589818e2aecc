import type { TaskContext } from '../jobs/task-table.ts';
import type { Sweep } from '../raster/layout.ts';
import type { Raster } from '../raster/raster.ts';
import { TILE_SIZE } from '../raster/runs.ts';
import type { Rectangle } from '../raster/window.ts';
import { latticeOf, readLattice } from './lattice.ts';
import type { GridPoints } from './pure/points.ts';
import { gridQuads, KEPT_BOTH, REVERSED } from './pure/quads.ts';
import { seamCloses } from './pure/seam.ts';

/** What every block of a mesh must agree on. */
export interface Survey {
  closed: boolean;
  /** As `gridQuads` takes it, in the scan's own frame. */
  handedness: 1 | -1;
}

export function survey({ raster, sweep }: { raster: Raster; sweep: Sweep }, context: TaskContext): Survey {
  const around = latticeOf(raster, 1, true);
  const read = (area: Rectangle): GridPoints => ({
    ...area,
    ...readLattice(around, area, context),
    viewpoint: sweep.viewpoint,
  });
  const ends = read({ x: -1, y: 0, width: 2, height: raster.height });
  const [width, height] = [raster.width, raster.height].map((side) => Math.min(side, TILE_SIZE));
  const middle = read({ x: (raster.width - width) >> 1, y: (raster.height - height) >> 1, width, height });
  let balance = 0;
  for (const quad of gridQuads(middle, { maxAngle: 90 })) if (quad & KEPT_BOTH) balance += quad & REVERSED ? -1 : 1;
  // Where the middle is empty, the image is taken to be upright: abd then turns clockwise for the scanner.
  return { closed: seamCloses(ends, -Math.abs(sweep.azimuthStep)), handedness: balance > 0 ? 1 : -1 };
}
