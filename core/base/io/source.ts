import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { locate, ScanfoldError } from '../errors.ts';
import { openMapping, type Mapping } from './mapping.ts';
import { ReadTrial } from './read-trial.ts';

/** A file as it was when first opened. Any thread can reopen it, and notices if it has changed since. */
export interface FileRef {
  path: string;
  size: number;
  modified: number;
}

/** Bytes in memory; `path` names them in messages. */
export interface MemoryRef {
  path: string;
  size: number;
  bytes: Uint8Array;
}

export type SourceRef = FileRef | MemoryRef;

export interface ByteSource {
  readonly path: string;
  readonly size: number;
  /** Fills all of `target`, or throws. */
  readInto(target: Uint8Array, position: number): void;
  /** Exactly `length` bytes, in a new array. */
  read(position: number, length: number): Uint8Array;
  close(): void;
}

/** Below these a mapping costs more to set up than positioned reads cost in all. */
const MIN_MAPPED_FILE = 16 << 20;
const MIN_MAPPED_READ = 128 << 10;
/** One read call moves at most 2 GiB. */
const MAX_READ = 1 << 30;

export function fileRef(path: string): FileRef {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new ScanfoldError('io', 'it is not a regular file');
    return { path, size: stats.size, modified: stats.mtimeMs };
  } catch (error) {
    throw locate(error, { file: path });
  }
}

export const memoryRef = (bytes: Uint8Array, path = '(bytes)'): MemoryRef => ({ path, size: bytes.length, bytes });

/** Returns the number of bytes read, which is less than asked only at the end of the file. */
export function readFully(descriptor: number, target: Uint8Array, position: number): number {
  let done = 0;
  while (done < target.length) {
    const count = readSync(descriptor, target, done, Math.min(MAX_READ, target.length - done), position + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

type Reader = Pick<ByteSource, 'readInto' | 'close'>;

const trial = new ReadTrial();

function fileReader({ path, size, modified }: FileRef, mapped: boolean): Reader {
  const changed = (): ScanfoldError => new ScanfoldError('io', 'the file changed while it was being read');
  const descriptor = openSync(path, 'r');
  const stats = fstatSync(descriptor);
  if (stats.size !== size || stats.mtimeMs !== modified) {
    closeSync(descriptor);
    throw changed();
  }
  let mapping: Mapping | null | undefined;
  const read = (target: Uint8Array, position: number, maps: boolean): void => {
    if (maps && mapping === undefined) mapping = openMapping(path, descriptor);
    if (maps && mapping?.copy(target, position)) return;
    if (readFully(descriptor, target, position) < target.length) throw changed();
  };
  return {
    readInto(target, position) {
      if (!mapped || size < MIN_MAPPED_FILE || target.length < MIN_MAPPED_READ) return read(target, position, false);
      const chosen = process.env.SCANFOLD_MMAP;
      if (chosen === '0' || chosen === '1') return read(target, position, chosen === '1');
      if (trial.isOver) return read(target, position, trial.mapsNext);
      const began = process.hrtime.bigint();
      read(target, position, trial.mapsNext);
      trial.record(Number(process.hrtime.bigint() - began) / target.length);
    },
    close() {
      mapping?.close();
      closeSync(descriptor);
    },
  };
}

function memoryReader({ bytes }: MemoryRef): Reader {
  return {
    readInto: (target, position) => target.set(bytes.subarray(position, position + target.length)),
    close: () => undefined,
  };
}

/** Opens read-only. Large files are mapped where that is safe and pays, and else read by positioned reads. */
export function openSource(ref: SourceRef, { mapped = true } = {}): ByteSource {
  const { path, size } = ref;
  const inFile = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw locate(error, { file: path });
    }
  };
  const check = (position: number, length: number): void => {
    if (position >= 0 && length >= 0 && position + length <= size) return;
    const reason = `the file is cut short: it needs ${position + length} bytes and has ${size}`;
    throw new ScanfoldError('damaged', reason, { file: path });
  };
  const reader = inFile(() => ('bytes' in ref ? memoryReader(ref) : fileReader(ref, mapped)));
  const readInto = (target: Uint8Array, position: number): void => {
    check(position, target.length);
    inFile(() => reader.readInto(target, position));
  };
  return {
    path,
    size,
    readInto,
    read(position, length) {
      check(position, length);
      const bytes = new Uint8Array(length);
      readInto(bytes, position);
      return bytes;
    },
    close: reader.close,
  };
}

/** While `keepingSourceOpen` runs: the source that was used last. */
const keeping = { callers: 0, ref: null as SourceRef | null, source: null as ByteSource | null };

function release(): void {
  keeping.source?.close();
  keeping.ref = keeping.source = null;
}

/** For a task that decodes several parts of a file: they share one descriptor and one mapping. */
export async function keepingSourceOpen<T>(work: () => Promise<T>): Promise<T> {
  keeping.callers++;
  try {
    return await work();
  } finally {
    keeping.callers--;
    release();
  }
}

/** `use` must be synchronous: the source may close when it returns. */
export function withSource<T>(ref: SourceRef, use: (source: ByteSource) => T, options?: { mapped: boolean }): T {
  const kept = keeping.ref === ref ? keeping.source : null;
  if (kept) keeping.ref = keeping.source = null;
  const source = kept ?? openSource(ref, options);
  try {
    return use(source);
  } catch (error) {
    throw locate(error, { file: ref.path });
  } finally {
    release();
    if (keeping.callers > 0) Object.assign(keeping, { ref, source });
    else source.close();
  }
}
