import { COLORMAP_IDS } from '../../scan/attributes/pure/colormaps.ts';
import type { ExportOptions } from './options.ts';

export type OptionName = Exclude<keyof ExportOptions, 'format'>;

export type OptionSpec = {
  label: string;
  help: string;
  /** Whether the option has any effect, given the others. */
  applies?(options: ExportOptions): boolean;
} & (
  | { type: 'flag' }
  | { type: 'attributes' }
  | { type: 'choice'; choices: readonly string[] }
  | { type: 'number'; unit: string; min: number; max: number; integer?: true }
);

const forLooking = ({ format }: ExportOptions): boolean => format === 'png' || format === 'jpg';
const metres = { type: 'number', unit: 'metres', min: 0, max: 1e7 } as const;
const anyValue = { type: 'number', unit: 'value', min: -Infinity, max: Infinity } as const;

/** The dialog makes a control of each of these, and the command line a flag. */
export const OPTION_SPECS: Record<OptionName, OptionSpec> = {
  attribute: {
    type: 'attributes',
    label: 'Attributes',
    help: 'color (the default, else intensity), intensity, range, x, y, z, normal, photo, or any field',
  },
  projection: {
    type: 'choice',
    choices: ['grid', 'equirectangular'],
    label: 'Projection',
    help: 'one pixel a cell, or a 2:1 sphere for 360-degree viewers',
  },
  orientation: {
    type: 'choice',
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
    choices: COLORMAP_IDS,
    label: 'Colour map',
    help: 'colours for a single-valued attribute in PNG or JPEG',
    applies: forLooking,
  },
  stretch: {
    type: 'number',
    unit: 'percent',
    min: 0,
    max: 49,
    label: 'Stretch',
    help: 'share of the values clipped at each end in PNG or JPEG',
    applies: forLooking,
  },
  quality: {
    type: 'number',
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
    choices: ['project', 'scanner'],
    label: 'Frame',
    help: "coordinates with the station's pose applied, or as the scanner measured them",
  },
  merge: { type: 'flag', label: 'Merge stations', help: 'write one file for all stations' },
  tileSize: { ...metres, min: 0.001, label: 'Tile size', help: 'split the cloud into square tiles of this size' },
  indexPacket: {
    type: 'flag',
    label: 'Index packet',
    help: 'add the index packet that the standard asks for and some programs refuse',
  },
  maxAngle: {
    type: 'number',
    unit: 'degrees',
    min: 0,
    max: 90,
    label: 'Steepest face',
    help: 'cut faces that the scanner saw at a larger angle of incidence',
  },
  maxEdge: { ...metres, min: 1e-6, label: 'Longest edge', help: 'cut faces with a longer edge' },
  step: {
    type: 'number',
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
    help: 'merge faces while no point is further than this from the mesh',
  },
  minRange: { ...metres, label: 'Least range', help: 'remove points nearer to the scanner' },
  maxRange: { ...metres, label: 'Greatest range', help: 'remove points further from the scanner' },
  minIntensity: { ...anyValue, label: 'Least intensity', help: 'remove points with a lower intensity' },
  maxIntensity: { ...anyValue, label: 'Greatest intensity', help: 'remove points with a higher intensity' },
  removeStray: { type: 'flag', label: 'Remove stray points', help: 'remove points far from their grid neighbours' },
  removeMixed: { type: 'flag', label: 'Remove mixed edges', help: 'remove points that hang between two surfaces' },
  colorFromPhotos: { type: 'flag', label: 'Colour from photos', help: "colour the points from the station's photos" },
  ignoreEdits: { type: 'flag', label: 'Ignore edits', help: 'export without the cleaning kept in the project' },
};

/** `tileSize` is `--tile-size`. */
export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (upper) => `-${upper.toLowerCase()}`)}`;

/** What is wrong with a value, or null. */
export function optionProblem(spec: OptionSpec, value: unknown): string | null {
  switch (spec.type) {
    case 'flag':
      return typeof value === 'boolean' ? null : 'must be on or off';
    case 'attributes':
      return Array.isArray(value) && value.length > 0 && value.every((name) => name && typeof name === 'string')
        ? null
        : 'must name at least one attribute';
    case 'choice':
      return spec.choices.some((choice) => choice === value) ? null : `must be one of ${spec.choices.join(', ')}`;
    case 'number': {
      const isNumber = typeof value === 'number' && (spec.integer ? Number.isInteger : Number.isFinite)(value);
      if (isNumber && value >= spec.min && value <= spec.max) return null;
      const range = Number.isFinite(spec.min) ? ` from ${spec.min} to ${spec.max}` : '';
      return `must be a ${spec.integer ? 'whole ' : ''}number${range}`;
    }
  }
}
