import type { Field } from '../../scan/field.ts';
import { OWN_NAMESPACE, OWN_PREFIX } from '../../scan/metadata.ts';
import type { Scan } from '../../scan/scan.ts';
import { roleOf } from './prototype.ts';

const PREFIXED = `${OWN_PREFIX}:`;

/** The name that a field without a namespace is written with. */
export const withOwnPrefix = (name: string): string =>
  name.includes(':') || roleOf(name) || name === 'isTimeStampInvalid' ? name : PREFIXED + name;

/** What came unchanged from another program's E57 file goes back with the names it had, right or wrong. */
export const keepsBareNames = ({ changed, header }: Scan): boolean =>
  !changed && header.fileMetadata.children.length > 0 && header.namespaces[OWN_PREFIX] !== OWN_NAMESPACE;

/** Gives fields the names that they had before they were written. */
export function withoutOwnPrefix(streams: (Field | null)[], namespaces: Record<string, string>): (Field | null)[] {
  if (namespaces[OWN_PREFIX] !== OWN_NAMESPACE) return streams;
  const names = new Set(streams.map((field) => field?.name));
  return streams.map((field) => {
    if (!field?.name.startsWith(PREFIXED)) return field;
    const name = field.name.slice(PREFIXED.length);
    return names.has(name) || roleOf(name) ? field : { ...field, name };
  });
}
