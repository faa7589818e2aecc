import { fieldWithRole, INTEGER_RANGES, isFloat, type Field } from '../../scan/field.ts';

export type FieldPair = [a: Field, b: Field];

/** Pairs fields by what they mean, since formats name them differently, and the rest by name. */
export function pairFields(a: readonly Field[], b: readonly Field[]): { pairs: FieldPair[]; messages: string[] } {
  const pairs: FieldPair[] = [];
  const unpaired = new Set(b);
  const messages: string[] = [];
  for (const field of a) {
    const candidates = [...unpaired];
    const other =
      (field.role && fieldWithRole(candidates, field.role)) ?? candidates.find(({ name }) => name === field.name);
    if (other) {
      unpaired.delete(other);
      pairs.push([field, other]);
    } else if (!field.implied) messages.push(`field "${field.name}" is only in the first`);
  }
  for (const field of unpaired) if (!field.implied) messages.push(`field "${field.name}" is only in the second`);
  for (const [first, second] of pairs) {
    const [left, right] = [describeType(first), describeType(second)];
    if (left !== right && !first.implied && !second.implied) {
      messages.push(`field "${first.name}" is ${left} against ${right}`);
    }
  }
  return { pairs, messages };
}

/** Limits that are left out mean those of the type, so that spelling them out is no difference. */
function describeType({ storage, minimum, maximum, scale, offset = 0 }: Field): string {
  const [low, high] = isFloat(storage)
    ? []
    : storage === 'int64'
      ? [-(2n ** 63n), 2n ** 63n - 1n]
      : INTEGER_RANGES[storage as keyof typeof INTEGER_RANGES];
  const [from, to] = [minimum ?? low, maximum ?? high];
  const limits = from === undefined && to === undefined ? '' : ` from ${from ?? 'any'} to ${to ?? 'any'}`;
  const scaling = scale === undefined ? '' : ` times ${scale} plus ${offset}`;
  return `${isFloat(storage) ? storage : 'integer'}${limits}${scaling}`;
}
