import type { SourceRef } from '../base/io/source.ts';
import type { Job } from '../base/jobs/job.ts';
import type { ScanFile } from '../scan/scan.ts';

export interface Format {
  id: string;
  label: string;
  extension: string;
  /** Matches the start of a file as text, whatever the file is called. */
  signature: RegExp;
  /** `open` reads headers only. For a stack, `source` is its stack.json. */
  load(): Promise<{ open(source: SourceRef, job: Job): Promise<ScanFile> }>;
}

export const STACK_MANIFEST = 'stack.json';

/** The formats that can be read. What can be written is in core/export/kinds.ts. */
export const FORMATS = {
  e57: { id: 'e57', label: 'E57', extension: '.e57', signature: /^ASTM-E57/, load: () => import('./e57/open.ts') },
  ptx: {
    id: 'ptx',
    label: 'PTX',
    extension: '.ptx',
    signature: /^\s*\d+[ \t]*[\r\n]\s*\d+[ \t]*[\r\n]\s*[-+.,\d]\S*[ \t]+\S+[ \t]+\S+[ \t]*[\r\n]/,
    load: () => import('./ptx/open.ts'),
  },
  ply: { id: 'ply', label: 'PLY', extension: '.ply', signature: /^\s*ply\s/i, load: () => import('./ply/open.ts') },
  stack: {
    id: 'stack',
    label: 'Image stack',
    extension: '.stack',
    signature: /^\s*\{\s*"format"\s*:\s*"scanfold-stack"/,
    load: () => import('./stack/open.ts'),
  },
} satisfies Record<string, Format>;
