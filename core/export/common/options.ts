import { defaultsOf, METRES, type OptionSpec, type OptionSpecs, type ValuesOf } from '../../base/options.ts';
import { COLORMAP_IDS } from '../../scan/attributes/pure/colormaps.ts';
import { isCrsText } from '../../scan/crs/wkt.ts';
import { FLAG_SPECS, type FlagValues } from '../../operations/table.ts';

const forLooking: OptionSpec['applies'] = ({ format }) => format === 'png' || format === 'jpg';
const HEIGHT = { ...METRES, min: -METRES.max };

const OWN_SPECS = {
  attribute: {
    type: 'attributes',
    label: 'Attributes',
    help: 'color (the default, else intensity), intensity, range, x, y, z, normal, photo, or any field; for ortho: color, intensity, depth',
  },
  projection: {
    type: 'choice',
    default: 'grid',
    choices: ['grid', 'equirectangular'],
    label: 'Projection',
    help: 'one pixel a cell, or a 2:1 sphere for 360-degree viewers',
  },
  orientation: {
    type: 'choice',
    default: 'upright',
    choices: ['upright', 'index'],
    label: 'Orientation',
    help: 'as seen from the scanner, or with x = column and y = row',
    applies: ({ projection }) => projection === 'grid',
  },
  width: {
    type: 'number',
    unit: 'pixels',
    min: 2,
    max: 65534,
    integer: true,
    label: 'Width',
    help: "width of an equirectangular image; the scan's own resolution by default",
    applies: ({ projection }) => projection === 'equirectangular',
  },
  colormap: {
    type: 'choice',
    choices: COLORMAP_IDS as readonly string[],
    label: 'Colour map',
    help: 'colours for a single-valued attribute in PNG or JPEG',
    applies: forLooking,
  },
  stretch: {
    type: 'number',
    default: 1,
    unit: 'percent',
    min: 0,
    max: 49,
    label: 'Stretch',
    help: 'share of the values clipped at each end in PNG or JPEG',
    applies: forLooking,
  },
  quality: {
    type: 'number',
    default: 90,
    unit: 'percent',
    min: 1,
    max: 100,
    integer: true,
    label: 'Quality',
    help: 'JPEG quality',
    applies: ({ format }) => format === 'jpg',
  },
  frame: {
    type: 'choice',
    default: 'project',
    choices: ['project', 'scanner'],
    label: 'Frame',
    help: "coordinates with the station's pose applied, or as the scanner measured them",
  },
  merge: { type: 'flag', label: 'Merge stations', help: 'write one file for all stations' },
  tileSize: { ...METRES, min: 0.001, label: 'Tile size', help: 'split the cloud into square tiles of this size' },
  crs: {
    type: 'textFile',
    label: 'CRS',
    help: 'WKT, such as a .prj file, for stations that name no coordinate system',
    problem: (text: string) => (isCrsText(text) ? null : 'must hold a coordinate system as WKT'),
  },
  indexPacket: {
    type: 'flag',
    label: 'Index packet',
    help: 'add the index packet that the standard asks for and some programs refuse',
  },
  maxAngle: {
    type: 'number',
    default: 85,
    unit: 'degrees',
    min: 0,
    max: 90,
    label: 'Steepest face',
    help: 'cut faces that the scanner saw at a larger angle of incidence',
  },
  maxEdge: { ...METRES, min: 1e-6, label: 'Longest edge', help: 'cut faces with a longer edge' },
  step: {
    type: 'number',
    default: 1,
    unit: 'cells',
    min: 1,
    max: 4096,
    integer: true,
    label: 'Step',
    help: 'use every Nth row and column',
  },
  tolerance: {
    type: 'number',
    unit: 'mm',
    min: 0,
    max: 1e6,
    label: 'Simplify',
    help: 'simplify while no point is further than this from the mesh or the lines',
  },
  view: {
    type: 'choice',
    default: 'top',
    choices: ['top', 'front', 'right', 'back', 'left'],
    label: 'View',
    help: 'from above, or from a side; the front view looks along +Y',
  },
  heading: {
    type: 'number',
    unit: 'degrees',
    min: -360,
    max: 360,
    label: 'Turn the view',
    help: "turn the view anticlockwise; a side view and a PDF follow the crop's heading by default",
  },
  height: {
    ...HEIGHT,
    label: 'Height',
    help: 'project height of a horizontal section; 1.2 m above the floor by default',
    applies: ({ view }) => view === 'top',
  },
  through: {
    type: 'point',
    label: 'Through',
    help: 'a point of a vertical section; the middle of the crop or the site by default',
    applies: ({ view }) => view !== 'top',
  },
  pixelSize: {
    ...METRES,
    min: 1e-6,
    label: 'Pixel size',
    help: 'the side of a pixel on the site; to suit the spacing of the points by default',
    applies: ({ format }) => format === 'png' || format === 'tif',
  },
  paper: {
    type: 'choice',
    default: 'a3',
    choices: ['a4', 'a3', 'a2', 'a1', 'a0', 'letter', 'tabloid', 'arch-d'],
    label: 'Paper',
    help: 'size of the sheet',
    applies: ({ format }) => format === 'pdf',
  },
  scale: {
    type: 'number',
    unit: 'times',
    min: 1,
    max: 1e6,
    integer: true,
    label: 'Scale 1 to',
    help: '100 for a sheet at 1:100; the largest round scale that fits by default',
    applies: ({ format }) => format === 'pdf',
  },
  labelUnit: {
    type: 'choice',
    default: 'm',
    choices: ['m', 'ft'],
    label: 'Label in',
    help: 'unit of the dimensions and the scale bar',
  },
  stationSize: {
    type: 'number',
    default: 5,
    unit: 'MB',
    min: 2,
    max: 20,
    label: 'Size of a station',
    help: 'the most that a visitor loads for one station',
  },
  faceSize: {
    type: 'number',
    unit: 'pixels',
    min: 16,
    max: 4096,
    integer: true,
    label: 'Image size',
    help: "the side of each image; the station's own resolution by default, up to 1600",
  },
  maxPoints: {
    type: 'number',
    default: 500_000,
    unit: 'points',
    min: 100,
    max: 2_000_000,
    integer: true,
    label: 'Most points',
    help: 'thin the cloud of all stations evenly to no more than this',
  },
  ignoreEdits: { type: 'flag', label: 'Ignore edits', help: 'export without the cleaning kept in the project' },
} as const satisfies OptionSpecs;

/** Every option of every export, with defaults filled in. `format` is one of the kind's formats. */
export type ExportOptions = { format: string } & ValuesOf<typeof OWN_SPECS> & FlagValues;
export type OptionName = Exclude<keyof ExportOptions, 'format'>;

/** The dialog makes a control of each of these, and the command line a flag. */
export const OPTION_SPECS: Record<OptionName, OptionSpec> = { ...OWN_SPECS, ...FLAG_SPECS };
export const DEFAULT_OPTIONS = defaultsOf(OPTION_SPECS) as Omit<ExportOptions, 'format'>;
