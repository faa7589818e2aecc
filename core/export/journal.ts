import { createHash } from 'node:crypto';
import { appendFile, readFile, rm, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import type { Staged } from '../base/io/staging.ts';

/** A file by its size and time, which a rename keeps. */
type Stamp = [name: string, size: number, modified: number];

interface Entry {
  output: string;
  files: Stamp[];
  warnings: string[];
  notes?: string[];
}

/** What an interrupted run left of one output. */
export interface Earlier {
  files: string[];
  complete: boolean;
  warnings: string[];
  notes: string[];
}

const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

function parseEntry(line: string): Entry[] {
  try {
    const entry = JSON.parse(line) as Entry;
    return entry.files.every(([name]) => typeof name === 'string') && Array.isArray(entry.warnings) ? [entry] : [];
  } catch {
    // A crash can tear the last line.
    return [];
  }
}

/**
 * A hidden file in the output folder that lists a batch's finished outputs while it runs. An entry is written
 * before its files are renamed into place, and counts only for the files that are really there.
 */
export class Journal {
  readonly #folder: string;
  readonly #path: string;
  #entries: Promise<Entry[]> | undefined;

  /** `batch` and each `output` are any JSON that identifies them. */
  constructor(folder: string, batch: unknown) {
    this.#folder = folder;
    this.#path = join(folder, `.scanfold-resume-${digest(batch)}`);
  }

  async record(
    output: unknown,
    staged: Staged[],
    { warnings, notes }: Pick<Earlier, 'warnings' | 'notes'>,
  ): Promise<void> {
    const files: Stamp[] = [];
    for (const { from, to } of staged) {
      const { size, mtimeMs } = await stat(from);
      files.push([relative(this.#folder, to), size, mtimeMs]);
    }
    await appendFile(
      this.#path,
      `\n${JSON.stringify({ output: digest(output), files, warnings, notes } satisfies Entry)}\n`,
    );
  }

  async earlier(output: unknown): Promise<Earlier | null> {
    this.#entries ??= readFile(this.#path, 'utf8').then(
      (text) => text.split('\n').flatMap(parseEntry).reverse(),
      () => [],
    );
    const entries = await this.#entries;
    const wanted = entries.length > 0 && digest(output);
    const entry = entries.find((candidate) => candidate.output === wanted);
    if (!entry) return null;
    const files: string[] = [];
    for (const [name, size, modified] of entry.files) {
      const found = await stat(join(this.#folder, name)).catch(() => null);
      if (found?.size === size && found.mtimeMs === modified) files.push(join(this.#folder, name));
    }
    return { files, complete: files.length === entry.files.length, warnings: entry.warnings, notes: entry.notes ?? [] };
  }

  remove(): Promise<void> {
    return rm(this.#path, { force: true });
  }
}
