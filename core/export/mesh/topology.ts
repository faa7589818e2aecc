import type { TaskContext } from '../../base/jobs/task.ts';
import type { GridPoints } from '../../scan/faces/points.ts';
import { gridQuads, KEPT_BOTH, REVERSED } from '../../scan/faces/quads.ts';
import { seamCloses } from '../../scan/faces/seam.ts';
import type { AngularSteps } from '../../scan/raster/layout.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { latticeOf, readLattice } from './lattice.ts';

/** What every block of a mesh must agree on. */
export interface Topology {
  closed: boolean;
  /** As `gridQuads` takes it, in the scan's own frame. */
  handedness: 1 | -1;
}

export function topologyOf(
  { raster, angularSteps }: { raster: Raster; angularSteps: AngularSteps },
  context: TaskContext,
): Topology {
  const around = latticeOf(raster, 1, true);
  const read = (area: Rectangle): GridPoints => ({
    ...area,
    ...readLattice(around, area, context),
    viewpoint: angularSteps.viewpoint,
  });
  const ends = read({ x: -1, y: 0, width: 2, height: raster.height });
  const [width, height] = [raster.width, raster.height].map((side) => Math.min(side, TILE_SIZE));
  const middle = read({ x: (raster.width - width) >> 1, y: (raster.height - height) >> 1, width, height });
  let balance = 0;
  for (const quad of gridQuads(middle, { maxAngle: 90 })) if (quad & KEPT_BOTH) balance += quad & REVERSED ? -1 : 1;
  // Where the middle is empty, the image is taken to be upright: abd then turns clockwise for the scanner.
  return { closed: seamCloses(ends, -Math.abs(angularSteps.azimuthStep)), handedness: balance > 0 ? 1 : -1 };
}
