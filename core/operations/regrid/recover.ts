// Finds the lattice of a cloud that was seen from a known place, or makes one.
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { checkGridSize, enclosingGrid, type Grid } from '../../scan/grid.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import type { Vector } from '../../scan/pose.ts';
import { median } from '../../scan/quantile.ts';
import type { RecoveredGrid } from '../../scan/recovered-grid.ts';
import type { Part, Scan } from '../../scan/scan.ts';
import { formatPosition, type FoundViewpoint } from '../../scan/viewpoint.ts';
import { BLOCK_COLUMNS, SEGMENT_ROWS, TURN, type Lattice, type Shifts } from './lattice.ts';
import { LEAD } from './orient.ts';
import type { Phases } from './phases.ts';
import type { Rays } from './sample.ts';
import type { Steps } from './steps.ts';

const DEGREE = Math.PI / 180;
const SAMPLED_POINTS = 30_000;
const PATCH_POINTS = 600;
const LINE_POINTS = 200;
/** In a made grid. More would give the far points cells of their own, and all the others only more copies. */
const MOST_CELLS_A_POINT = 5;
const COARSEST_STEP = 5 * DEGREE;
/** A thinned station among cars and columns reaches 0.2, and four merged ones 0.9. */
const MOST_HIDDEN = 0.3;
const FEWEST_ALONE = 0.25;
/** A cloud that fills less of the view than this was not measured from there. */
const NARROWEST_VIEW = 10 * DEGREE;

export interface Recovery {
  lattice: Lattice;
  span: Grid;
  up: Vector;
  report: RecoveredGrid;
}

function joined(arrays: readonly Rays[]): Rays {
  const all = new Float64Array(arrays.reduce((sum, { length }) => sum + length, 0));
  arrays.reduce((at, rays) => (all.set(rays, at), at + rays.length), 0);
  return all;
}

const sharedWords = (count: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * Math.ceil(count)));

async function measureShifts(parts: Part[], lattice: Lattice, shape: Omit<Phases, 'sums'>, job: Job): Promise<Shifts> {
  const phases = { ...shape, sums: sharedWords(2 * shape.lines * shape.segments) };
  await job.all(
    'regrid.sumPhases',
    parts.map((part) => ({ part, lattice, phases })),
    partMemory(parts),
  );
  return job.run('regrid.shiftsOf', phases);
}

/** The lattice with its shifts, and the area moved by as much. */
async function followLattice(
  parts: Part[],
  plain: Lattice,
  area: Grid,
  job: Job,
): Promise<{ lattice: Lattice; area: Grid }> {
  const segments = Math.ceil(area.rows / SEGMENT_ROWS);
  const fullness = parts.reduce((sum, { records }) => sum + records, 0) / (area.columns * area.rows);
  // A line of many rows has points to spare.
  const stride = Math.max(1, Math.min(4, Math.floor((fullness * area.rows) / LINE_POINTS)));
  const firstLine = Math.floor(area.firstColumn / BLOCK_COLUMNS);
  const lines = Math.ceil((area.firstColumn + area.columns) / BLOCK_COLUMNS) - firstLine;
  const columnShifts = await measureShifts(
    parts,
    plain,
    { of: 'columns', firstLine, lines, segments, stride: 2 * stride - 1 },
    job.phase('Finding columns', 0, 0.5),
  );
  const { values } = columnShifts;
  const drift = median(values.subarray(-segments).map((last, at) => last - values[at]));
  const lattice = { ...plain, columnShifts, period: Math.round(TURN / plain.azimuthStep - drift) };
  const margin = 4 + Math.ceil(Math.abs(drift));
  const columns = { firstColumn: area.firstColumn - margin, columns: area.columns + 2 * margin };
  const shape = { of: 'rows', firstLine: columns.firstColumn, lines: columns.columns, segments, stride } as const;
  const rowShifts = await measureShifts(parts, lattice, shape, job.phase('Finding rows', 0.5, 1));
  return {
    lattice: { ...lattice, rowShifts },
    area: { ...columns, firstRow: -SEGMENT_ROWS, rows: area.rows + 2 * SEGMENT_ROWS },
  };
}

/** A made lattice lies alike everywhere. This puts the first record in the middle of its column. */
const evenShifts = (): Shifts => ({ values: Float32Array.of(LEAD), firstLine: 0, lines: 1, segments: 1 });

