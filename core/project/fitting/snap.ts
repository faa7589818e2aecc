import { add, subtract, type Vector } from '../../scan/pose.ts';
import type { Snap, Snapped } from '../measuring/measurement.ts';
import { fitPipe } from './pipe.ts';
import { fitPlanes, type Fitted } from './planes.ts';

export interface SnapRequest {
  /** The source point that was clicked, in the project frame. */
  picked: Vector;
  snap: Snap;
  /** Metres within which the pointer is near to something. */
  reach: number;
}

/** The points within a radius of the click, as offsets from it. */
export type Gather = (radius: number) => Vector[];

// Metres around the click.
const NARROWEST = 0.15;
const ROUGH = 0.25;
const WIDEST = 1.5;
/** However small a view shows things, an edge that was not asked for is no further than this. */
const ATTRACTION = 0.25;
const PIPE_REACHES = [0.04, 0.08, 0.16, 0.32, 0.64, 1.28, 2.56];
/** A sparse scan is searched more widely, until it gives about this many points. */
const ENOUGH = 400;

function snapToPlanes({ snap, reach }: SnapRequest, gather: Gather, scanner: Vector | null): Fitted | null {
  let radius = Math.min(WIDEST / 2, Math.max(NARROWEST, 3 * reach));
  let points = gather(radius);
  while (points.length < ENOUGH && radius < WIDEST) {
    radius = Math.min(WIDEST, radius * Math.min(2, 1.2 * Math.sqrt(ENOUGH / points.length)));
    points = gather(radius);
  }
  // No click comes nearer to an edge than the points do.
  const spacing = radius * Math.sqrt(Math.PI / points.length);
  const near =
    snap === 'auto' ? Math.min(radius / 2, Math.max(Math.min(reach, ATTRACTION), 1.5 * spacing)) : 0.7 * radius;
  const within = (other: number): Fitted | null =>
    fitPlanes(gather(other), other, snap, Math.min(near, 0.7 * other), scanner);
  // Something small may be lost among its surroundings, and a rough surface shows only over some width.
  return (
    fitPlanes(points, radius, snap, near, scanner) ?? within(radius / 2) ?? (radius < ROUGH ? within(2 * ROUGH) : null)
  );
}

/** Looks ever more widely, until a pipe shows whole and on enough points. */
function snapToPipe(gather: Gather): Fitted | null {
  let best: Fitted | null = null;
  for (const reach of PIPE_REACHES) {
    const pipe = fitPipe(gather(reach), reach);
    const [radius, known] = [pipe?.radius ?? Infinity, best?.radius ?? Infinity];
    const wasWhole = known < reach / 3;
    if (wasWhole && !(Math.abs(radius - known) < 0.1 * known)) break;
    if (pipe && radius < reach) best = pipe;
    if (pipe && radius < reach / 1.5 && pipe.points >= ENOUGH) break;
  }
  return best;
}

/** Null where the points show nothing of the kind. `scanner` is where they were all measured from, if that is known. */
export function snapTo(request: SnapRequest, gather: Gather, scanner: Vector | null): Snapped | null {
  const { picked, snap } = request;
  const fitted =
    snap === 'pipe' ? snapToPipe(gather) : snapToPlanes(request, gather, scanner && subtract(scanner, picked));
  if (!fitted) return null;
  const { position, ...fit } = fitted;
  return { position: add(picked, position), fit: { ...fit, picked } };
}
