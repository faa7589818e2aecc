import { parse } from 'node:path';

/** The name of a scan whose file gives it none: the file's own, numbered when the file holds several. */
export function defaultScanName(path: string, index: number, count: number): string {
  const stem = parse(path).name;
  return count > 1 ? `${stem} ${index + 1}` : stem;
}