async function requireOneStation(rays: Rays, { position }: FoundViewpoint, view: number, job: Job): Promise<void> {
  const hidden = view < NARROWEST_VIEW ? NaN : await job.run('regrid.hiddenShare', rays);
  if (hidden <= MOST_HIDDEN) return;
  const why = hidden ? `${Math.round(100 * hidden)}% of its points lie behind others` : 'it is only a speck';
  throw new ScanfoldError(
    'unsupported',
    `no grid, because the cloud does not look like one station: seen from ${formatPosition(position)}, ${why}, and ` +
      'the order of its records shows no other viewpoint; give one (--viewpoint X,Y,Z) to make a grid from there',
  );
}

/** `step` is in degrees. */
export async function recoverLattice(
  scan: Scan,
  viewpoint: FoundViewpoint,
  step: number | undefined,
  job: Job,
  seekLattice = true,
): Promise<Recovery> {
  const { position, up } = viewpoint;
  const { records } = scan.header;
  const parts = await partsOf(scan, job.phase('Indexing', 0, 0.05));
  const memory = partMemory(parts);
  const stride = Math.ceil(records / SAMPLED_POINTS);
  const sampled = await job.phase('Sampling', 0.05, 0.2).all(
    'regrid.samplePart',
    parts.map((part) => ({ part, position, up, stride })),
    memory,
  );
  const rays = joined(sampled.map((some) => some.rays));
  if (rays.length === 0) throw new ScanfoldError('unsupported', 'no grid, because the scan has no points');
  const [points, rising] = (['points', 'rising'] as const).map((name) =>
    sampled.reduce((sum, some) => sum + some[name], 0),
  );

  const chosen = await job.run('regrid.choosePatches', {
    rays,
    points,
    size: Math.min(PATCH_POINTS, Math.max(150, points / 20)),
  });
  const found = await job.phase('Sampling', 0.2, 0.35).all(
    'regrid.raysInPatches',
    parts.map((part) => ({ part, position, patches: chosen.patches })),
    memory,
  );
  const patches = chosen.patches.map((_, at) => joined(found.map((some) => some[at])).slice(0, 15 * PATCH_POINTS));
  const measured = seekLattice ? await job.run('regrid.stepsOf', { patches, up }) : null;
  const agrees = (angle: number): boolean => !step || Math.abs(angle / (step * DEGREE) - 1) < 0.02;
  const own = measured && agrees(measured.azimuthStep) && agrees(measured.elevationStep) ? measured : null;
  const oriented = (steps: Steps): Promise<{ lattice: Lattice; area: Grid }> =>
    job.run('regrid.orient', { rays, position, steps, rowsFall: rising < -rays.length / 12 });
  const even = (angle: number): Steps => ({
    up: measured?.up ?? up,
    azimuthStep: angle,
    elevationStep: angle,
    shear: 0,
  });
  const suiting = async (): Promise<number> => {
    const angle = chosen.angle || COARSEST_STEP;
    const { columns, rows } = (await oriented(even(angle))).area;
    const affordable = angle * Math.max(1, Math.sqrt((columns * rows) / (MOST_CELLS_A_POINT * points)));
    return TURN / Math.ceil(TURN / Math.min(COARSEST_STEP, affordable));
  };
  const steps = own ?? even(step ? step * DEGREE : await suiting());

  const plain = await oriented(steps);
  const view = Math.max(plain.area.columns * steps.azimuthStep, plain.area.rows * steps.elevationStep);
  if (!measured && viewpoint.source !== 'given') await requireOneStation(rays, viewpoint, view, job);
  checkGridSize(plain.area, records, {});
  const { lattice, area } = own
    ? await followLattice(parts, plain.lattice, plain.area, job.phase('Finding the lattice', 0.35, 0.8))
    : { ...plain, lattice: { ...plain.lattice, columnShifts: evenShifts() } };

  const taken = sharedWords((area.columns * area.rows) / 32);
  const counts = await job.phase('Counting cells', 0.8, 1).all(
    'regrid.countCells',
    parts.map((part) => ({ part, lattice, area, taken })),
    memory,
  );
  const span = enclosingGrid(counts.map(({ grid }) => grid)) ?? area;
  checkGridSize(span, records, {});
  const filled = counts.reduce((sum, count) => sum + count.filled, 0);
  // A few patches of a mobile scan can pass for a lattice, but then most points crowd into the cells of others.
  if (own && filled < FEWEST_ALONE * points) return recoverLattice(scan, viewpoint, step, job, false);
  const report = {
    azimuthStep: own ? 360 / lattice.period : steps.azimuthStep / DEGREE,
    elevationStep: steps.elevationStep / DEGREE,
    filled: Math.min(1, filled / (span.columns * span.rows)),
    spacing: own ? 0 : Math.max(1e-6, await job.run('regrid.spacingOf', patches)),
  };
  return { lattice, span, up: steps.up, report };
}
