// Changes to records that other readers of E57 need.
import { ScanfoldError } from '../../base/errors.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { fieldWithRole, isFloat, realColumn, ROLE_NAMES, type Column, type Field } from '../../scan/field.ts';
import { readPart, type Derived } from '../../scan/parts.ts';
import { pointFields, validityOf } from '../../scan/points.ts';
import { columnOf, type Batch, type DecodeRequest, type ScanHeader } from '../../scan/scan.ts';

/** The invalid state of a record that has no direction either. */
const NO_RETURN = 2;

/** libE57Format refuses a file whose rows, columns or returns are not plain integers. */
export function withIntegerIndices({ fields, grid }: ScanHeader): Field[] {
  const limits: Record<string, number[] | undefined> = {
    row: grid ? [grid.firstRow, grid.firstRow + grid.rows - 1] : [0, 0xffff],
    column: grid ? [grid.firstColumn, grid.firstColumn + grid.columns - 1] : [0, 0xffff],
    returnIndex: [0, 0xff],
    returnCount: [0, 0xff],
  };
  return fields.map((field) => {
    const { name, role, storage, scale } = field;
    const [minimum, maximum] = limits[role ?? ''] ?? [];
    if (minimum === undefined || (!isFloat(storage) && scale === undefined)) return field;
    return { name, role, storage: Math.max(-minimum, maximum) < 2 ** 31 ? 'int32' : 'int64', minimum, maximum };
  });
}

const stateRole = (fields: readonly Field[]): 'invalid' | 'sphericalInvalid' =>
  pointFields(fields)[0].role === 'range' ? 'sphericalInvalid' : 'invalid';

/** With an invalid state that can mark every miss. It takes no fewer bits than before. */
export function withMarkedMisses(fields: readonly Field[]): Field[] {
  const role = stateRole(fields);
  const own = fieldWithRole(fields, role);
  if (own)
    return fields.map((field) =>
      field === own && Number(own.maximum) < NO_RETURN ? { ...own, maximum: NO_RETURN } : field,
    );
  let name: string = ROLE_NAMES[role];
  while (fields.some((field) => field.name === name)) name += '_';
  return [...fields, { name, role, storage: 'uint8', minimum: 0, maximum: NO_RETURN }];
}

export interface Conforming {
  fields: Field[];
  markMisses: boolean;
}

function integers(from: Field, to: Field, batch: Batch, context: TaskContext): Column {
  const real = realColumn(from, columnOf(batch, from));
  const whole = to.storage === 'int32' ? new Int32Array(real) : real.map(Math.trunc);
  const bad = real.findIndex((value, at) => value !== whole[at]);
  if (bad >= 0 && (to.role === 'row' || to.role === 'column')) {
    throw new ScanfoldError('damaged', `${real[bad]} is not a grid index`, {
      record: batch.first + bad,
      property: from.name,
    });
  }
  if (bad >= 0) context.warn(`E57 counts returns in whole numbers; other values of "${from.name}" are cut to those`);
  return whole instanceof Int32Array ? whole : BigInt64Array.from(whole, BigInt);
}

export async function conform({ input }: DecodeRequest<Derived<Conforming>>, context: TaskContext): Promise<Batch> {
  const { part, settings } = input;
  const batch = await readPart(part, part.fields, context);
  if (settings.markMisses) {
    const { valid } = validityOf(part.fields, batch);
    const { name } = pointFields(settings.fields)[3];
    const states = batch.columns.get(name) ?? new Uint8Array(batch.records);
    const miss = states instanceof BigInt64Array ? BigInt(NO_RETURN) : NO_RETURN;
    for (let i = valid.indexOf(0); i >= 0; i = valid.indexOf(0, i + 1)) if (!states[i]) states[i] = miss;
    batch.columns.set(name, states);
  }
  part.fields.forEach((from, at) => {
    const to = settings.fields[at];
    if (from.storage !== to.storage || from.scale !== to.scale)
      batch.columns.set(to.name, integers(from, to, batch, context));
  });
  return batch;
}
