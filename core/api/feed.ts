import { setTimeout as delay } from 'node:timers/promises';
import { EMPTY_STATE, updateBetween, type WindowState } from './pure/state.ts';

/** Milliseconds. Each update repaints the window, and progress changes far more often than anyone can read it. */
const LEAST_INTERVAL = 30;
const PROGRESS_INTERVAL = 250;

/** Tells windows what has changed, as one line of JSON an update. A window that does not read costs nothing. */
export class Feed {
  #wakers: (() => void)[] = [];
  #progressTimer: NodeJS.Timeout | null = null;
  #closed = false;

  readonly changed = (): void => {
    for (const wake of this.#wakers.splice(0)) wake();
  };

  /** A change that can wait a little. */
  readonly progressed = (): void => {
    this.#progressTimer ??= setTimeout(() => {
      this.#progressTimer = null;
      this.changed();
    }, PROGRESS_INTERVAL).unref();
  };

  /** The first update, which is always sent, leads from `EMPTY_STATE` to the present. */
  stream(state: () => WindowState): ReadableStream<Uint8Array> {
    const encoder = new TextEncoder();
    let sent: WindowState | null = null;
    let sentAt = 0;
    let cancelled = false;
    return new ReadableStream({
      pull: async (controller) => {
        for (;;) {
          await delay(Math.max(0, sentAt + LEAST_INTERVAL - Date.now()));
          if (cancelled) return;
          if (this.#closed) return controller.close();
          const now = state();
          const update = sent ? updateBetween(sent, now) : (updateBetween(EMPTY_STATE, now) ?? { values: {} });
          if (update) {
            [sent, sentAt] = [now, Date.now()];
            return controller.enqueue(encoder.encode(`${JSON.stringify(update)}\n`));
          }
          await new Promise<void>((wake) => this.#wakers.push(wake));
        }
      },
      cancel: () => void (cancelled = true),
    });
  }

  close(): void {
    this.#closed = true;
    if (this.#progressTimer) clearTimeout(this.#progressTimer);
    this.changed();
  }
}
