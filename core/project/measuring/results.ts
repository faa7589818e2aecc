import { add, cross, dot, subtract, type Vector } from '../../scan/pose.ts';
import type { MeasurementKind, Placed } from './measurement.ts';
import { pathOf } from './path.ts';

export type Dimension = 'length' | 'area' | 'angle';

/** Everything that some kind of measurement yields. */
export const QUANTITIES = {
  x: { label: 'X', dimension: 'length' },
  y: { label: 'Y', dimension: 'length' },
  z: { label: 'Z', dimension: 'length' },
  length: { label: 'Length', dimension: 'length' },
  horizontal: { label: 'Horizontal', dimension: 'length' },
  vertical: { label: 'Vertical', dimension: 'length' },
  angle: { label: 'Angle', dimension: 'angle' },
  area: { label: 'Area', dimension: 'area' },
  planArea: { label: 'Plan area', dimension: 'area' },
  perimeter: { label: 'Perimeter', dimension: 'length' },
  diameter: { label: 'Diameter', dimension: 'length' },
} as const satisfies Record<string, { label: string; dimension: Dimension }>;

export type Quantity = keyof typeof QUANTITIES;

/** In metres, square metres and degrees, with the main result first. */
export type Results = Partial<Record<Quantity, number>>;

function ofPath(points: Vector[]): Results {
  const steps = points.slice(1).map((point, at) => subtract(point, points[at]));
  return {
    length: steps.reduce((sum, step) => sum + Math.hypot(...step), 0),
    horizontal: steps.reduce((sum, [x, y]) => sum + Math.hypot(x, y), 0),
    vertical: points[points.length - 1][2] - points[0][2],
  };
}

function ofAngle([from, apex, to]: Vector[]): Results {
  const [a, b] = [subtract(from, apex), subtract(to, apex)];
  if (dot(a, a) === 0 || dot(b, b) === 0) return {};
  return { angle: (Math.atan2(Math.hypot(...cross(a, b)), dot(a, b)) * 180) / Math.PI };
}

function ofPolygon(points: Vector[]): Results {
  // Products of whole UTM coordinates would round away square centimetres.
  const spokes = points.map((point) => subtract(point, points[0]));
  const twice = spokes.slice(1).reduce<Vector>((sum, spoke, at) => add(sum, cross(spokes[at], spoke)), [0, 0, 0]);
  return {
    area: Math.hypot(...twice) / 2,
    planArea: Math.abs(twice[2]) / 2,
    perimeter: ofPath([...points, points[0]]).length,
  };
}

const RULES: Record<MeasurementKind, (points: Vector[], placed: Placed) => Results> = {
  point: ([[x, y, z]]) => ({ x, y, z }),
  distance: (points, { lock }) => (lock ? { length: ofPath(points).length } : ofPath(points)),
  polyline: ofPath,
  angle: (points) => (points.length < 3 ? {} : ofAngle(points)),
  area: ofPolygon,
  offset: (points) => ({ length: ofPath(points).length }),
  diameter: ([[x, y, z]], { vertices: [{ fit }] }) => (fit?.radius ? { diameter: 2 * fit.radius, x, y, z } : {}),
};

/** Also takes a measurement that is still being placed, and leaves out what cannot be known yet. */
export function resultsOf(placed: Placed): Results {
  return placed.vertices.length === 0 ? {} : RULES[placed.kind](pathOf(placed), placed);
}
