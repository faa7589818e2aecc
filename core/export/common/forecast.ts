// What can be said of an output before any record is read: whether it can be written, and about how large it gets.
import { attributesOf, PHOTO_ATTRIBUTE } from '../../scan/attributes/pure/attributes.ts';
import { enclosingBox, sizeOf, type Box } from '../../scan/box.ts';
import { bytesPerValue, isFloat, type Field } from '../../scan/field.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { ExportOptions } from './options.ts';

/** What a project knows of a station. */
export interface Outline extends Pick<ScanHeader, 'records' | 'grid' | 'fields'> {
  points: number;
  bounds: Box | null;
  /** It has a grid, or is about to get one. */
  gridded: boolean;
  /** Nothing tells where its scanner stood. */
  scannerless: boolean;
  photos: number;
  photoBytes: number;
  placedPhotos: boolean;
}

interface Need {
  /** Completes "These stations have". */
  lack: string;
  isMet(station: Outline, options: ExportOptions): boolean;
  /** Recovering the grid meets it. */
  regrid?: true;
}

const hasGrid = ({ gridded }: Outline, { regrid, viewpoint, angularStep }: ExportOptions): boolean =>
  gridded || Boolean(regrid || viewpoint || angularStep);

function hasAttributes(station: Outline, options: ExportOptions): boolean {
  const ids = attributesOf(station).map(({ id }) => id);
  if (station.placedPhotos) ids.push(PHOTO_ATTRIBUTE.id, ...(options.colorFromPhotos ? ['color'] : []));
  if (hasGrid(station, options)) ids.push('normal', 'rowIndex', 'columnIndex');
  return options.attribute?.every((id) => ids.includes(id)) ?? true;
}

export const NEEDS = {
  grid: { lack: 'no grid', isMet: hasGrid, regrid: true },
  scanner: {
    lack: 'neither a grid nor a scanner position',
    isMet: (station, options) => !station.scannerless || hasGrid(station, options),
    regrid: true,
  },
  points: { lack: 'no points', isMet: ({ points }) => points > 0 },
  photos: { lack: 'no photos', isMet: ({ photos }) => photos > 0 },
  placedPhotos: { lack: 'no photos that can be laid over the points', isMet: ({ placedPhotos }) => placedPhotos },
  attributes: { lack: 'not all of the chosen attributes', isMet: hasAttributes },
} satisfies Record<string, Need>;

export type NeedId = keyof typeof NEEDS;

/** Bytes of one output, before cleaning. The figures come from the sample site and from real scans. */
export type Estimate = (stations: readonly Outline[], options: ExportOptions) => number;

export const eachStation =
  (bytes: (station: Outline, options: ExportOptions) => number): Estimate =>
  (stations, options) =>
    stations.reduce((sum, station) => sum + bytes(station, options), 0);

export const cellsOf = ({ grid, records }: Outline): number => (grid ? grid.columns * grid.rows : records);

/** In an image, an empty cell costs about a fifth of a full one. */
export const fullCells = (station: Outline): number =>
  station.points + 0.2 * Math.max(0, cellsOf(station) - station.points);

function bitsOf({ storage, minimum, maximum }: Field): number {
  const span = isFloat(storage) ? NaN : Number(maximum) - Number(minimum);
  return span >= 0 ? Math.ceil(Math.log2(span + 1)) : 8 * bytesPerValue(storage);
}

/** Of the records with no bit wasted, as E57 stores them. */
export const packedBytes = ({ records, fields }: Outline): number =>
  (records * fields.reduce((sum, field) => sum + bitsOf(field), 0)) / 8;

const POSITION = /^([xyz]|range|azimuth|elevation|invalid|sphericalInvalid)$/;

/** Of one point's fields besides its position. Scaled integers count as floats. */
export const attributeBytes = ({ fields }: Outline): number =>
  fields
    .filter(({ role }) => !POSITION.test(role ?? ''))
    .reduce((sum, { storage, scale }) => sum + (scale === undefined ? bytesPerValue(storage) : 8), 0);

/** A filled pixel of colours, and one of a single value. */
const PIXEL_BYTES: Record<string, number[]> = { png: [1.6, 0.8], jpg: [0.4, 0.2], tif: [2, 3], exr: [13, 4] };

export function panoramaBytes(station: Outline, { format, attribute, projection, width }: ExportOptions): number {
  const pixels = projection === 'equirectangular' && width ? width ** 2 / 2 : fullCells(station);
  const ids =
    attribute ??
    attributesOf(station)
      .map(({ id }) => id)
      .slice(0, 1);
  return ids.reduce((sum, id) => sum + pixels * PIXEL_BYTES[format][/^(color|photo|normal)$/.test(id) ? 0 : 1], 0);
}

/** Of the ground that the stations cover, seen from above. */
export function groundPixels(stations: readonly Outline[], pixelSize: number): number {
  const box = enclosingBox(stations.map(({ bounds }) => bounds));
  const [width, depth] = box ? sizeOf(box) : [0, 0];
  return (width * depth) / pixelSize ** 2;
}
