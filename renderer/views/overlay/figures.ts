// What a measurement looks like in a view.
import { subtract, type Vector } from '../../../core/scan/pose.ts';
import type { MeasuredVertex, Placed } from '../../../core/project/measuring/measurement.ts';
import { along, pathOf, squareTo } from '../../../core/project/measuring/path.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import { distance, type Spot } from '../stage/gestures.ts';

/** A vertex, or a place that was worked out from one and so has no cell of its own. */
export type Place = MeasuredVertex & { beside?: Vector };

type Line = [Spot, Spot];

/** Where a view shows things. */
export interface Projector {
  spotOf(place: Place): Spot | null;
  /** None where the line does not show, and two where it crosses a panorama's seam. */
  linesOf(from: Place, to: Place): Line[];
}

export interface Drawing {
  /** What is measured. */
  lines: Line[];
  /** From a vertex to the place that counts for it. */
  ties: Line[];
  /** Of the vertices. */
  spots: (Spot | null)[];
  /** Where its label belongs. Null unless the view can draw all of it, and shows some. */
  labelAt: Spot | null;
}

const RING_STEPS = 32;
const MARK_PIXELS = 13;
/** A label stands this far above a spot that it must not cover. */
const LABEL_RISE = 20;
/** Shares of a line at which its label may sit, the best first. */
const LABEL_SHARES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9];

const moved = (vertex: MeasuredVertex, position: Vector): Place =>
  Math.hypot(...subtract(position, vertex.position)) < 1e-6 ? vertex : { ...vertex, position, beside: vertex.position };

const pairsOf = <T>(path: T[]): [T, T][] => path.slice(1).map((to, at) => [path[at], to]);

const mixed = ([from, to]: Line, share: number): Spot => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];

function segmentsOf(placed: Placed): { measured: [Place, Place][]; ties: [Place, Place][] } {
  const { kind, vertices } = placed;
  const [{ position, fit }] = vertices;
  if (kind === 'diameter' && fit?.radius) {
    const [[across, down], radius] = [squareTo(fit.directions[0]), fit.radius];
    const ring = Array.from({ length: RING_STEPS + 1 }, (_, step) => {
      const angle = (2 * Math.PI * step) / RING_STEPS;
      return moved(
        vertices[0],
        along(along(position, across, radius * Math.cos(angle)), down, radius * Math.sin(angle)),
      );
    });
    return { measured: pairsOf(ring), ties: [[ring[RING_STEPS / 4], ring[(3 * RING_STEPS) / 4]]] };
  }
  const path = pathOf(placed).map((place, at) => moved(vertices[at], place));
  return {
    measured: pairsOf(kind === 'area' && path.length > 2 ? [...path, path[0]] : path),
    ties: path.flatMap((place, at): [Place, Place][] => (place.beside ? [[vertices[at], place]] : [])),
  };
}

export function drawingOf(placed: Placed, projector: Projector, view: Size): Drawing {
  const { kind, vertices } = placed;
  const segments = segmentsOf(placed);
  const [measured, ties] = [segments.measured, segments.ties].map((each) =>
    each.map((ends) => projector.linesOf(...ends)),
  );
  const [lines, spots] = [measured.flat(), vertices.map((vertex) => projector.spotOf(vertex))];
  const inView = ([x, y]: Spot): boolean => x >= 0 && y >= 0 && x <= view.width && y <= view.height;
  const above = (spot: Spot | null | undefined): Spot | null =>
    spot && inView(spot) ? [spot[0], spot[1] - LABEL_RISE] : null;

  function labelAt(): Spot | null {
    const seen = spots.filter((spot) => spot !== null);
    if (kind === 'angle') return above(spots[1]);
    if (kind === 'diameter') {
      const rim = lines.map(([from]) => from).filter(inView);
      return above(rim.sort((a, b) => a[1] - b[1])[0]);
    }
    if (kind === 'area' && seen.length === spots.length) {
      const middle = [0, 1].map((axis) => seen.reduce((sum, spot) => sum + spot[axis], 0) / seen.length) as Spot;
      if (inView(middle)) return middle;
    }
    const onLine = LABEL_SHARES.flatMap((share) => lines.map((line) => mixed(line, share))).find(inView) ?? null;
    const isLong = lines.some((line) => distance(...line) > 5 * LABEL_RISE);
    if (kind === 'distance' || kind === 'offset') return (isLong ? onLine : above(onLine)) ?? above(seen.find(inView));
    return above(seen.findLast(inView)) ?? onLine;
  }

  const isWhole = measured.every(({ length }) => length > 0);
  return { lines, ties: ties.flat(), spots, labelAt: isWhole ? labelAt() : null };
}

/** A small sign of what a vertex was fitted to: a square in a plane, or a stroke along each edge. */
export function fitMarkOf(vertex: MeasuredVertex, projector: Projector): Line[] {
  const { position, fit } = vertex;
  const middle = projector.spotOf(vertex);
  if (!fit || !middle) return [];
  const STEP = 0.001;
  const [across, down] = squareTo(fit.directions[0]);
  const pixels = [across, down, fit.directions[0]].map((direction) =>
    distance(middle, projector.spotOf(moved(vertex, along(position, direction, STEP))) ?? middle),
  );
  const size = (MARK_PIXELS * STEP) / Math.max(...pixels);
  if (!Number.isFinite(size)) return [];
  const segments =
    fit.shape === 'plane'
      ? pairsOf(
          [0, 1, 2, 3, 4].map((at) =>
            along(along(position, across, at & 2 ? size : -size), down, (at + 1) & 2 ? size : -size),
          ),
        )
      : fit.directions.map((direction) => [-1.5, 1.5].map((reach) => along(position, direction, reach * size)));
  return segments.flatMap(([from, to]) => projector.linesOf(moved(vertex, from), moved(vertex, to)));
}
