import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../base/errors.ts';
import { makeFolder } from '../base/io/temporary.ts';
import { batchRequestSchema } from './batch-request.ts';

/** A member that cannot be read starts afresh, and leaves the others as they are. */
const schema = z.object({
  /** The project to reopen. */
  last: z.string().nullable().catch(null),
  recent: z.array(z.object({ path: z.string(), opened: z.string() })).catch([]),
  /** The window's own: theme, layout and the like. */
  settings: z.record(z.string(), z.unknown()).catch({}),
  /** Batch exports that have not ended. */
  batches: z.array(z.object({ id: z.string(), project: z.string(), request: batchRequestSchema })).catch([]),
});

type Stored = z.infer<typeof schema>;

function read(file: string): Stored {
  try {
    return schema.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return schema.parse({});
  }
}

/** What the app remembers apart from any project. */
export class Preferences {
  readonly #file: string;
  readonly #log: (message: string) => void;
  #stored: Stored;

  constructor(file: string, log: (message: string) => void) {
    this.#file = file;
    this.#log = log;
    this.#stored = read(file);
  }

  get<Key extends keyof Stored>(key: Key): Stored[Key] {
    return this.#stored[key];
  }

  /** A failure to write costs only the memory of it, so it stops no work. */
  set(change: Partial<Stored>): void {
    this.#stored = { ...this.#stored, ...change };
    try {
      makeFolder(dirname(this.#file));
      writeFileSync(`${this.#file}.new`, JSON.stringify(this.#stored));
      renameSync(`${this.#file}.new`, this.#file);
    } catch (error) {
      this.#log(`The preferences were not saved: ${messageOf(error)}`);
    }
  }
}
