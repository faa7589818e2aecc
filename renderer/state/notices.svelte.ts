import type { Notice } from '../../core/api/pure/state.ts';
import { api, ApiError, checked } from './api.ts';
import { dialogs } from './dialogs.svelte.ts';
import { feed } from './feed.svelte.ts';

export interface Toast extends Notice {
  action?: { label: string; run(): void };
}

const MAX_OWN = 4;

function withAction(notice: Notice): Toast {
  const path = notice.columnsOf;
  return path ? { ...notice, action: { label: 'Columns…', run: () => (dialogs.columnsOf = path) } } : notice;
}

/** The window's own messages, and those that the API keeps for it. */
class Toasts {
  #own = $state.raw<Toast[]>([]);
  #count = 0;
  readonly list: Toast[] = $derived([...feed.values.notices.map(withAction), ...this.#own]);

  add(toast: Omit<Toast, 'id'>): void {
    const others = this.#own.filter(({ text }) => text !== toast.text);
    this.#own = [...others, { ...toast, id: `own-${this.#count++}` }].slice(-MAX_OWN);
  }

  forgetOwn(): void {
    this.#own = [];
  }

  dismiss(id: string): void {
    if (id.startsWith('own-')) this.#own = this.#own.filter((toast) => toast.id !== id);
    else void send(api.window.dismiss.$post({ json: { id } }));
  }
}

export const toasts = new Toasts();

export function notify(text: string, action?: Toast['action']): void {
  toasts.add({ tone: 'info', text, lines: [], action });
}

export function reportError(error: unknown): void {
  if (error instanceof ApiError && error.kind === 'cancelled') return;
  const text = error instanceof ApiError ? error.original : error instanceof Error ? error.message : String(error);
  toasts.add({ tone: 'error', text, lines: [] });
}

/** Makes a call whose effects come back through the feed, and shows its failure. Resolves to whether it worked. */
export function send(call: Parameters<typeof checked>[0]): Promise<boolean> {
  return checked(call).then(
    () => true,
    (error: unknown) => (reportError(error), false),
  );
}
