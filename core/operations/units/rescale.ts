import type { TaskContext } from '../../base/jobs/task.ts';
import { isFloat, toExact, type Field, type Role } from '../../scan/field.ts';
import { readPart, type Derived } from '../../scan/parts.ts';
import type { Vector } from '../../scan/pose.ts';
import { columnOf, type Batch, type DecodeRequest } from '../../scan/scan.ts';

const AXES: Partial<Record<Role, number>> = { x: 0, y: 1, z: 2, range: 0 };

const factorOf = ({ role }: Field, factors: Vector): number => factors[(role && AXES[role]) ?? -1] ?? 1;

/** Integers keep their stored values and get another scale, so nothing is rounded. */
export function scaledField(field: Field, factors: Vector): Field {
  const factor = factorOf(field, factors);
  if (factor === 1) return field;
  if (!isFloat(field.storage))
    return { ...field, scale: (field.scale ?? 1) * factor, offset: (field.offset ?? 0) * factor };
  const scaled = { ...field };
  for (const end of ['minimum', 'maximum'] as const) {
    const limit = Number(field[end]) * factor;
    if (field[end] !== undefined) scaled[end] = toExact(field.storage === 'float32' ? Math.fround(limit) : limit);
  }
  return scaled;
}

export async function rescale({ input, wanted }: DecodeRequest<Derived<Vector>>, context: TaskContext): Promise<Batch> {
  const batch = await readPart(input.part, wanted, context);
  for (const field of wanted.filter(({ storage }) => isFloat(storage))) {
    const [values, factor] = [columnOf(batch, field) as Float32Array | Float64Array, factorOf(field, input.settings)];
    if (factor !== 1) for (let i = 0; i < values.length; i++) values[i] *= factor;
  }
  return batch;
}
