// Fields beyond those of a point format, and the record that describes them.
import { ScanfoldError } from '../../base/errors.ts';
import { bytesPerValue, isFloat, toExact, type Exact, type Field, type Storage } from '../../scan/field.ts';
import { nodeAt, OWN_PREFIX, stringAt, structure, type MetadataNode } from '../../scan/metadata.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { Member } from './members.ts';
import { textAt } from './read-header.ts';

/** What a descriptor says that a field has no place for. */
export interface ExtraTraits {
  description?: string;
  /** The stored value that means none. */
  noData?: Exact;
  /** Of 64 bits, which are held as signed. */
  unsigned?: boolean;
}

export type Extra = Member & ExtraTraits;

export const EXTRAS_NODE = `${OWN_PREFIX}:extraBytes`;
export const DESCRIPTOR_BYTES = 192;
export const NAME_BYTES = 32;
const MAX_FIELDS = 1024;
const AT = { type: 2, options: 3, name: 4, noData: 40, scale: 112, offset: 136, description: 160 };
const HAS = { noData: 1, scale: 8, offset: 16 };
/** Types 1 to 10. Those from 11 to 30 are the same in twos and threes. */
// prettier-ignore
const TYPES: Storage[] = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'int64', 'int64', 'float32', 'float64'];
const UINT64 = 7;

const plainBytes = (name: string, at: number, count: number): Extra[] =>
  Array.from({ length: count }, (_, n) => ({ field: { name: `${name}_${n}`, storage: 'uint8' }, at: at + n }));

function describedBy(descriptor: Buffer, at: number): Extra[] {
  const [type, options] = [descriptor[AT.type], descriptor[AT.options]];
  const name = textAt(descriptor, AT.name, NAME_BYTES) || 'extra';
  if (type === 0) return plainBytes(name, at, options);
  const [storage, count] = [TYPES[(type - 1) % 10], Math.ceil(type / 10)];
  return Array.from({ length: count }, (_, n): Extra => {
    const number = (key: 'scale' | 'offset'): number | undefined => {
      const value = descriptor.readDoubleLE(AT[key] + 8 * n);
      return options & HAS[key] && Number.isFinite(value) ? value : undefined;
    };
    const [scale, offset] = [number('scale') || 1, number('offset') || 0];
    const scaled = scale !== 1 || offset !== 0;
    const real = scaled && (storage === 'float32' || storage === 'float64') ? { stored: storage, scale, offset } : null;
    const noData = isFloat(storage)
      ? descriptor.readDoubleLE(AT.noData + 8 * n) * scale + offset
      : descriptor.readBigInt64LE(AT.noData + 8 * n);
    const field: Field = {
      name: count > 1 ? `${name}_${n}` : name,
      ...(real ? { storage: 'float64' } : { storage, ...(scaled && { scale, offset }) }),
    };
    return {
      field,
      at: at + n * bytesPerValue(storage),
      ...(real && { real }),
      description: textAt(descriptor, AT.description, NAME_BYTES) || undefined,
      noData: options & HAS.noData ? toExact(noData) : undefined,
      unsigned: type % 10 === UINT64,
    };
  });
}

export const endOf = ({ at, field, real }: Member): number => at + bytesPerValue(real?.stored ?? field.storage);

/** The fields between two places in a record. Bytes that nothing describes are a field each. */
export function readExtras(descriptors: Buffer, from: number, to: number, warnings: string[]): Extra[] {
  const extras: Extra[] = [];
  for (let at = 0; at + DESCRIPTOR_BYTES <= descriptors.length && from < to; at += DESCRIPTOR_BYTES) {
    const descriptor = descriptors.subarray(at, at + DESCRIPTOR_BYTES);
    const some = descriptor[AT.type] <= 3 * TYPES.length ? describedBy(descriptor, from) : null;
    const end = Math.max(from, ...(some ?? []).map(endOf));
    if (!some || end > to) {
      const fault = some ? 'do not fit in the records' : `have the unknown type ${descriptor[AT.type]}`;
      warnings.push(`the extra bytes "${textAt(descriptor, AT.name, NAME_BYTES)}" ${fault}; the rest are plain bytes`);
      break;
    }
    extras.push(...some);
    from = end;
  }
  const count = extras.length + to - from;
  if (count > MAX_FIELDS) throw new ScanfoldError('limit', `${count} extra fields are over the limit of ${MAX_FIELDS}`);
  return [...extras, ...plainBytes('extra', from, to - from)];
}

export function extraDescriptor({ field, description = '', noData, unsigned }: Omit<Extra, 'at'>): Buffer {
  const { name, storage, scale, offset = 0 } = field;
  const bytes = Buffer.alloc(DESCRIPTOR_BYTES);
  bytes[AT.type] = unsigned && storage === 'int64' ? UINT64 : TYPES.lastIndexOf(storage) + 1;
  bytes.write(name, AT.name, NAME_BYTES);
  bytes.write(description, AT.description, NAME_BYTES);
  if (noData !== undefined && (isFloat(storage) || /^-?\d+$/.test(String(noData)))) {
    bytes[AT.options] |= HAS.noData;
    if (isFloat(storage)) bytes.writeDoubleLE(Number(noData), AT.noData);
    else bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(noData)), AT.noData);
  }
  if (scale !== undefined) {
    bytes[AT.options] |= HAS.scale | HAS.offset;
    bytes.writeDoubleLE(scale, AT.scale);
    bytes.writeDoubleLE(offset, AT.offset);
  }
  return bytes;
}

const own = (name: string): string => `${OWN_PREFIX}:${name}`;

/** The traits as metadata, or nothing where no field has any. */
export function extrasNode(extras: readonly Extra[]): MetadataNode | undefined {
  const items = extras.flatMap(({ field, description, noData, unsigned }) => {
    const texts = Object.entries({ field: field.name, description, noData, type: unsigned ? 'uint64' : undefined });
    const given = texts.filter(([, value]) => value !== undefined);
    const children = given.map(([key, value]): [string, MetadataNode] => [
      own(key),
      { type: 'string', value: `${value}` },
    ]);
    return children.length > 1 ? structure(children) : [];
  });
  return items.length > 0 ? { type: 'vector', heterogeneous: true, items } : undefined;
}

export function traitsOf({ metadata }: ScanHeader, { name }: Field): ExtraTraits {
  const node = nodeAt(metadata, EXTRAS_NODE);
  const item = node?.type === 'vector' ? node.items.find((each) => stringAt(each, own('field')) === name) : undefined;
  const [description, noData, type] = ['description', 'noData', 'type'].map((key) => stringAt(item, own(key)));
  return { description, noData, unsigned: type === 'uint64' };
}
