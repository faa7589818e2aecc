import { describe, expect, test } from 'vitest';
import { subtract, type Vector } from '../../../core/scan/pose.ts';
import { angleOf } from '../../../core/operations/regrid/lattice.ts';
import { noScans, openScans, scanPath } from '../../support/scans.ts';
import {
  cellsIn,
  cloudOf,
  pairsKept,
  randomFrom,
  regridded,
  shuffled,
  simulate,
  tilted,
  type Simulation,
} from './support.ts';

const UTM: Vector = [558_301.25, 5_240_799.5, 412.75];
const { even } = randomFrom(3);
const PHASES = Array.from({ length: 600 }, even);

test('the quick arc tangent is within 1e-7 all round', () => {
  const angles = Array.from({ length: 5000 }, (_, at) => (at / 2500 - 1) * Math.PI + 1e-4);
  expect(
    Math.max(...angles.map((angle) => Math.abs(angleOf(3 * Math.sin(angle), 3 * Math.cos(angle)) - angle))),
  ).toBeLessThan(1e-7);
});

test.skipIf(noScans)('the pump, stripped and shuffled, gets its neighbours back', async () => {
  const truth = shuffled(await cellsIn((await openScans(scanPath('e57/pumpA_rowcol_no_invalid.e57')))[0]));
  const { scan, report } = await regridded(cloudOf(truth));
  expect(await pairsKept(truth, scan)).toBeGreaterThan(0.99);
  expect(report.azimuthStep).toBeCloseTo(0.25, 2);
  expect(report.elevationStep).toBeCloseTo(0.0676, 3);
});

describe('a station at UTM coordinates, in recorded order and without pose or misses', () => {
  test.each<[string, Simulation]>([
    ['tilted, with jitter', { pose: tilted(1.5, UTM), jitter: 0.1 }],
    ['with more jitter, to the millimetre', { pose: tilted(3, UTM), jitter: 0.14, resolution: 1e-3 }],
    [
      'turning the other way and scanning downward',
      { pose: tilted(0.4, UTM), jitter: 0.05, azimuths: [90, -270], elevations: [80, -60] },
    ],
    ['of a window of 70 degrees', { pose: tilted(1, UTM), jitter: 0.05, azimuths: [-60, 10], elevations: [-40, 30] }],
    ['with y up', { pose: { matrix: [1, 0, 0, 0, 0, 1, 0, -1, 0], translation: UTM }, jitter: 0.05 }],
  ])('%s', async (_, simulation) => {
    const truth = simulate(simulation);
    const { scan, report, viewpoint, warnings } = await regridded(cloudOf(truth));
    expect(Math.hypot(...subtract(viewpoint!.position, UTM))).toBeLessThan(0.005);
    expect(report.spacing).toBe(0);
    expect(await pairsKept(truth, scan)).toBeGreaterThan(0.98);
    expect(warnings.at(-1)).toMatch(
      /cells: the scanner's lattice, recovered; steps of .* degrees; \d+% of the cells filled; viewpoint 558301\..*estimated/,
    );
  });
});

describe('a shuffled station', () => {
  test.each<[string, Simulation, number]>([
    ['with rows that drift smoothly', { jitter: 0.07, offsetOf: (column) => [0, 3 * Math.sin(column / 70)] }, 0.98],
    ['with rows that start anywhere', { jitter: 0.03, offsetOf: (column) => [0, 0.8 * PHASES[column] - 0.4] }, 0.98],
    [
      'with rows that start anywhere and drift',
      { jitter: 0.03, offsetOf: (column) => [0, 0.5 * PHASES[column] + column / 150] },
      0.98,
    ],
    [
      'that turns while it measures',
      { jitter: 0.07, offsetOf: (_, row) => [row / 240 + 0.4 * Math.sin(row / 50), 0] },
      0.98,
    ],
    ['with uneven columns', { jitter: 0.05, offsetOf: (column) => [0.4 * PHASES[column], 0] }, 0.98],
    [
      'in two halves that do not quite meet',
      { jitter: 0.05, offsetOf: (column, row) => (column < 300 ? [row / 500, 0] : [0.4 - row / 500, 0.3]) },
      0.98,
    ],
    ['tilted by 12 degrees', { jitter: 0.07, pose: tilted(12) }, 0.98],
    ['with cells five times as tall as wide', { columns: 1000, rows: 80, jitter: 0.02 }, 0.95],
    ['with cells twelve times as wide as tall', { columns: 180, rows: 900, jitter: 0.07 }, 0.98],
  ])('%s', async (_, simulation, share) => {
    const truth = shuffled(simulate(simulation));
    const { scan, report } = await regridded(cloudOf(truth));
    expect(report.spacing).toBe(0);
    expect(await pairsKept(truth, scan)).toBeGreaterThan(share);
    expect(scan.header.grid!.columns).toBe(simulation.columns ?? 600);
  });

  test('in foliage, with gaps, jumps in depth and second returns', async () => {
    const scaled = ([column, row, ...point]: number[], by: number) =>
      [column, row, ...point.map((value) => value * by)] as (typeof first)[0];
    const first = simulate({ jitter: 0.05, offsetOf: (column) => [0, 0.8 * PHASES[column] - 0.4] })
      .filter(() => even() < 0.6)
      .map((cell) => (even() < 0.6 ? scaled(cell, 1 + 4 * even()) : cell));
    const truth = shuffled([...first, ...first.filter(() => even() < 0.3).map((cell) => scaled(cell, 1.3))]);
    const { scan, report } = await regridded(cloudOf(truth));
    expect(report.elevationStep).toBeCloseTo(0.6, 2);
    expect(await pairsKept(truth, scan)).toBeGreaterThan(0.98);
  });
});
