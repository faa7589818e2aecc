import type { TaskContext } from '../../base/jobs/task.ts';
import type { GridPoints } from '../../scan/faces/points.ts';
import { gridQuads, KEPT_BOTH, REVERSED } from '../../scan/faces/quads.ts';
import { seamCloses } from '../../scan/faces/seam.ts';
import type { AngularSteps } from '../../scan/raster/layout.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { latticeOf, readLattice, type Seam } from './lattice.ts';

/** What every block of a mesh must agree on. */
export interface Topology {
  seam: Seam | null;
  /** As `gridQuads` takes it, in the scan's own frame. */
  handedness: 1 | -1;
}

/** Some programs declare a few more columns than the scanner has. */
const SPARE_COLUMNS = [0, 1, 2, 3, 4];

export function topologyOf(
  { raster, angularSteps }: { raster: Raster; angularSteps: AngularSteps },
  context: TaskContext,
): Topology {
  const read = (area: Rectangle, seam: Seam | null = null): GridPoints => ({
    ...area,
    ...readLattice(latticeOf(raster, 1, seam), area, context),
    viewpoint: angularSteps.viewpoint,
  });
  const strip = { y: 0, height: raster.height };
  const spare = (columnAt: (count: number) => number): number =>
    SPARE_COLUMNS.find(
      (count) => count < raster.width && read({ ...strip, x: columnAt(count), width: 1 }).valid.includes(1),
    ) ?? 0;
  const seam = { first: spare((count) => count), last: raster.width - 1 - spare((count) => raster.width - 1 - count) };
  const closed = seamCloses(
    read({ ...strip, x: -1, width: 2 }, seam),
    -Math.abs(angularSteps.azimuthStep),
    angularSteps.up,
  );
  const [width, height] = [raster.width, raster.height].map((side) => Math.min(side, TILE_SIZE));
  const middle = read({ x: (raster.width - width) >> 1, y: (raster.height - height) >> 1, width, height });
  let balance = 0;
  for (const quad of gridQuads(middle, { maxAngle: 90 })) if (quad & KEPT_BOTH) balance += quad & REVERSED ? -1 : 1;
  // Where the middle is empty, the image is taken to be upright: abd then turns clockwise for the scanner.
  return { seam: closed ? seam : null, handedness: balance > 0 ? 1 : -1 };
}
