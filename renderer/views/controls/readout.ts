import { inUnit, type Unit } from '../../../core/project/measuring/units.ts';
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
