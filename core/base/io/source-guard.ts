import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ScanfoldError } from '../errors.ts';

/** The path with links followed, whether or not it exists yet. */
export function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const parent = dirname(resolve(path));
    return parent === resolve(path) ? parent : join(followLinks(parent), basename(path));
  }
}

/**
 * What a path is known by. Its text alone would not do: disks may ignore case, a share may also be a drive letter,
 * and `realpath` fails on some Windows drives. So a file that exists is also known by its device and number.
 */
function identities(path: string): string[] {
  const text = process.platform === 'win32' ? path.toLowerCase() : path;
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino > 0n ? [text, `${dev}:${ino}`] : [text];
  } catch {
    return [text];
  }
}

const selfAndParents = (path: string): string[] =>
  dirname(path) === path ? [path] : [path, ...selfAndParents(dirname(path))];

/** Keeps output away from the files that are being read. */
export class SourceGuard {
  readonly #sources: Set<string>;
  readonly #holders: Set<string>;

  constructor(paths: Iterable<string>) {
    const sources = [...new Set(paths)].map(followLinks);
    this.#sources = new Set(sources.flatMap(identities));
    this.#holders = new Set([...new Set(sources.flatMap((path) => selfAndParents(dirname(path))))].flatMap(identities));
  }

  /** Throws if `path` is a source, holds one, or lies inside one (a stack). */
  check(path: string): void {
    const target = followLinks(path);
    const holdsSource = identities(target).some((identity) => this.#holders.has(identity));
    const lineage = selfAndParents(target).flatMap(identities);
    if (!holdsSource && !lineage.some((identity) => this.#sources.has(identity))) return;
    throw new ScanfoldError('io', 'a source is never written to; choose another folder or name', { file: path });
  }
}
