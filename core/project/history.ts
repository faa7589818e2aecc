export interface Step {
  /** Completes "Undo ...". */
  label: string;
  apply(): void;
  revert(): void;
}

const MAX_STEPS = 500;

/** Undo and redo while a project is open. Each step is committed as it is taken. */
export class History {
  readonly #done: Step[] = [];
  #undone: Step[] = [];
  readonly #commit: (change: () => void) => void;

  constructor(commit: (change: () => void) => void) {
    this.#commit = commit;
  }

  get undoLabel(): string | null {
    return this.#done.at(-1)?.label ?? null;
  }

  get redoLabel(): string | null {
    return this.#undone.at(-1)?.label ?? null;
  }

  take(step: Step): void {
    this.#commit(step.apply);
    this.#done.push(step);
    if (this.#done.length > MAX_STEPS) this.#done.shift();
    this.#undone = [];
  }

  undo(): void {
    this.#move(this.#done, this.#undone, 'revert');
  }

  redo(): void {
    this.#move(this.#undone, this.#done, 'apply');
  }

  #move(from: Step[], to: Step[], direction: 'apply' | 'revert'): void {
    const step = from.at(-1);
    if (!step) return;
    this.#commit(step[direction]);
    to.push(...from.splice(-1));
  }
}
