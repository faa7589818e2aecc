import { randomUUID } from 'node:crypto';
import { isCancelled, messageOf, ScanfoldError } from '../base/errors.ts';
import type { Notice } from './pure/state.ts';

const MAX_NOTICES = 20;

/** What background work has to tell. It is kept until the window dismisses it, and also goes to the log. */
export class Notices {
  list: Notice[] = [];
  readonly #log: (message: string) => void;
  readonly #onChange: () => void;

  constructor(log: (message: string) => void, onChange: () => void) {
    this.#log = log;
    this.#onChange = onChange;
  }

  add(tone: Notice['tone'], text: string, lines: string[] = [], columnsOf?: string): void {
    this.#log([text, ...lines].join('\n  '));
    this.list = [...this.list, { id: randomUUID(), tone, text, lines, columnsOf }].slice(-MAX_NOTICES);
    this.#onChange();
  }

  failure(text: string, error: unknown): void {
    if (isCancelled(error)) return;
    if (error instanceof Error && !(error instanceof ScanfoldError)) this.#log(error.stack ?? error.message);
    this.add('error', text, [messageOf(error)]);
  }

  clear(): void {
    this.list = [];
  }

  dismiss(id: string): void {
    this.list = this.list.filter((notice) => notice.id !== id);
    this.#onChange();
  }
}
