import type { Job } from '../../base/jobs/job.ts';
import type { Field } from '../../scan/field.ts';
import { leavesOf, type MetadataStructure } from '../../scan/metadata.ts';
import type { Scan } from '../../scan/scan.ts';

/** What a format keeps of a scan. Of what is not named here, it keeps all. */
export interface Kept {
  format: string;
  fields?: readonly Field[];
  /** Matches the names that it has a place for. */
  metadata?: RegExp;
  fileMetadata?: RegExp;
  photos?: false;
  faces?: false;
}

/** These follow from the records, so nothing is lost with them. */
const DERIVED = /^((index|cartesian|spherical)Bounds|(intensity|color)Limits|pointGroupingSchemes)$/;
const MAX_LISTED = 12;

const listed = (names: string[]): string =>
  names.slice(0, MAX_LISTED).join(', ') + (names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '');

/** Warns of the fields, metadata, photos and faces that a format has no place for. */
export function warnOfLosses(scans: readonly Scan[], kept: Kept, job: Job): void {
  const drop = (what: string): void => job.warn(`${kept.format} has no place for ${what}`);
  const lost = ({ children }: MetadataStructure, keeps = /^/): string[] =>
    children.flatMap(([name, node]) =>
      DERIVED.test(name) || keeps.test(name) || leavesOf(node).next().done ? [] : name,
    );
  const headers = scans.map(({ header }) => header);
  const fields = headers.flatMap((header) =>
    header.fields.filter((field) => !field.implied && kept.fields?.includes(field) === false),
  );
  if (fields.length > 0) drop(`these fields, which are dropped: ${listed(fields.map((field) => field.name))}`);
  const metadata = headers.flatMap((header) => [
    ...lost(header.metadata, kept.metadata),
    ...lost(header.fileMetadata, kept.fileMetadata),
  ]);
  if (metadata.length > 0)
    job.note(`${kept.format} has no place for this metadata, which is dropped: ${listed([...new Set(metadata)])}`);
  if (kept.photos === false && headers.some(({ photos }) => photos.length > 0)) drop('photos; they are dropped');
  if (kept.faces === false && scans.some(({ surface }) => surface)) drop('faces and edges; they are dropped');
}
