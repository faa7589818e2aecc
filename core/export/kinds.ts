import { usage } from '../base/errors.ts';
import { flagOf, OPTION_SPECS, optionProblem, type OptionName } from './common/option-specs.ts';
import { DEFAULT_OPTIONS, type ExportOptions, type KindId } from './common/options.ts';

export interface ExportKind {
  label: string;
  description: string;
  /** The first is the default. */
  formats: { id: string; label: string; extension: string }[];
  options: OptionName[];
  /** It writes images beside its main file, which could clash with another kind's. */
  hasCompanions?: true;
}

/** Options that change the scan before any exporter sees it. */
export const CLEANING_OPTIONS: OptionName[] = [
  'minRange',
  'maxRange',
  'minIntensity',
  'maxIntensity',
  'removeStray',
  'removeMixed',
  'colorFromPhotos',
  'ignoreEdits',
];

const format = (id: string, label: string, extension = `.${id}`): ExportKind['formats'][number] => ({
  id,
  label,
  extension,
});

/** What can be exported. The dialog, the command line and the library all read this table. */
export const EXPORT_KINDS: Record<KindId, ExportKind> = {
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
  },
  stack: {
    label: 'Image stack',
    description: 'A folder of images that turns back into the same scan',
    formats: [format('stack', 'Stack')],
    options: ['orientation', ...CLEANING_OPTIONS],
  },
  e57: {
    label: 'E57',
    description: 'Structured E57 with its grid, pose, metadata and photos',
    formats: [format('e57', 'E57')],
    options: ['merge', 'indexPacket', ...CLEANING_OPTIONS],
  },
  ptx: {
    label: 'PTX',
    description: 'Structured text with its grid and pose',
    formats: [format('ptx', 'PTX')],
    options: ['merge', ...CLEANING_OPTIONS],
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
  },
  mesh: {
    label: 'Mesh',
    description: 'The grid as triangles, with its panorama as texture',
    formats: [format('ply', 'PLY'), format('obj', 'OBJ'), format('glb', 'GLB')],
    options: ['frame', 'maxAngle', 'maxEdge', 'step', 'tolerance', ...CLEANING_OPTIONS],
    hasCompanions: true,
  },
  las: {
    label: 'LAS',
    description: 'LAS 1.4 in the project frame, with row and column as extra bytes',
    formats: [format('las', 'LAS 1.4')],
    options: ['merge', ...CLEANING_OPTIONS],
  },
  photos: {
    label: 'Photos',
    description: 'The embedded photos, byte for byte, with their poses as JSON',
    formats: [format('original', 'As stored', '.json')],
    options: [],
    hasCompanions: true,
  },
};

export const KIND_IDS = Object.keys(EXPORT_KINDS) as KindId[];

/** One thing to make of each station. This is what a preset stores. */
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
  for (const [least, greatest] of [
    ['minRange', 'maxRange'],
    ['minIntensity', 'maxIntensity'],
  ] as const) {
    if ((options[least] ?? -Infinity) <= (options[greatest] ?? Infinity)) continue;
    throw usage(`${flagOf(least)} must not be above ${flagOf(greatest)}`);
  }
  return options;
}
