// Real lattices wander: a step is never known exactly, and rows drift from column to column. So the phase of the
// lattice is summed in small blocks, and followed from each block to the next.
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Points } from '../../scan/points.ts';
import type { Part } from '../../scan/scan.ts';
import { BLOCK_COLUMNS, placeOnLattice, SEGMENT_ROWS, shiftAt, TURN, type Lattice, type Shifts } from './lattice.ts';
import { withPoints } from './sample.ts';

/** A complex number for each segment of each line, which all threads add to. Integers sum alike in any order. */
export interface Phases extends Omit<Shifts, 'values'> {
  of: 'columns' | 'rows';
  sums: Int32Array;
  /** One record of this many is summed. */
  stride: number;
}

const PHASES = 64;
const ONE_POINT = 64;
const [COSINES, SINES] = [Math.cos, Math.sin].map((wave) =>
  Int32Array.from({ length: PHASES }, (_, at) => Math.round(ONE_POINT * wave((TURN * (at + 0.5)) / PHASES))),
);

function addPhases(phases: Phases, { x: columns, y: rows, valid }: Points): void {
  const { sums, stride } = phases;
  const ofRows = phases.of === 'rows';
  let open = 0;
  let real = 0;
  let imaginary = 0;
  for (let i = 0; i < valid.length; i += stride) {
    if (valid[i] === 0) continue;
    const at = shiftAt(phases, (ofRows ? columns[i] + 0.5 : columns[i] * (1 / BLOCK_COLUMNS)) | 0, rows[i]);
    if (at !== open) {
      Atomics.add(sums, 2 * open, real);
      Atomics.add(sums, 2 * open + 1, imaginary);
      open = at;
      real = imaginary = 0;
    }
    const phase = Math.floor((ofRows ? rows[i] : columns[i]) * PHASES) & (PHASES - 1);
    real += COSINES[phase];
    imaginary += SINES[phase];
  }
  Atomics.add(sums, 2 * open, real);
  Atomics.add(sums, 2 * open + 1, imaginary);
}

export function sumPhases(
  { part, lattice, phases }: { part: Part; lattice: Lattice; phases: Phases },
  context: TaskContext,
): Promise<void> {
  return withPoints(part, context, (points) => {
    placeOnLattice(lattice, points, phases.stride);
    addPhases(phases, points);
  });
}

/** The mean turn, in steps, from the sums at `first`, `first + stride`... to those `lag` on, and how well they agree. */
function changeOver(sums: Int32Array, first: number, stride: number, lag: number): { turn: number; agreement: number } {
  let [real, imaginary, size] = [0, 0, 0];
  for (let at = 2 * first, next = at + 2 * lag; next < sums.length; at += 2 * stride, next += 2 * stride) {
    const along = sums[next] * sums[at] + sums[next + 1] * sums[at + 1];
    const across = sums[next + 1] * sums[at] - sums[next] * sums[at + 1];
    real += along;
    imaginary += across;
    size += Math.sqrt(along * along + across * across);
  }
  return { turn: Math.atan2(imaginary, real) / TURN, agreement: Math.hypot(real, imaginary) / (size || 1) };
}

/** The share of a line's own bends that the next one is expected to have, and the share of them that fades. */
const [BENDS_KEPT, BENDS_FADE] = [0.3, 0.002];
/** A segment needs about this many points to say more than its line does. */
const PRIOR_POINTS = 3;

/** How closely each line is expected to follow the one before, from 0 to 1. */
function followingOf({ of, sums, lines, segments }: Phases): number {
  if (of === 'columns') return 0.8;
  const { turn, agreement } = changeOver(sums, 0, 1, segments);
  // Rows that start anywhere, or would slant across the panorama, are held to their elevation instead.
  const slants = Math.abs(turn) * lines > Math.max(8, 0.03 * segments * SEGMENT_ROWS);
  return slants || agreement < 0.1 ? 0 : agreement * agreement;
}

export function shiftsOf(phases: Phases): Shifts {
  const { sums, firstLine, lines, segments } = phases;
  const values = new Float32Array(new SharedArrayBuffer(4 * lines * segments));
  const common = new Float64Array(segments);
  for (let at = 1; at < segments; at++) common[at] = common[at - 1] + changeOver(sums, at - 1, segments, 1).turn;
  const bends = new Float64Array(segments);
  const [real, imaginary] = [new Float64Array(segments + 2), new Float64Array(segments + 2)];
  /** Leaves what a line adds to the expected phase in `real` and `imaginary`, and returns their sums. */
  const surprise = (line: number, level: number): number[] => {
    let [allReal, allImaginary] = [0, 0];
    for (let at = 0, from = 2 * line * segments; at < segments; at++, from += 2) {
      const angle = TURN * (level + common[at] + bends[at]);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      allReal += real[at + 1] = sums[from] * cos + sums[from + 1] * sin;
      allImaginary += imaginary[at + 1] = sums[from + 1] * cos - sums[from] * sin;
    }
    return [allReal, allImaginary];
  };
  const following = followingOf(phases);
  const start = [0, 0];
  for (let line = 0; line < Math.min(lines, 8 / following); line++)
    surprise(line, 0).forEach((sum, at) => (start[at] += sum));
  let level = Math.atan2(start[1], start[0]) / TURN;
  for (let line = 0; line < lines; line++) {
    const [allReal, allImaginary] = surprise(line, level);
    const own = Math.atan2(allImaginary, allReal);
    const [cos, sin] = [Math.cos(own), Math.sin(own)];
    for (let at = 0; at < segments; at++) {
      const near = real[at + 1] + 0.5 * (real[at] + real[at + 2]);
      const nearImaginary = imaginary[at + 1] + 0.5 * (imaginary[at] + imaginary[at + 2]);
      const bend =
        Math.atan2(nearImaginary * cos - near * sin, near * cos + nearImaginary * sin + PRIOR_POINTS * ONE_POINT) /
        TURN;
      values[line * segments + at] = level + own / TURN + common[at] + bends[at] + bend;
      bends[at] += BENDS_KEPT * bend - BENDS_FADE * bends[at];
    }
    level += (following * own) / TURN;
  }
  return { values, firstLine, lines, segments };
}
