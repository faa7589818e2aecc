import type { SourceRef } from '../base/io/source.ts';
import type { Job } from '../base/jobs/job.ts';
import type { ScanFile } from '../scan/scan.ts';

/** What the user says of a file, in place of what its reader would guess. */
export interface ReadOptions {
  /** For PTS and delimited text: the meaning of each column, such as `x,y,z,skip,intensity`. */
  columns?: string;
}

export interface Format {
  label: string;
  extensions: string[];
  /** Those of many other files too. Such a file is read only when it is given by name, never as part of a folder. */
  commonExtensions?: string[];
  /** Often a second copy of the scans beside it, so a folder that holds those gives it only with `allFormats`. */
  secondary?: true;
  /** For the installers' file associations. A stack, being a folder, has none, nor has text, whose extensions are not ours to claim. */
  mime?: string;
  /** Matches the start of a file as text, whatever the file is called. */
  signature?: RegExp;
  /** `open` reads headers only. For a stack, `source` is its stack.json. */
  load(): Promise<{ open(source: SourceRef, job: Job, options: ReadOptions): Promise<ScanFile> }>;
}

export const STACK_EXTENSION = '.stack';
export const STACK_MANIFEST = 'stack.json';

/** The formats that can be read. What can be written is in core/export/kinds.ts. */
export const FORMATS = {
  e57: {
    label: 'E57',
    extensions: ['.e57'],
    mime: 'model/e57',
    signature: /^ASTM-E57/,
    load: () => import('./e57/open.ts'),
  },
  ptx: {
    label: 'PTX',
    extensions: ['.ptx'],
    mime: 'application/x-ptx',
    signature: /^\s*\d+[ \t]*[\r\n]\s*\d+[ \t]*[\r\n]\s*[-+.,\d]\S*[ \t]+\S+[ \t]+\S+[ \t]*[\r\n]/,
    load: () => import('./ptx/open.ts'),
  },
  ply: {
    label: 'PLY',
    extensions: ['.ply'],
    mime: 'application/x-ply',
    signature: /^\s*ply\s/i,
    load: () => import('./ply/open.ts'),
  },
  las: {
    label: 'LAS',
    extensions: ['.las'],
    secondary: true,
    mime: 'application/vnd.las',
    signature: /^LASF/,
    load: () => import('./las/open.ts'),
  },
  laz: {
    label: 'LAZ',
    extensions: ['.laz'],
    secondary: true,
    mime: 'application/vnd.laszip',
    load: () => import('./las/open.ts'),
  },
  pts: {
    label: 'PTS',
    extensions: ['.pts'],
    secondary: true,
    mime: 'application/x-pts',
    load: () => import('./text/open.ts'),
  },
  pcd: {
    label: 'PCD',
    extensions: ['.pcd'],
    secondary: true,
    mime: 'application/x-pcd',
    signature: /^\s*(#\s*\.PCD\b|(#.*[\r\n]\s*)*(VERSION .*[\r\n]\s*)?FIELDS .*[\r\n]\s*SIZE )/,
    load: () => import('./pcd/open.ts'),
  },
  text: {
    label: 'XYZ text',
    extensions: ['.xyz', '.asc', '.xyzi', '.xyzn', '.xyzrgb'],
    commonExtensions: ['.txt', '.csv', '.tsv'],
    secondary: true,
    load: () => import('./text/open.ts'),
  },
  stack: {
    label: 'Image stack',
    extensions: [STACK_EXTENSION],
    signature: /^\s*\{\s*"format"\s*:\s*"scanfold-stack"/,
    load: () => import('./stack/open.ts'),
  },
} satisfies Record<string, Format>;

export const FILE_FORMATS = Object.values<Format>(FORMATS).filter((format) => format !== FORMATS.stack);
export const extensionsOf = ({ extensions, commonExtensions = [] }: Format): string[] => [
  ...extensions,
  ...commonExtensions,
];
/** Those that mark a file as a scan. */
export const SCAN_EXTENSIONS = Object.values(FORMATS).flatMap(({ extensions }) => extensions);
export const SECONDARY_EXTENSIONS = FILE_FORMATS.flatMap(({ secondary, extensions }) => (secondary ? extensions : []));
/** For messages: "E57, PTX or PLY". */
export const FORMAT_NAMES = FILE_FORMATS.map(({ label }) => label)
  .join(', ')
  .replace(/, (?!.*, )/, ' or ');
