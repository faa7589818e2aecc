import { usage } from '../base/errors.ts';
import { flagOf, optionProblem } from '../base/options.ts';
import { FLAG_SPECS, operationsOf } from '../operations/table.ts';
import type { Exporter } from './common/exporter.ts';
import {
  attributeBytes,
  cellsOf,
  eachStation,
  fullCells,
  groundPixels,
  NEEDS,
  packedBytes,
  panoramaBytes,
  type Estimate,
  type NeedId,
  type Outline,
} from './common/forecast.ts';
import { DEFAULT_OPTIONS, OPTION_SPECS, type ExportOptions, type OptionName } from './common/options.ts';
import { colmapBytes, tourBytes } from './surround/pure/sizes.ts';

export interface ExportKind {
  label: string;
  description: string;
  /** The first is the default. */
  formats: { id: string; label: string; extension: string }[];
  options: OptionName[];
  /** It writes images beside its main file, which could clash with another kind's. */
  hasCompanions?: true;
  /** It writes one output for all the stations. */
  site?: true;
  /** It needs whole faces: it cuts them at the crop itself, and is not thinned. */
  clips?: true;
  /** The only attributes that it shows. */
  attributes?: string[];
  /** What a station must have. The dialog says so beforehand, and leaves out those that lack it. */
  needs?(options: ExportOptions): NeedId[];
  bytes: Estimate;
  load(): Promise<Exporter>;
}

/** Options that change the scan before any exporter sees it. */
export const CLEANING_OPTIONS = [...Object.keys(FLAG_SPECS), 'ignoreEdits'] as OptionName[];

const format = (id: string, label: string, extension = `.${id}`): ExportKind['formats'][number] => ({
  id,
  label,
  extension,
});

const KINDS = {
  panorama: {
    label: 'Panorama',
    description: 'Any attribute as an image: PNG and JPEG to look at, TIFF and OpenEXR with real values',
    formats: [format('png', 'PNG'), format('jpg', 'JPEG'), format('tif', 'TIFF'), format('exr', 'OpenEXR')],
    options: [
      'attribute',
      'projection',
      'orientation',
      'width',
      'colormap',
      'stretch',
      'quality',
      'frame',
      ...CLEANING_OPTIONS,
    ],
    needs: ({ projection }) => [projection === 'grid' ? 'grid' : 'scanner', 'attributes'],
    bytes: eachStation(panoramaBytes),
    load: async () => (await import('./panorama/export.ts')).exportPanorama,
  },
  stack: {
    label: 'Image stack',
    description: 'A folder of images that turns back into the same scan',
    formats: [format('stack', 'Stack')],
    options: ['orientation', ...CLEANING_OPTIONS],
    needs: () => ['grid'],
    bytes: eachStation(
      (station) => (0.65 * packedBytes(station) * fullCells(station)) / (station.points || 1) + station.photoBytes,
    ),
    load: async () => (await import('./stack/export.ts')).exportStack,
  },
  e57: {
    label: 'E57',
    description: 'Structured E57 with its grid, pose, metadata and photos',
    formats: [format('e57', 'E57')],
    options: ['merge', 'indexPacket', ...CLEANING_OPTIONS],
    bytes: eachStation((station) => packedBytes(station) + station.photoBytes),
    load: async () => (await import('./e57/export.ts')).exportE57,
  },
  ptx: {
    label: 'PTX',
    description: 'Structured text with its grid and pose',
    formats: [format('ptx', 'PTX')],
    options: ['merge', ...CLEANING_OPTIONS],
    needs: () => ['grid'],
    bytes: eachStation((station) => 15 * cellsOf(station) + 33 * station.points),
    load: async () => (await import('./ptx/export.ts')).exportPtx,
  },
  ply: {
    label: 'PLY',
    description: 'Points with every field, row and column included',
    formats: [
      format('binary', 'Binary', '.ply'),
      format('big-endian', 'Big-endian', '.ply'),
      format('ascii', 'ASCII', '.ply'),
    ],
    options: ['frame', 'merge', 'tileSize', ...CLEANING_OPTIONS],
    bytes: eachStation(
      (station, { format }) => station.points * (24 + attributeBytes(station)) * (format === 'ascii' ? 2 : 1),
    ),
    load: async () => (await import('./ply/export.ts')).exportPly,
  },
  mesh: {
    label: 'Mesh',
    description: 'The grid as triangles, with its panorama as texture',
    formats: [format('ply', 'PLY'), format('obj', 'OBJ'), format('glb', 'GLB')],
    options: ['frame', 'maxAngle', 'maxEdge', 'step', 'tolerance', ...CLEANING_OPTIONS],
    hasCompanions: true,
    needs: () => ['grid'],
    bytes: eachStation(({ points }, { format, step }) => (points / step ** 2) * ({ ply: 108, obj: 182 }[format] ?? 56)),
    load: async () => (await import('./mesh/export.ts')).exportMesh,
  },
  las: {
    label: 'LAS',
    description: 'LAS 1.4 or compressed LAZ in the project frame, with row and column as extra bytes',
    formats: [format('las', 'LAS 1.4'), format('laz', 'LAZ')],
    options: ['merge', 'crs', ...CLEANING_OPTIONS],
    bytes: eachStation(
      (station, { format }) => station.points * (28 + attributeBytes(station)) * (format === 'laz' ? 0.17 : 1),
    ),
    load: async () => (await import('./las/export.ts')).exportLas,
  },
  photos: {
    label: 'Photos',
    description: 'The embedded photos, byte for byte, with their poses as JSON',
    formats: [format('original', 'As stored', '.json')],
    options: [],
    hasCompanions: true,
    needs: () => ['photos'],
    bytes: eachStation(({ photoBytes }) => photoBytes),
    load: async () => (await import('./photos/export.ts')).exportPhotos,
  },
  plan: {
    label: 'Plan or section',
    description: 'A horizontal or vertical section through all the stations, as lines',
    formats: [format('png', 'PNG'), format('pdf', 'PDF'), format('dxf', 'DXF')],
    options: [
      'view',
      'height',
      'through',
      'heading',
      'pixelSize',
      'paper',
      'scale',
      'labelUnit',
      'tolerance',
      ...CLEANING_OPTIONS,
    ],
    hasCompanions: true,
    site: true,
    clips: true,
    // Nearly all of a plan is blank.
    bytes: (stations, { format, pixelSize }) =>
      format === 'png' && pixelSize ? 0.02 * groundPixels(stations, pixelSize) : 20_000 + 5000 * stations.length,
    load: async () => (await import('./plan/export.ts')).exportPlan,
  },
  ortho: {
    label: 'Orthophoto',
    description: 'All the stations in one image that is true to scale, from above or of a facade',
    formats: [format('png', 'PNG'), format('tif', 'GeoTIFF')],
    options: ['attribute', 'view', 'heading', 'pixelSize', 'colormap', 'stretch', ...CLEANING_OPTIONS],
    attributes: ['color', 'intensity', 'depth'],
    hasCompanions: true,
    site: true,
    clips: true,
    bytes: (stations, { pixelSize, attribute }) =>
      (attribute?.length ?? 1) * (pixelSize ? groundPixels(stations, pixelSize) : 2e6),
    load: async () => (await import('./ortho/export.ts')).exportOrtho,
  },
  tour: {
    label: 'Tour',
    description: 'A web page to walk from station to station and measure, without a server',
    formats: [format('html', 'Web page', '.tour')],
    options: ['stationSize', ...CLEANING_OPTIONS],
    site: true,
    needs: () => ['points'],
    bytes: eachStation(tourBytes),
    load: async () => (await import('./tour/export.ts')).exportTour,
  },
  colmap: {
    label: 'COLMAP cameras',
    description: 'Six posed images a station and a thinned cloud, to train Gaussian splats',
    formats: [format('jpg', 'JPEG', '.colmap'), format('png', 'PNG', '.colmap')],
    options: ['faceSize', 'maxPoints', ...CLEANING_OPTIONS],
    site: true,
    needs: () => ['points'],
    bytes: colmapBytes,
    load: async () => (await import('./colmap/export.ts')).exportColmap,
  },
} satisfies Record<string, ExportKind>;

