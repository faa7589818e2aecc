import { ScanfoldError, type Place } from '../../base/errors.ts';

/** Looks an element or property up. The error lists those that there are. */
export function requireNamed<T extends { name: string }>(
  items: readonly T[],
  name: string,
  what: string,
  place?: Place,
): T {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  const others = items.map((item) => item.name).join(', ') || 'none';
  throw new ScanfoldError('usage', `there is no ${what} "${name}"; there are: ${others}`, place);
}
