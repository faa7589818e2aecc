import type { TaskContext } from '../../base/jobs/task.ts';
import { clippedWarning } from '../../scan/attributes/value-ranges.ts';
import { realColumn } from '../../scan/field.ts';
import { pointFields, pointsOf } from '../../scan/points.ts';
import { readBand } from '../../scan/raster/band.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { EMPTY, MISS, type RasterWindow } from '../../scan/raster/window.ts';
import { columnOf } from '../../scan/scan.ts';
import { LF, POWERS_OF_TEN, SPACE } from '../../scan/text/characters.ts';
import { TextWriter } from '../../scan/text/writer.ts';
import { INTENSITY_AT } from './content.ts';
import type { NumberFormat } from './number-format.ts';

/** Some whole columns of the grid, which are rows of the transposed raster. */
export interface Band {
  raster: Raster;
  top: number;
  height: number;
  numberFormats: NumberFormat[];
  /** Misses whose coordinates are not finite keep them, as their PTX file had them. */
  verbatim: boolean;
}

/** What Cyclone writes for a cell without a return. */
const MISS_INTENSITY = 0.5;
/** The invalid state of a miss whose direction is known. */
const DIRECTION_ONLY = 1;
export const LIKELY_VALUE_BYTES = 8;
/** The shortest digits of a float32 above this could be over 0.03 mm from its value. */
const LARGEST_SHORT_SINGLE = 1024;

function coordinatesOf(band: Band, window: RasterWindow, context: TaskContext): Float64Array[] {
  const { x, y, z } = pointsOf(band.raster.fields, window);
  const stateField = pointFields(band.raster.fields).at(3);
  let blanked =
    stateField !== undefined && realColumn(stateField, columnOf(window, stateField)).includes(DIRECTION_ONLY);
  for (let i = 0; i < x.length; i++) {
    if (window.state[i] !== MISS || (x[i] === 0 && y[i] === 0 && z[i] === 0)) continue;
    const finite = Number.isFinite(x[i] + y[i] + z[i]);
    if (finite || !band.verbatim) x[i] = y[i] = z[i] = 0;
    blanked ||= finite;
  }
  if (blanked) context.warn('PTX writes every miss as 0 0 0; the directions that some misses have are dropped');
  return [x, y, z];
}

/** Brings real values to those that are written, in place. */
function prepare(
  values: Float64Array,
  { rescale, decimals, flag }: NumberFormat,
  position: number,
  window: RasterWindow,
  context: TaskContext,
): void {
  const { state } = window;
  const flags = flag ? realColumn(flag, columnOf(window, flag)) : [];
  for (let i = 0; i < flags.length; i++) if (flags[i] !== 0) values[i] = rescale?.[0][0] ?? 0;
  if (rescale) {
    const [[low, high], [, top]] = rescale;
    const factor = top / (high - low);
    const slack = top === 1 ? 1e-6 : 0.5;
    let clipped = false;
    for (let i = 0; i < values.length; i++) {
      const value = (values[i] - low) * factor;
      values[i] = value > 0 ? Math.min(top, value) : 0;
      if ((value < -slack || value > top + slack) && state[i] > MISS) clipped = true;
    }
    if (clipped) context.warn(clippedWarning(position === INTENSITY_AT ? 'intensity' : 'color', rescale[0]));
  }
  if (decimals !== undefined) {
    const power = POWERS_OF_TEN[decimals];
    for (let i = 0; i < values.length; i++) values[i] = Math.round(values[i] * power) / power + 0;
  }
  const empty = position === INTENSITY_AT ? MISS_INTENSITY : 0;
  for (let i = 0; i < values.length; i++) if (state[i] === EMPTY) values[i] = empty;
}

function writeLines(columns: Float64Array[], single: boolean[], lines: number): Uint8Array {
  const writer = new TextWriter(lines * columns.length * LIKELY_VALUE_BYTES);
  for (let line = 0; line < lines; line++) {
    for (let position = 0; position < columns.length; position++) {
      const value = columns[position][line];
      if (single[position] && Math.abs(value) < LARGEST_SHORT_SINGLE) writer.float32(value);
      else writer.number(value);
      writer.byte(position + 1 < columns.length ? SPACE : LF);
    }
  }
  return writer.bytes();
}

export function encode(band: Band, context: TaskContext): Uint8Array {
  const { raster, top, height, numberFormats } = band;
  const window = readBand(raster, top, height);
  const coordinates = coordinatesOf(band, window, context);
  const columns = numberFormats.map((numberFormat, position) => {
    const { field } = numberFormat;
    const values =
      coordinates[position] ??
      (field ? realColumn(field, columnOf(window, field)) : new Float64Array(window.records).fill(MISS_INTENSITY));
    prepare(values, numberFormat, position, window, context);
    return values;
  });
  const single = numberFormats.map(({ field, decimals }) => field?.storage === 'float32' && decimals === undefined);
  return writeLines(columns, single, window.records);
}
