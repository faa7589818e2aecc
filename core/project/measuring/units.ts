import type { Placed } from './measurement.ts';
import { QUANTITIES, resultsOf, type Dimension, type Quantity } from './results.ts';

export const UNITS = ['m', 'ft'] as const;
export type Unit = (typeof UNITS)[number];

/** The international foot. */
const METRES: Record<Unit, number> = { m: 1, ft: 0.3048 };
const POWERS: Record<Dimension, number> = { angle: 0, length: 1, area: 2 };

export const toMetres = (length: number, unit: Unit): number => length * METRES[unit];

export const symbolOf = (dimension: Dimension, unit: Unit): string =>
  ({ angle: '°', length: unit, area: `${unit}²` })[dimension];

/** A value in metres, square metres or degrees as a bare number in `unit`. Never "-0.000". */
export function inUnit(value: number, dimension: Dimension, unit: Unit, decimals: number): string {
  return (value / METRES[unit] ** POWERS[dimension]).toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
}

/** Such as "10.000 m", "861.113 ft²" or "90.00°". */
export function formatValue(value: number, dimension: Dimension, unit: Unit): string {
  if (dimension === 'angle') return `${inUnit(value, dimension, unit, 2)}°`;
  return `${inUnit(value, dimension, unit, 3)} ${symbolOf(dimension, unit)}`;
}

const lengthLabel = ({ kind, lock }: Placed): string | undefined =>
  kind === 'offset' ? 'From plane' : kind === 'distance' && lock ? `Along ${lock.toUpperCase()}` : undefined;

/** Every result as people read it, the main one first. */
export function describeResults(measurement: Placed, unit: Unit): { label: string; text: string }[] {
  return Object.entries(resultsOf(measurement)).map(([quantity, value]) => {
    const { label, dimension } = QUANTITIES[quantity as Quantity];
    return {
      label: (quantity === 'length' && lengthLabel(measurement)) || label,
      text: formatValue(value, dimension, unit),
    };
  });
}

/** One short line, for a label in a view. Empty while there is nothing to say. */
export function summaryOf(measurement: Placed, unit: Unit): string {
  const texts = describeResults(measurement, unit).map(({ text }) => text);
  const { kind, lock } = measurement;
  const sign = kind === 'diameter' ? 'Ø ' : kind === 'distance' && lock ? `Δ${lock.toUpperCase()} ` : '';
  return texts.length > 0 ? sign + texts.slice(0, kind === 'point' ? 3 : 1).join(', ') : '';
}
