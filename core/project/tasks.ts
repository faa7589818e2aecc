import { createHash } from 'node:crypto';
import { withSource, type FileRef } from '../base/io/source.ts';
import type { TaskContext } from '../base/jobs/task.ts';

const SAMPLES = 16;
const SAMPLE_BYTES = 16 << 10;
const COMPARED_BYTES = 4 << 20;

/** Catalogs store the result, so the recipe must never change. */
export function fingerprint(files: { name: string; file: FileRef }[]): string {
  const hash = createHash('sha256');
  for (const { name, file } of files) {
    hash.update(`${name}\0${file.size}\0`);
    withSource(file, (source) => {
      if (file.size <= SAMPLES * SAMPLE_BYTES) return void hash.update(source.read(0, file.size));
      for (let sample = 0; sample < SAMPLES; sample++) {
        hash.update(source.read(Math.floor((sample * (file.size - SAMPLE_BYTES)) / (SAMPLES - 1)), SAMPLE_BYTES));
      }
    });
  }
  return hash.digest('hex').slice(0, 32);
}

/** The two files have one size. */
export function sameBytes([first, second]: [FileRef, FileRef], context: TaskContext): boolean {
  return withSource(first, (a) =>
    withSource(second, (b) => {
      for (let at = 0; at < a.size; at += COMPARED_BYTES) {
        context.throwIfCancelled();
        const length = Math.min(COMPARED_BYTES, a.size - at);
        if (Buffer.compare(a.read(at, length), b.read(at, length)) !== 0) return false;
      }
      return true;
    }),
  );
}
