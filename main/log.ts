import { appendFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../core/base/io/temporary.ts';

export interface Log {
  path: string;
  write(message: string): void;
}

const MAX_LOG_BYTES = 2 << 20;

/** Appends to scanfold.log. A log that has grown large is set aside at the next start, replacing the one before. */
export function openLog(folder: string): Log {
  makeFolder(folder);
  const path = join(folder, 'scanfold.log');
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES) {
    renameSync(path, join(folder, 'scanfold.old.log'));
  }
  return {
    path,
    write(message) {
      try {
        appendFileSync(path, `${new Date().toISOString()} ${message}\n`);
      } catch {
        // A full disk must not turn a report into a second failure.
      }
    },
  };
}
