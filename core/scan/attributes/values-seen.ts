import type { TaskContext } from '../../base/jobs/task.ts';
import { isFloat, realColumn, type Column, type Field } from '../field.ts';
import { withPart } from '../parts.ts';
import { pointFields, tallyOf } from '../points.ts';
import { columnOf, type Batch, type Part } from '../scan.ts';
import { columnStatistics, combineStatistics, type FieldStatistics } from '../statistics.ts';
import type { Tally } from '../validity.ts';
import { requireAttribute } from './pure/attributes.ts';
import { attributeFields, shownRecords, storedFields } from './values.ts';

/** The attributes whose values lie on a scale from darkest to brightest. */
export type Scaled = 'color' | 'intensity';

/** Of the values that points have. Those of misses, and those flagged as invalid, say nothing about a scale. */
export type ValuesSeen = Partial<Record<Scaled, FieldStatistics & { whole: boolean }>>;

function onlyShown(column: Column, shown: Uint8Array): Column {
  const first = shown.indexOf(0);
  if (first < 0) return column;
  const kept = column.slice();
  let count = first;
  for (let i = first; i < shown.length; i++) if (shown[i]) kept[count++] = column[i];
  return kept.subarray(0, count);
}

function isWhole(field: Field, column: Column): boolean {
  if (!isFloat(field.storage) && field.scale === undefined) return true;
  const values = field.scale === undefined ? (column as Float64Array) : realColumn(field, column);
  for (let i = 0; i < values.length; i++) if (Math.floor(values[i]) < values[i]) return false;
  return true;
}

export function valuesIn(fields: Field[], batch: Batch, kinds: readonly Scaled[]): ValuesSeen {
  const seen: ValuesSeen = {};
  for (const kind of kinds) {
    const attribute = requireAttribute({ fields, grid: null }, kind);
    const shown = shownRecords(attribute, fields, batch);
    const channels = storedFields(attribute, fields) ?? [];
    const columns = channels.map((field) => onlyShown(columnOf(batch, field).subarray(0, batch.records), shown));
    seen[kind] = {
      ...combineStatistics(channels.map((field, at) => columnStatistics(field, columns[at]))),
      whole: kind === 'intensity' && isWhole(channels[0], columns[0]),
    };
  }
  return seen;
}

export function valuesSeen(
  { part, kinds }: { part: Part; kinds: Scaled[] },
  context: TaskContext,
): Promise<ValuesSeen & Tally> {
  const { fields } = part;
  const wanted = kinds.flatMap((kind) => attributeFields(requireAttribute({ fields, grid: null }, kind), fields));
  return withPart(part, [...wanted, ...pointFields(fields)], context, (batch) => ({
    ...valuesIn(fields, batch, kinds),
    ...tallyOf(fields, batch),
  }));
}

export function joinSeen(all: readonly ValuesSeen[]): ValuesSeen {
  const joined: ValuesSeen = {};
  for (const kind of ['color', 'intensity'] as const) {
    const each = all.flatMap((seen) => seen[kind] ?? []);
    if (each.length > 0) joined[kind] = { ...combineStatistics(each), whole: each.every(({ whole }) => whole) };
  }
  return joined;
}
