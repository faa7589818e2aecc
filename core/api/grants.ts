import { extname, resolve } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import { followLinks } from '../base/io/source-guard.ts';
import { isInside } from '../project/folder.ts';

export class Forbidden extends ScanfoldError {
  constructor(reason: string, file?: string) {
    super('usage', reason, { file });
  }
}

/** The files and folders that the user has chosen. A folder covers what is below it, but not what links lead out to. */
export class Grants {
  readonly #paths = new Set<string>();

  add(path: string): void {
    this.#paths.add(followLinks(path));
  }

  has(path: string): boolean {
    const real = followLinks(path);
    return this.#paths.has(real) || [...this.#paths].some((granted) => isInside(granted, real));
  }

  /** Returns the path as it was checked: without `..`, which would mean something else after a link. */
  require(path: string): string {
    const plain = resolve(path);
    if (!this.has(plain)) throw new Forbidden('the window reaches only what you have chosen', path);
    return plain;
  }

  /** A save dialog has asked about replacing the name that the user gave, but not about one with an added extension. */
  saveTarget(path: string, extension: string): { path: string; overwrite: boolean } {
    const chosen = this.require(path);
    const complete = extname(chosen).toLowerCase() === extension;
    return { path: complete ? chosen : chosen + extension, overwrite: complete };
  }
}
