// Finds a scanner's two steps and its axis in patches of directions. Columns come first, since rows may show only
// within a column. In a patch they are a wave across the azimuths, which leans where the scanner did.
import { add, type Vector } from '../../scan/pose.ts';
import { median, quantile } from '../../scan/quantile.ts';
import { momentsOf, scaled, solve } from '../../scan/viewpoint-search/planes.ts';
import { levelling, unit } from '../../scan/viewpoint.ts';
import { TURN } from './lattice.ts';
import { polarOf, type Rays } from './sample.ts';

export interface Steps {
  up: Vector;
  azimuthStep: number;
  elevationStep: number;
  shear: number;
}

/** The rays of a patch, as angles from its middle. */
interface Plot {
  azimuth: number;
  elevation: number;
  x: Float64Array;
  y: Float64Array;
  ranges: Float64Array;
}

/** Columns lie where `(x - slope * y) / step - phase` is whole. `clarity` is 1 for a perfect lattice. */
interface Wave {
  plot: Plot;
  step: number;
  slope: number;
  phase: number;
  clarity: number;
}

const FEWEST_RAYS = 40;
/** Nearer the poles, columns crowd into each other's jitter. */
const STEEPEST = 1.15;
const GIVEN_UP = 8;
const BINS = 256;
/** In half waves across a patch. */
const [FEWEST_HALVES, MOST_HALVES] = [7, 170];
const [COSINES, SINES] = [Math.cos, Math.sin].map((wave) =>
  Float64Array.from({ length: 2 * BINS }, (_, at) => wave((Math.PI * at) / BINS)),
);

export const wrapped = (angle: number): number => angle - TURN * Math.round(angle / TURN);

function plotOf(rays: Rays, up: Vector): Plot | null {
  const { azimuths, elevations, ranges } = polarOf(rays, levelling(up));
  const kept = (values: Float64Array): Float64Array => values.filter((_, i) => Math.abs(elevations[i]) < STEEPEST);
  const [across, upward] = [kept(azimuths), kept(elevations)];
  if (across.length < FEWEST_RAYS) return null;
  const azimuth = across[0] + median(across.map((value) => wrapped(value - across[0])));
  const elevation = median(upward);
  return {
    azimuth,
    elevation,
    x: across.map((value) => wrapped(value - azimuth)),
    y: upward.map((value) => value - elevation),
    ranges: kept(ranges),
  };
}

/** The longest of the clear waves: a lattice has overtones, and slanted lines through it, that are as clear. */
function roughWave(plot: Plot, leans: readonly number[]): Pick<Wave, 'step' | 'slope'> {
  const { x, y } = plot;
  const width = 1.01 * (Math.max(...x) - Math.min(...x));
  const peaks: { halves: number; slope: number; size: number }[] = [];
  const counts = new Float64Array(2 * BINS);
  for (const lean of leans) {
    const slope = lean / Math.cos(plot.elevation);
    counts.fill(0);
    for (let i = 0; i < x.length; i++) counts[Math.floor(((x[i] - slope * y[i]) / width) * BINS) & (2 * BINS - 1)]++;
    const used = Int32Array.from(counts.keys()).filter((bin) => counts[bin] > 0);
    for (let halves = FEWEST_HALVES; halves <= MOST_HALVES; halves++) {
      let real = 0;
      let imaginary = 0;
      for (let at = 0; at < used.length; at++) {
        const phase = (halves * used[at]) & (2 * BINS - 1);
        real += counts[used[at]] * COSINES[phase];
        imaginary += counts[used[at]] * SINES[phase];
      }
      const size = real * real + imaginary * imaginary;
      if (!(size <= peaks[halves]?.size)) peaks[halves] = { halves, slope, size };
    }
  }
  const found = peaks.filter(Boolean);
  const largest = Math.max(...found.map(({ size }) => size));
  const { halves, slope } =
    found.find(({ size }, at) => size >= 0.45 * largest && !(size < found[at + 1]?.size)) ?? found[0];
  return { step: (2 * width) / halves, slope };
}

function waveOf(plot: Plot, leans: readonly number[]): Wave {
  const { x, y } = plot;
  let { step, slope } = roughWave(plot, leans);
  const terms = Array.from(x, (_, i): Vector => [1, x[i] / step, y[i] / step]);
  const moments = momentsOf(terms);
  for (let round = 0; ; round++) {
    const angles = x.map((_, i) => (TURN * (x[i] - slope * y[i])) / step);
    const [real, imaginary] = [Math.cos, Math.sin].map((wave) => angles.reduce((sum, angle) => sum + wave(angle), 0));
    const [phase, clarity] = [Math.atan2(imaginary, real), Math.hypot(real, imaginary) / x.length];
    if (round === 3) return { plot, step, slope, phase: phase / TURN, clarity };
    // A step of Newton's method towards the clearest wave.
    const pulls = terms.map((term, i) => scaled(term, Math.sin(angles[i] - phase) / (TURN * Math.max(0.3, clarity))));
    const [, stretch, lean] = solve(moments, pulls.reduce(add), 1e-9);
    [step, slope] = [step / (1 - stretch), (slope + lean) / (1 - stretch)];
  }
}

