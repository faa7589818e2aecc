/** `usage` is a request that cannot be met as asked; the others but `cancelled` are faults of a file or the machine. */
export type ErrorKind = 'damaged' | 'unsupported' | 'limit' | 'io' | 'usage' | 'cancelled';

/** Where a fault lies. Lines count from 1; pages, rows and records from 0. */
export interface Place {
  file?: string;
  scan?: string;
  page?: number;
  line?: number;
  element?: string;
  row?: number;
  record?: number;
  property?: string;
}

const PLACE_ORDER = ['scan', 'page', 'line', 'element', 'row', 'record', 'property'] as const;

/** Names come from files, and must not break a one-line message, steer a terminal or turn the text around. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (control) => {
    const code = control.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, '0')}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** `file: scan "A", line 3: reason`, on one line. */
export function located(reason: string, place: Place): string {
  const within = PLACE_ORDER.filter((key) => place[key] !== undefined).map((key) =>
    typeof place[key] === 'string' ? `${key} "${place[key]}"` : `${key} ${place[key]}`,
  );
  return printable([place.file, within.join(', '), reason].filter(Boolean).join(': '));
}

export class ScanfoldError extends Error {
  override readonly name = 'ScanfoldError';
  readonly kind: ErrorKind;
  readonly reason: string;
  readonly place: Place;

  constructor(kind: ErrorKind, reason: string, place: Place = {}) {
    super(located(reason, place));
    this.kind = kind;
    this.reason = reason;
    this.place = place;
  }
}

const SYSTEM_REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EBUSY: 'another program is using it',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'it is a folder, not a file',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is too large for this disk',
  EROFS: 'the disk is read-only',
  ENAMETOOLONG: 'the path is too long',
  EIO: 'the disk reported an error',
};

/** Matches a path in a job's scratch folder, as io/temporary.ts names it. The user knows only the folder above. */
const IN_SCRATCH = /^(.*)[\\/]\.scanfold-tmp-\w*-\d+-scratch-/s;

/** Adds what the caller knows of the place, and classes system errors. Anything else is a bug and stays as it is. */
export function locate(error: unknown, place: Place = {}): unknown {
  if (error instanceof ScanfoldError) {
    if (error.kind === 'cancelled') return error;
    const elsewhere = error.place.file !== undefined && place.file !== undefined && error.place.file !== place.file;
    return elsewhere ? error : new ScanfoldError(error.kind, error.reason, { ...place, ...error.place });
  }
  if (error instanceof Error && 'syscall' in error && 'code' in error) {
    const file = 'path' in error && typeof error.path === 'string' ? error.path : place.file;
    const reason = SYSTEM_REASONS[String(error.code)] ?? error.message;
    const scratch = IN_SCRATCH.exec(file ?? '')?.[1];
    if (scratch === undefined) return new ScanfoldError('io', reason, { ...place, file });
    const advice = `scratch files cannot be kept here: ${reason}; set SCANFOLD_SCRATCH to another folder`;
    return new ScanfoldError('io', advice, { file: scratch });
  }
  return error;
}

export const usage = (reason: string, place?: Place): ScanfoldError => new ScanfoldError('usage', reason, place);

export const cancelled = (): ScanfoldError => new ScanfoldError('cancelled', 'cancelled');

export const isCancelled = (error: unknown): boolean => error instanceof ScanfoldError && error.kind === 'cancelled';

export function messageOf(error: unknown): string {
  const classed = locate(error);
  return printable(classed instanceof Error ? classed.message : String(classed));
}
