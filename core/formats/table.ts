import type { SourceRef } from '../base/io/source.ts';
import type { Job } from '../base/jobs/job.ts';
import type { ScanFile } from '../scan/scan.ts';

export interface Format {
  label: string;
  extensions: string[];
  /** For the installers' file associations. A stack, being a folder, has none. */
  mime?: string;
  /** Matches the start of a file as text, whatever the file is called. */
  signature: RegExp;
  /** `open` reads headers only. For a stack, `source` is its stack.json. */
  load(): Promise<{ open(source: SourceRef, job: Job): Promise<ScanFile> }>;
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
  stack: {
    label: 'Image stack',
    extensions: [STACK_EXTENSION],
    signature: /^\s*\{\s*"format"\s*:\s*"scanfold-stack"/,
    load: () => import('./stack/open.ts'),
  },
} satisfies Record<string, Format>;

export const FILE_FORMATS = Object.values<Format>(FORMATS).filter((format) => format !== FORMATS.stack);
export const SCAN_EXTENSIONS = Object.values(FORMATS).flatMap(({ extensions }) => extensions);
/** For messages: "E57, PTX or PLY". */
export const FORMAT_NAMES = FILE_FORMATS.map(({ label }) => label)
  .join(', ')
  .replace(/, (?!.*, )/, ' or ');
