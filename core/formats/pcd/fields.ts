import { distinctNames } from '../../base/names.ts';
import { PACKED_SHIFTS } from '../../scan/attributes/packed-color.ts';
import { bytesPerValue, type Field } from '../../scan/field.ts';
import { rolesOf } from '../../scan/field-names.ts';
import type { Member } from './header.ts';

/** Where a field's values are: the value `item` of a member, and for a channel of a packed colour its bits. */
export interface Slot {
  member: number;
  item: number;
  shift?: number;
}

export const isPadding = ({ name }: Member): boolean => name === '_';

export const bytesOfMember = ({ storage, count }: Member): number => bytesPerValue(storage) * count;

/** The sum of a measure of these members. */
export const total = (members: readonly Member[], measure: (member: Member) => number): number =>
  members.reduce((sum, member) => sum + measure(member), 0);

/** A member of several values becomes as many fields, and a packed colour its channels. */
export function fieldsOf(members: readonly Member[], isText: boolean): { fields: Field[]; slots: Map<string, Slot> } {
  const distinct = distinctNames();
  const hasColor = [...rolesOf(members.map(({ name }) => name)).values()].includes('red');
  const found = members.flatMap((each, member): [Field, Slot][] => {
    const { name, count } = each;
    if (isPadding(each)) return [];
    if (/^rgba?$/i.test(name) && count === 1 && bytesOfMember(each) === 4 && !hasColor) {
      return Object.entries(PACKED_SHIFTS)
        .slice(0, name.length)
        .map(([channel, shift]) => [
          { name: distinct(channel), storage: 'uint8' },
          { member, item: 0, shift },
        ]);
    }
    const storage = isText && each.storage === 'int64' ? 'float64' : each.storage;
    return Array.from({ length: count }, (_, item) => [
      { name: distinct(count > 1 ? `${name}_${item}` : name), storage },
      { member, item },
    ]);
  });
  const roles = rolesOf(found.map(([{ name }]) => name));
  const fields = found.map(([field]): Field => {
    const role = roles.get(field.name);
    return role && role !== 'row' && role !== 'column' ? { ...field, role } : field;
  });
  return { fields, slots: new Map(found.map(([{ name }, slot]) => [name, slot])) };
}
