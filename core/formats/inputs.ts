import { basename, dirname, resolve } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import type { ScanFile } from '../scan/scan.ts';
import { findScanPaths } from './find.ts';
import { openScanFile } from './open.ts';
import { FORMAT_NAMES, STACK_MANIFEST, type ReadOptions } from './table.ts';

/** `job` is the file's share of the work. `empty` tells a folder without scans from a failure to read. */
export type Input = { path: string } & ({ file: ScanFile; job: Job } | { error: unknown; empty?: true });

export interface InputOptions extends ReadOptions {
  /** Take every scan file in a folder: see `findScanPaths`. */
  allFormats?: boolean;
}

const OPENED_AHEAD = 8;

/** A stack is its folder, also when its manifest was chosen. */
export const sourcePathOf = (path: string): string =>
  basename(path) === STACK_MANIFEST ? dirname(resolve(path)) : resolve(path);

/** Opens the headers of these files and stacks, and of all below these folders, in order. A bad one stops no other. */
export async function* openInputs(
  paths: readonly string[],
  job: Job,
  skipped?: ReadonlySet<string>,
  { allFormats, ...options }: InputOptions = {},
): AsyncGenerator<Input> {
  const failed =
    (path: string) =>
    (error: unknown): Input => ({ path, error: locate(error, { file: path }) });
  const files: string[] = [];
  for (const path of paths.map(sourcePathOf)) {
    try {
      const found = await findScanPaths(path, job, allFormats);
      for (const file of found) if (!skipped?.has(file)) files.push(file);
      const none = `there is no ${FORMAT_NAMES} file or image stack in it`;
      if (found.length === 0) yield { path, error: new ScanfoldError('io', none, { file: path }), empty: true };
    } catch (error) {
      job.throwIfCancelled();
      yield failed(path)(error);
    }
  }
  const open = (path: string, at: number): Promise<Input> => {
    const share = job.phase(basename(path), at / files.length, (at + 1) / files.length).about({ file: path });
    return openScanFile(path, share, options).then((file) => ({ path, file, job: share }), failed(path));
  };
  const opening = files.slice(0, OPENED_AHEAD).map(open);
  for (let next = OPENED_AHEAD; opening.length > 0; next++) {
    const input = await opening.splice(0, 1)[0];
    job.throwIfCancelled();
    if (next < files.length) opening.push(open(files[next], next));
    yield input;
  }
}
