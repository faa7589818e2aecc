import { locate, ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { Counted } from '../pure/counts.ts';
import { openPyramid } from './cache.ts';
import { damagedCache } from './checksum.ts';
import type { CountRequest } from './counts.ts';
import { FilterMaskCache } from './filter-masks.ts';
import { PyramidReader } from './reader.ts';

const OPEN_READERS = 64;

/** The pyramids that the window has lately looked at. */
export class PyramidLibrary {
  readonly #maskCache = new FilterMaskCache();
  /** By stamp, the least recently used first. */
  readonly #readers = new Map<string, PyramidReader>();

  /** A cache that is found to be damaged or gone, now or during `use`, gives a `damaged` error. */
  async read<T>(folder: string, stamp: string, use: (reader: PyramidReader) => T | Promise<T>): Promise<T> {
    const key = stamp + folder;
    const reader = this.#readers.get(key) ?? (await this.#open(folder, stamp));
    this.#readers.delete(key);
    this.#readers.set(key, reader);
    if (this.#readers.size > OPEN_READERS) this.#readers.delete(this.#readers.keys().next().value ?? key);
    try {
      return await use(reader);
    } catch (thrown) {
      const error = locate(thrown);
      if (error instanceof ScanfoldError && error.kind === 'io' && !(await openPyramid(folder)))
        throw damagedCache(folder);
      throw error;
    }
  }

  async count(folder: string, stamp: string, request: CountRequest, job: Job): Promise<Counted> {
    const { countStation } = await import('./counts.ts');
    return this.read(folder, stamp, (reader) => countStation({ reader, folder, cache: this.#maskCache }, request, job));
  }

  async #open(folder: string, stamp: string): Promise<PyramidReader> {
    const pyramid = await openPyramid(folder);
    if (pyramid?.stamp !== stamp) throw damagedCache(folder);
    return new PyramidReader(folder, pyramid, this.#maskCache);
  }
}
