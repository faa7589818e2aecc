// What was done to an image stack since it was written.
import type { Scan } from './scan.ts';

export interface ImageEdit {
  /** From the stack's folder, with `/`. */
  file: string;
  /** How many cells differ. Null where the stack keeps no original of the image. */
  cells: number | null;
  /** Its lowest and highest real value, where there is no count. */
  range?: [number, number];
  /** The count comes from a sample, which a very small change can miss. */
  estimated?: true;
  /** The fields of an image that is new. */
  adds?: string[];
}

export interface ImageEdits {
  images: ImageEdit[];
  /** Files that changed and are no image of the grid: stack.json, and photos. */
  others: string[];
  /** Negative where misses have become points. */
  pointsRemoved: number;
  /** Misses are records too, and a point that is marked invalid stays one. */
  recordsRemoved: number;
  /** Points that changed values have made into misses could not be counted. */
  atLeast: boolean;
}

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function describeImage({ file, cells, estimated, adds, range }: ImageEdit): string {
  if (adds) return `${file} adds ${adds.length > 1 ? 'colour' : `the field "${adds[0]}"`}`;
  const values = range ? `, and now runs from ${range.map((value) => Number(value.toPrecision(6))).join(' to ')}` : '';
  if (cells === null) return `${file} changed${values} (the stack has no original to count its cells by)`;
  if (estimated && cells === 0) return `${file} changed in a few cells`;
  return `${file} changed in ${estimated ? 'about ' : ''}${counted(cells, 'cell')}`;
}

/** A phrase for each file, and last one for the points. */
export function listEdits({ images, others, pointsRemoved, recordsRemoved, atLeast }: ImageEdits): string[] {
  const misses = recordsRemoved - Math.max(0, pointsRemoved);
  const net = `${counted(Math.abs(pointsRemoved), 'point')} ${pointsRemoved < 0 ? 'added' : 'removed'}`;
  const points = !atLeast
    ? net
    : recordsRemoved === 0 && pointsRemoved === 0
      ? 'no records removed'
      : `at least ${net}`;
  return [
    ...images.map(describeImage),
    ...others.map((file) => `${file} changed`),
    misses > 0 ? `${points}, and ${counted(misses, 'record')} without a point removed` : points,
  ];
}

export const describeEdits = (edits: ImageEdits): string => `the stack was edited: ${listEdits(edits).join('; ')}`;

/** A stack's warnings tell of edits made or passed over, so they are shown even where other scans' are not. */
export const stackWarnings = ({ source, header }: Scan): string[] => (source.format === 'stack' ? header.warnings : []);
