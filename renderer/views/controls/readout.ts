import { inUnit, type Unit } from '../../../core/project/measuring/units.ts';
import { fieldsWithRoles, type Field } from '../../../core/scan/field.ts';
import { fieldLabel } from '../../state/wording.ts';
import type { Picked } from '../state.svelte.ts';

/** Where a point is, as captions and texts. */
export function placeRows({ row, column, position, range }: Picked, unit: Unit, decimals: number): [string, string][] {
  const rows: [string, string][] =
    row === null
      ? []
      : [
          ['Row', String(row)],
          ['Column', String(column)],
        ];
  if (!position || range === null) return [...rows, ['Range', 'no return']];
  const lengths = [...position, range].map((metres) => `${inUnit(metres, 'length', unit, decimals)} ${unit}`);
  return [...rows, ...['X', 'Y', 'Z', 'Range'].map((caption, at): [string, string] => [caption, lengths[at]])];
}

/** These show in other ways: as a place, as a colour, or by a value's absence. */
const SAID_OTHERWISE = /^([xyz]|range|azimuth|elevation|row|column|red|green|blue|normal.|.*invalid)$/i;

/** Whole numbers stay whole, and a time keeps its milliseconds. */
function rounded(text: string): string {
  const value = Number(text);
  if (!Number.isFinite(value) || Number.isInteger(value)) return text;
  return String(Number(Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(3)));
}

/** What else was measured at a point, with as many digits as mean something. */
export function valueRows(picked: Pick<Picked, 'fields'>, fields: readonly Field[]): [string, string][] {
  const texts = new Map(picked.fields);
  const textOf = ({ name }: Field): string => rounded(texts.get(name) ?? '');
  const flagged = (flag: Field['role']): boolean =>
    fields.some((field) => field.role === flag && Number(textOf(field)) !== 0);
  const color = fieldsWithRoles(fields, ['red', 'green', 'blue']);
  const rows = fields
    .filter(({ role }) => !SAID_OTHERWISE.test(role ?? ''))
    .map((field): [string, string] =>
      field.role === 'intensity'
        ? ['Intensity', flagged('intensityInvalid') ? 'none' : textOf(field)]
        : [fieldLabel(field), textOf(field)],
    );
  return color ? [['Colour', flagged('colorInvalid') ? 'none' : color.map(textOf).join(', ')], ...rows] : rows;
}
