import { toCsv } from '../../base/csv.ts';
import type { MeasuredVertex, Measurement } from './measurement.ts';
import { QUANTITIES, resultsOf, type Dimension, type Quantity } from './results.ts';
import { inUnit, symbolOf, type Unit } from './units.ts';

const DECIMALS = 6;
const TOTALS = ['length', 'horizontal', 'vertical', 'angle', 'area', 'planArea', 'perimeter'] as const;

/** One row a vertex. A measurement's results stand in its first row only, so that a column can be summed. */
export function measurementsCsv(
  measurements: readonly Measurement[],
  unit: Unit,
  stationName: (id: MeasuredVertex['station']) => string | undefined,
): string {
  const cell = (value: number | undefined, dimension: Dimension): string =>
    value === undefined ? '' : inUnit(value, dimension, unit, DECIMALS);
  const headingOf = (quantity: Quantity): string => {
    const { label, dimension } = QUANTITIES[quantity];
    return `${label} (${symbolOf(dimension, unit)})`;
  };
  const headings = (['x', 'y', 'z', ...TOTALS] as const).map(headingOf);
  // Plain measurements keep the columns that they have always had.
  const guided = measurements.some(({ lock, vertices }) => lock ?? vertices.some(({ fit }) => fit));
  if (guided) headings.push(headingOf('diameter'), 'Along', 'Fit', 'Fit points', `Fit RMS (${unit})`);
  const rows = measurements.flatMap((measurement) => {
    const results = resultsOf(measurement);
    return measurement.vertices.map(({ position, station, row, column, fit }, at) => [
      ...[measurement.name, measurement.kind, at + 1, stationName(station), row, column],
      ...position.map((value) => cell(value, 'length')),
      ...TOTALS.map((quantity) => cell(at === 0 ? results[quantity] : undefined, QUANTITIES[quantity].dimension)),
      ...(guided
        ? [
            cell(results.diameter, 'length'),
            measurement.lock?.toUpperCase(),
            fit?.shape,
            fit?.points,
            cell(fit?.rms, 'length'),
          ]
        : []),
    ]);
  });
  return toCsv([['Name', 'Kind', 'Vertex', 'Station', 'Row', 'Column', ...headings], ...rows]);
}