/** The waves of those patches that agree on the step, if half of them do. */
function agreeingWaves(
  patches: readonly Rays[],
  up: Vector,
  leans: readonly number[],
  tolerance: number,
): Wave[] | null {
  const plots = patches.flatMap((rays) => plotOf(rays, up) ?? []);
  const clear: Wave[] = [];
  // In an order that soon covers the scan, so that a cloud without a lattice is soon given up.
  for (const [tried, plot] of [0, 1, 2].flatMap((turn) => plots.filter((_, at) => at % 3 === turn)).entries()) {
    if (tried === GIVEN_UP && clear.length < 2) return null;
    const wave = waveOf(plot, leans);
    if (wave.clarity > Math.max(0.2, 3.5 / Math.sqrt(plot.x.length))) clear.push(wave);
  }
  const step = median(clear.map((wave) => wave.step));
  const waves = clear.filter((wave) => Math.abs(wave.step / step - 1) < tolerance);
  return waves.length >= Math.max(3, plots.length / 2) ? waves : null;
}

/** The axis and the shear that explain how the columns lean. */
function tiltOf(waves: readonly Wave[], up: Vector): Pick<Steps, 'up' | 'shear'> {
  const rows = waves.map(({ plot: { azimuth, elevation }, slope }) => {
    const cos = Math.cos(elevation);
    return { terms: [cos, -Math.sin(azimuth) / cos, Math.cos(azimuth) / cos] as Vector, lean: slope * cos };
  });
  let fit: Vector = [0, 0, 0];
  for (let round = 0; round < 4; round++) {
    const errors = rows.map(({ terms, lean }) =>
      Math.abs(terms.reduce((sum, term, at) => sum + term * fit[at], -lean)),
    );
    const usual = 3 * median(errors) || 1;
    const weights = errors.map((error) => 1 / Math.hypot(1, error / usual));
    const weighted = rows.map(({ terms }, at) => scaled(terms, weights[at]));
    fit = solve(
      momentsOf(weighted),
      weighted.map((terms, at) => scaled(terms, weights[at] * rows[at].lean)).reduce(add),
      1e-4,
    );
  }
  const level = levelling(up);
  return {
    shear: fit[0],
    up: unit(up.map((value, at) => value + fit[1] * level[at] + fit[2] * level[3 + at]) as Vector),
  };
}

/** A step this many times as long along the ray as across it goes to another surface, or another return. */
const STEEP = 10;

/** NaN where the patches differ in it, as those of a mobile scanner's profiles do. */
function rowStepOf(waves: readonly Wave[]): number {
  const byPatch = waves.map(({ plot: { x, y, ranges }, step, slope, phase }) => {
    const columns = x.map((_, i) => Math.round((x[i] - slope * y[i]) / step - phase));
    const order = [...x.keys()].sort((a, b) => columns[a] - columns[b] || y[a] - y[b]);
    return order.slice(1).flatMap((i, at) => {
      const [before, gap] = [order[at], y[i] - y[order[at]]];
      return columns[i] === columns[before] &&
        gap > 1e-7 &&
        Math.abs(ranges[i] - ranges[before]) < STEEP * gap * ranges[i]
        ? gap
        : [];
    });
  });
  const gaps = byPatch.flat();
  let step = quantile(gaps, 0.3);
  for (let round = 0; round < 4; round++) {
    const single = gaps.filter((gap) => Math.abs(gap / step - 1) < 0.5);
    step = single.reduce((sum, gap) => sum + gap, 0) / single.length;
  }
  const agreeing = byPatch.filter((own) => Math.abs(quantile(own, 0.3) / step - 1) < 0.25);
  return agreeing.length >= waves.length / 2 ? step : NaN;
}

/** Leans of a column, in radians from the vertical, with the smallest first so that it wins a tie. */
const leansOf = (step: number, count: number): number[] =>
  Array.from({ length: 2 * count + 1 }, (_, at) => (at % 2 ? step : -step) * Math.ceil(at / 2));

/** Null where the points lie on no lattice. `up` is the expected axis; clouds with y or x up are tried too. */
export function stepsOf({ patches, up }: { patches: Rays[]; up: Vector }): Steps | null {
  const tries: [Vector, number[]][] = [
    [up, leansOf(0.012, 2)],
    [up, leansOf(0.02, 16)],
    [[0, 1, 0], leansOf(0.02, 3)],
    [[1, 0, 0], leansOf(0.02, 3)],
  ];
  for (const [axis, leans] of tries) {
    // About a wrong axis, the step of azimuth differs from patch to patch.
    const first = agreeingWaves(patches, axis, leans, 0.3);
    const rough = first && tiltOf(first, axis);
    const waves = rough && agreeingWaves(patches, rough.up, leansOf(0.012, 2), 0.05);
    if (!rough || !waves) continue;
    const elevationStep = rowStepOf(waves);
    if (elevationStep > 0)
      return { ...tiltOf(waves, rough.up), azimuthStep: median(waves.map(({ step }) => step)), elevationStep };
  }
  return null;
}
