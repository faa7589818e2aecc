import { locate, usage, type Place } from '../../base/errors.ts';
import { COLUMN_TYPES, isFloat } from '../../scan/field.ts';
import { evenOffsets } from '../../formats/ply/codec/columns.ts';
import {
  newArray,
  PLY_FORMATS,
  rowCount,
  TYPE_NAMES,
  type PlyArray,
  type PlyColumn,
  type PlyHeader,
  type PlyProperty,
  type PlyType,
} from '../../formats/ply/codec/model.ts';
import { requireNamed } from './names.ts';
import type { PlyColumnInput, PlyContent, PlyElementInput, PlyElementLayout } from './types.ts';

type Numbers = PlyArray | readonly number[];
type ListInput = Exclude<PlyColumnInput, Numbers>;

const TYPES = Object.keys(TYPE_NAMES) as PlyType[];

const isListInput = (input: PlyColumnInput): input is ListInput => !Array.isArray(input) && !ArrayBuffer.isView(input);

function typeOf(values: Numbers): PlyType {
  const type = Array.isArray(values) ? 'float64' : TYPES.find((each) => values instanceof COLUMN_TYPES[each]);
  if (type) return type;
  throw usage(`values must be an array of numbers, or a typed array of ${TYPES.join(', ')}`);
}

function offsetsOf(input: ListInput): Uint32Array {
  const { length: items } = input.values;
  if (!('offsets' in input)) {
    if (Number.isInteger(input.length) && input.length > 0 && items % input.length === 0)
      return evenOffsets(items / input.length, input.length);
    throw usage(`${items} values do not make lists of length ${input.length}`);
  }
  const offsets = Uint32Array.from(input.offsets);
  const rises = offsets.every((offset, at) => offset === input.offsets[at] && offset >= (offsets[at - 1] ?? 0));
  if (rises && offsets[offsets.length - 1] <= items) return offsets;
  throw usage('offsets must be whole numbers, one more than the rows, that never fall and stay within the values');
}

function inferred(name: string, input: PlyColumnInput): PlyProperty {
  if (!isListInput(input)) return { name, type: typeOf(input) };
  const short = offsetsOf(input).every((offset, at, offsets) => at === 0 || offset - offsets[at - 1] <= 0xff);
  return { name, type: typeOf(input.values), lengthType: short ? 'uint8' : 'int32' };
}

function converted(values: Numbers, type: PlyType, rowOf: (index: number) => number): PlyArray {
  if (typeOf(values) === type && !Array.isArray(values)) return values as PlyArray;
  const array = newArray(type, values.length);
  array.set(values);
  const misfit = isFloat(type) ? -1 : array.findIndex((value, at) => value !== values[at]);
  if (misfit >= 0) throw usage(`${values[misfit]} does not fit the type ${type}`, { row: rowOf(misfit) });
  return array;
}

function toColumn({ type, lengthType }: PlyProperty, input: PlyColumnInput | undefined, first: number): PlyColumn {
  if (input === undefined) throw usage('its column is missing');
  if (isListInput(input) !== (lengthType !== undefined))
    throw usage(`its column must ${lengthType ? '' : 'not '}be a list`);
  if (!isListInput(input)) return converted(input, type, (index) => first + index);
  const offsets = offsetsOf(input);
  return {
    values: converted(input.values, type, (index) => first + offsets.findIndex((end) => end > index) - 1),
    offsets,
  };
}

function within<T>(place: Place, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw locate(error, place);
  }
}

/** The declared properties, then one for each other column. */
export function propertiesOf({ name: element, columns, properties = [] }: PlyElementInput): PlyProperty[] {
  const declared = new Set(properties.map(({ name }) => name));
  const others = Object.keys(columns).filter((name) => !declared.has(name));
  return [
    ...properties,
    ...others.map((name) => within({ element, property: name }, () => inferred(name, columns[name]))),
  ];
}

/** A caller's columns in the order and the types of the properties. Errors count rows from `first`. */
export function columnsOf(
  { name: element, properties }: PlyElementLayout,
  inputs: Record<string, PlyColumnInput>,
  first = 0,
): { columns: PlyColumn[]; rows: number } {
  for (const name of Object.keys(inputs)) requireNamed(properties, name, 'property', { element });
  const given = new Map(Object.entries(inputs));
  const columns = properties.map((each) =>
    within({ element, property: each.name }, () => toColumn(each, given.get(each.name), first)),
  );
  const rows = columns.length > 0 ? rowCount(columns[0]) : 0;
  const odd = columns.findIndex((column) => rowCount(column) !== rows);
  if (odd < 0) return { columns, rows };
  const reason = `it has ${rowCount(columns[odd])} rows, and "${properties[0].name}" has ${rows}`;
  throw usage(reason, { element, property: properties[odd].name });
}

function checkNames(items: readonly { name: string }[], place: Place): void {
  const seen = new Set<string>();
  for (const { name } of items) {
    if (!/^[^\s\p{Cc}]+$/u.test(name ?? '')) throw usage(`the name "${name}" is not a single word`, place);
    if (seen.has(name)) throw usage(`the name "${name}" is used twice`, place);
    seen.add(name);
  }
}

function lines(texts: readonly string[] = []): string[] {
  const broken = texts.find((text) => /[\r\n]/.test(text));
  if (broken !== undefined) throw usage(`a comment must be a single line, and "${broken}" is not`);
  return [...texts];
}

/** A header whose counts are all 0. Refuses whatever would not read back as it was given. */
export function headerOf(content: PlyContent<PlyElementLayout>): PlyHeader {
  const { format = 'binary_little_endian' } = content;
  if (!PLY_FORMATS.includes(format)) throw usage(`the format must be one of ${PLY_FORMATS.join(', ')}`);
  checkNames(content.elements, {});
  const elements = content.elements.map(({ name: element, properties, comments }) => {
    checkNames(properties, { element });
    const odd = properties.find(({ type, lengthType = type }) => !TYPES.includes(type) || !TYPES.includes(lengthType));
    if (odd) throw usage(`its type must be one of ${TYPES.join(', ')}`, { element, property: odd.name });
    return { name: element, count: 0, properties: properties.map((each) => ({ ...each })), comments: lines(comments) };
  });
  return { format, comments: lines(content.comments), objInfo: lines(content.objInfo), elements };
}
