import { withJob } from '../../../core/base/jobs/job.ts';
import { memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { pointsOf } from '../../../core/scan/points.ts';
import { applyPose, IDENTITY_POSE, type Pose, type Vector } from '../../../core/scan/pose.ts';
import { recoveredGridOf } from '../../../core/scan/recovered-grid.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { statedViewpoint } from '../../../core/scan/viewpoint.ts';
import { applyOperations } from '../../../core/operations/apply.ts';
import { roleField, type Cell } from '../../support/grids.ts';
import { readColumns } from '../../support/scans.ts';

export const DEGREE = Math.PI / 180;

export function randomFrom(seed: number) {
  const even = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return { even, normal: () => Math.sqrt(-2 * Math.log(1 - even())) * Math.cos(2 * Math.PI * even()) };
}

export function shuffled<T>(items: T[]) {
  const { even } = randomFrom(5);
  return items
    .map((item) => ({ item, key: even() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** A tilt about a horizontal axis, and a shift. */
export const tilted = (degrees: number, translation: Vector = [0, 0, 0]): Pose => {
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => wave((degrees * DEGREE) / 2));
  return { rotation: [cos, 0.6 * sin, 0.8 * sin, 0], translation };
};

/** A hall with a round column, as its scanner sees it. There is no return through the skylight. */
function rangeAlong([x, y, z]: Vector) {
  const wall = Math.min((x > 0 ? 9 : -4) / x, (y > 0 ? 3 : -6) / y, (z > 0 ? 2.6 : -1.5) / z);
  const [along, flat] = [3 * x - 2 * y, x * x + y * y];
  const column = (along - Math.sqrt(along * along - flat * (13 - 0.16))) / flat;
  if (column > 0 && column < wall) return column;
  return z > 0 && Math.hypot(x * wall + 2, y * wall + 2) < 1 ? NaN : wall;
}

export interface Simulation {
  columns?: number;
  rows?: number;
  /** Degrees, from the first to beyond the last. */
  azimuths?: [number, number];
  elevations?: [number, number];
  /** In steps. */
  jitter?: number;
  offsetOf?(column: number, row: number): [columns: number, rows: number];
  pose?: Pose;
  /** Metres to which coordinates are rounded. */
  resolution?: number;
}

/** A station's points in the order of recording, without its misses, and with 2 mm of noise. */
export function simulate(settings: Simulation): Cell[] {
  const { columns = 600, rows = 240, azimuths = [17, 377], elevations = [-58, 86], jitter = 0 } = settings;
  const { offsetOf = () => [0, 0], pose = IDENTITY_POSE, resolution = 1e-4 } = settings;
  const { normal } = randomFrom(1);
  const cells: Cell[] = [];
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++) {
      const [u, v] = offsetOf(column, row).map((offset) => offset + jitter * normal());
      const azimuth = DEGREE * (azimuths[0] + ((column + u) * (azimuths[1] - azimuths[0])) / columns);
      const elevation = DEGREE * (elevations[0] + ((row + v) * (elevations[1] - elevations[0])) / rows);
      const ray: Vector = [
        Math.cos(azimuth) * Math.cos(elevation),
        Math.sin(azimuth) * Math.cos(elevation),
        Math.sin(elevation),
      ];
      const range = rangeAlong(ray) + 0.002 * normal();
      const point = applyPose(pose, ray.map((value) => value * range) as Vector);
      if (range > 0)
        cells.push([column, row, ...(point.map((value) => Math.round(value / resolution) * resolution) as Vector)]);
    }
  }
  return cells;
}

/** The points without their indices. Intensity counts the records. */
export function cloudOf(cells: Cell[]) {
  const fields = (['x', 'y', 'z', 'intensity'] as const).map((role) => roleField(role, 'float64'));
  const data = [
    ...[2, 3, 4].map((at) => Float64Array.from(cells, (cell) => cell[at])),
    Float64Array.from(cells.keys()),
  ];
  return memoryScan(newHeader({ name: 'cloud', records: cells.length, fields }), data, 20_000);
}

/** The points of a scan, with the column and row of each, or zeros. */
export async function cellsIn(scan: Scan): Promise<Cell[]> {
  const { fields, records } = scan.header;
  const columns = await readColumns(scan);
  const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(columns)) });
  const index = (role: string, i: number) =>
    Number(columns[fields.find((field) => field.role === role)?.name ?? '']?.[i] ?? 0);
  return [...valid.keys()].filter((i) => valid[i]).map((i) => [index('column', i), index('row', i), x[i], y[i], z[i]]);
}

export async function regridded(input: Scan, options: { viewpoint?: number[]; angularStep?: number } = {}) {
  const warnings: string[] = [];
  const scan = await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) =>
    applyOperations(input, [{ type: 'regrid', ...options }], job),
  );
  return { scan, warnings, report: recoveredGridOf(scan.header)!, viewpoint: statedViewpoint(scan.header) };
}

/** Of the pairs that were neighbours in a row or a column, the share that are so again. */
export async function pairsKept(truth: Cell[], scan: Scan) {
  const found = await cellsIn(scan);
  const records = new Map(truth.map(([column, row], at) => [column * 1e5 + row, at]));
  let [pairs, kept] = [0, 0];
  truth.forEach(([column, row], at) => {
    for (const [right, up] of [
      [1, 0],
      [0, 1],
    ]) {
      const other = records.get((column + right) * 1e5 + row + up);
      if (other === undefined) continue;
      const [across, along] = [0, 1].map((axis) => Math.abs(found[other][axis] - found[at][axis]));
      pairs++;
      if (along === up && (across === right || (right && across === scan.header.grid!.columns - 1))) kept++;
    }
  });
  return kept / pairs;
}
