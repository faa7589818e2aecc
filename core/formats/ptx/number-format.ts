import { COLOR_ROLES, NORMAL_ROLES } from '../../scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import type { ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { fieldsWithRoles, fieldWithRole, isFloat, type Field } from '../../scan/field.ts';
import { pointFields } from '../../scan/points.ts';

/** How one value of each line is written. Without `decimals` it takes the fewest digits that bring it back. */
export interface NumberFormat {
  /** Absent for coordinates that are computed, and for an intensity that the scan lacks. */
  field?: Field;
  /** Maps real values from the first range onto the second. */
  rescale?: [from: ValueRange, to: ValueRange];
  decimals?: number;
  /** Says which values are invalid. They are written as 0. */
  flag?: Field;
}

export interface LineFormat {
  values: NumberFormat[];
  warnings: string[];
}

/** A micrometre, or a millionth of the intensity scale. */
const ROUNDED_DECIMALS = 6;
const MAX_DECIMALS = 15;

const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) <= 1e-15 * Math.abs(value);

/** Enough decimals to tell apart values that are `step` apart. */
const decimalsFor = (step: number): number => Math.max(ROUNDED_DECIMALS, Math.ceil(-Math.log10(Math.abs(step))) + 1);

function plain(field: Field, warnings: string[]): NumberFormat {
  const { scale, offset = 0 } = field;
  if (scale === undefined) return { field };
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    if (isWhole(scale * 10 ** decimals) && isWhole(offset * 10 ** decimals)) return { field, decimals };
  }
  const decimals = decimalsFor(scale);
  if (!(decimals <= MAX_DECIMALS)) return { field };
  warnings.push(`${field.name} is rounded to ${decimals} decimals`);
  return { field, decimals };
}

function coordinates(fields: readonly Field[], warnings: string[]): NumberFormat[] {
  const [first, ...others] = pointFields(fields);
  if (first.role === 'x')
    return [first, others[0], fieldWithRole(fields, 'z')].map((axis) => (axis ? plain(axis, warnings) : {}));
  warnings.push('spherical coordinates are written as x, y and z, rounded to micrometres');
  return [0, 1, 2].map(() => ({ decimals: ROUNDED_DECIMALS }));
}

function unitIntensity(field: Field, range: ValueRange, warnings: string[]): NumberFormat {
  if (range[0] >= 0 && range[1] <= 1) return plain(field, warnings);
  const step = isFloat(field.storage) ? 1 : (field.scale ?? 1) / (range[1] - range[0]);
  const decimals = Math.min(MAX_DECIMALS, decimalsFor(step));
  warnings.push(`intensity from ${range[0]} to ${range[1]} is scaled to PTX's 0 to 1, with ${decimals} decimals`);
  return { field, rescale: [range, [0, 1]], decimals };
}

function byteColors(fields: Field[], range: ValueRange, warnings: string[]): NumberFormat[] {
  const areBytes =
    range[0] === 0 && range[1] === 255 && fields.every((field) => !isFloat(field.storage) && !field.scale);
  if (!areBytes)
    warnings.push(`colour from ${range[0]} to ${range[1]} is rounded to PTX's whole numbers from 0 to 255`);
  return fields.map((field) => ({ field, rescale: [range, [0, 255]], decimals: 0 }));
}

/**
 * With `valueRanges`, lines take the form that every PTX reader knows: intensity from 0 to 1, 8-bit colour, no normals.
 * Without, values stay as they are, for a scan that came from a PTX file.
 */
export function lineFormatOf(fields: readonly Field[], valueRanges: ValueRanges | null): LineFormat {
  const warnings: string[] = [];
  const values = coordinates(fields, warnings);
  const intensity = fieldWithRole(fields, 'intensity');
  const colors = fieldsWithRoles(fields, COLOR_ROLES);
  if (intensity) {
    values.push(
      valueRanges?.intensity
        ? {
            ...unitIntensity(intensity, valueRanges.intensity, warnings),
            flag: fieldWithRole(fields, 'intensityInvalid'),
          }
        : plain(intensity, warnings),
    );
  } else if (valueRanges || colors) {
    warnings.push('the scan has no intensity, which PTX needs; every point gets 0.5');
    values.push({});
  }
  if (colors && valueRanges?.color) {
    const flag = fieldWithRole(fields, 'colorInvalid');
    values.push(...byteColors(colors, valueRanges.color, warnings).map((format) => ({ ...format, flag })));
  } else if (colors) {
    values.push(
      ...[...colors, ...(fieldsWithRoles(fields, NORMAL_ROLES) ?? [])].map((field) => plain(field, warnings)),
    );
  }
  return { values, warnings };
}
