import type { Job } from '../jobs/job.ts';
import type { Field } from '../scan/field.ts';
import { leavesOf } from '../scan/metadata.ts';
import type { Scan } from '../scan/scan.ts';

/** What a format of points keeps of a scan. */
export interface Kept {
  format: string;
  fields: readonly Field[];
  /** The names of the metadata that it has a place for. */
  metadata: readonly string[];
}

/** These follow from the records, so nothing is lost with them. */
const DERIVED = [
  'indexBounds',
  'cartesianBounds',
  'sphericalBounds',
  'intensityLimits',
  'colorLimits',
  'pointGroupingSchemes',
];
const MAX_LISTED = 12;

const listed = (names: string[]): string =>
  names.slice(0, MAX_LISTED).join(', ') + (names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '');

/** Warns of the fields, metadata, photos and faces that a format has no place for. */
export function warnOfLosses({ header, surface }: Scan, kept: Kept, job: Job): void {
  const drop = (what: string): void => job.warn(`${kept.format} has no place for ${what}`);
  const fields = header.fields.filter((field) => !field.implied && !kept.fields.includes(field));
  if (fields.length > 0) drop(`these fields, which are dropped: ${listed(fields.map((field) => field.name))}`);
  const metadata = header.metadata.children
    .filter(([name, node]) => !DERIVED.includes(name) && !kept.metadata.includes(name) && !leavesOf(node).next().done)
    .map(([name]) => name);
  if (metadata.length > 0) drop(`this metadata, which is dropped: ${listed(metadata)}`);
  if (header.photos.length > 0) drop('photos; they are dropped');
  if (surface) drop('faces and edges; they are dropped');
}