export type KindId = keyof typeof KINDS;

/** What can be exported. The dialog, the command line and the library all read this table. */
export const EXPORT_KINDS: Record<KindId, ExportKind> = KINDS;

export const KIND_IDS = Object.keys(EXPORT_KINDS) as KindId[];
/** Those that can hold several stations in one file. */
export const MERGING_KINDS = KIND_IDS.filter((id) => EXPORT_KINDS[id].options.includes('merge'));

/** One thing to make of each station, or of the site. This is what a preset stores. */
export interface OutputSpec {
  kind: KindId;
  options: Partial<ExportOptions>;
}

/** Fills in defaults, and throws a `usage` error for whatever is not valid. It trusts nothing in `output`. */
export function resolveOptions(output: OutputSpec): ExportOptions {
  if (!KIND_IDS.includes(output.kind)) throw usage(`the kind of export must be one of ${KIND_IDS.join(', ')}`);
  const kind = EXPORT_KINDS[output.kind];
  const { format = kind.formats[0].id, ...rest } = output.options;
  if (!kind.formats.some(({ id }) => id === format)) {
    throw usage(`--format for ${output.kind} must be one of ${kind.formats.map(({ id }) => id).join(', ')}`);
  }
  const given = Object.entries(rest).filter(([, value]) => value !== undefined) as [OptionName, unknown][];
  for (const [name, value] of given) {
    if (!kind.options.includes(name)) {
      if (value === DEFAULT_OPTIONS[name]) continue;
      throw usage(`${flagOf(name)} does not apply to ${output.kind}`);
    }
    const problem = optionProblem(OPTION_SPECS[name], value);
    if (problem) throw usage(`${flagOf(name)} ${problem}`);
  }
  const options: ExportOptions = { ...DEFAULT_OPTIONS, ...Object.fromEntries(given), format };
  if (kind.attributes && options.attribute?.some((id) => !kind.attributes?.includes(id)))
    throw usage(`--attribute for ${output.kind} must be one of ${kind.attributes.join(', ')}`);
  if (options.height !== undefined && (options.view !== 'top' || options.through))
    throw usage('--height is for --view top, in place of --through');
  // It refuses limits that cross.
  operationsOf(options);
  return options;
}

/** The first thing that a station lacks for an output, if any. */
export function unmetNeed(kind: KindId, options: ExportOptions, station: Outline): NeedId | undefined {
  const needs = EXPORT_KINDS[kind].needs?.(options) ?? [];
  return needs.find((need) => !NEEDS[need].isMet(station, options));
}

/** The options whose operations apply before the exporter sees the scans. */
export const cleaningOf = (kind: KindId, options: ExportOptions): ExportOptions =>
  EXPORT_KINDS[kind].clips ? { ...options, crop: undefined, cropHeading: undefined, spacing: undefined } : options;
