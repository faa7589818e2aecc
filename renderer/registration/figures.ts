import { inUnit } from '../../core/project/measuring/units.ts';

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

export const metres = (length: number): string => inUnit(length, 'length', 'm', 3);

/** An error or a residual: in millimetres, until it is too large for those. */
export const deviation = (length: number): string =>
  Math.abs(length) < 1 ? `${inUnit(1000 * length, 'length', 'm', 1)} mm` : `${metres(length)} m`;

export const rootMeanSquare = (values: number[]): number => Math.hypot(...values) / Math.sqrt(values.length);
