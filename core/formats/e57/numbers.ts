import { ScanfoldError } from '../../base/errors.ts';
import { toExact, type Exact } from '../../scan/field.ts';
import type { XmlElement } from './xml-reader.ts';

export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;

/** Writers that follow the system's locale have used a decimal comma. */
const DECIMAL = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
/** As C libraries print them, Microsoft's included. */
const INFINITE = /^[-+]?(inf(inity)?|1[.,]#inf.*)$/i;
const NOT_A_NUMBER = /^[-+]?([qs]?nan(\(.*\))?|1[.,]#(ind|[qs]nan).*)$/i;

/** `attribute` names where a number stands; null is the element's text. Empty means 0. */
type Attribute = string | null;

const textOf = (element: XmlElement, attribute: Attribute): string =>
  (attribute === null ? element.text : (element.attributes[attribute] ?? '')).trim() || '0';

function notA(kind: string, element: XmlElement, attribute: Attribute): ScanfoldError {
  const reason = `its ${attribute ?? 'value'} "${textOf(element, attribute).slice(0, 40)}" is not ${kind}`;
  return new ScanfoldError('damaged', reason, { element: element.name });
}

export function floatOf(element: XmlElement, attribute: Attribute): number {
  const text = textOf(element, attribute);
  if (DECIMAL.test(text)) return Number(text.replace(',', '.'));
  if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (NOT_A_NUMBER.test(text)) return NaN;
  throw notA('a number', element, attribute);
}

export function integerOf(element: XmlElement, attribute: Attribute): bigint {
  const digits = /^([-+]?\d{1,40})(\.0*)?$/.exec(textOf(element, attribute))?.[1];
  const value = digits === undefined ? null : BigInt(digits);
  if (value === null || value < INT64_MIN || value > INT64_MAX) throw notA('a 64-bit integer', element, attribute);
  return value;
}

/** An offset, length or count, which must be present. */
export function sizeOf(element: XmlElement, attribute: string): number {
  if (element.attributes[attribute] === undefined) {
    throw new ScanfoldError('damaged', `it has no ${attribute}`, { element: element.name });
  }
  const value = Number(integerOf(element, attribute));
  if (value < 0) throw notA('zero or more', element, attribute);
  return value;
}

export interface NumberTraits {
  minimum?: Exact;
  maximum?: Exact;
  scale?: number;
  offset?: number;
}

/** The limits that a numeric element declares, and the scale and offset of a scaled integer. */
export function traitsOf(element: XmlElement): NumberTraits {
  const { attributes } = element;
  const parse = attributes.type === 'Float' ? floatOf : integerOf;
  const traits: NumberTraits = {};
  for (const limit of ['minimum', 'maximum'] as const) {
    if (attributes[limit] !== undefined) traits[limit] = toExact(parse(element, limit));
  }
  if (attributes.type !== 'ScaledInteger') return traits;
  const finite = (attribute: string, absent: number): number => {
    const value = attributes[attribute] === undefined ? absent : floatOf(element, attribute);
    if (!Number.isFinite(value)) throw notA('finite', element, attribute);
    return value || 0;
  };
  return { ...traits, scale: finite('scale', 1), offset: finite('offset', 0) };
}

export function isSingle({ name, attributes: { precision = 'double' } }: XmlElement): boolean {
  if (precision === 'single' || precision === 'double') return precision === 'single';
  throw new ScanfoldError('damaged', 'its precision is neither single nor double', { element: name });
}
