import { MediaQuery, SvelteMap } from 'svelte/reactivity';
import type { Unit } from '../../core/project/measuring/units.ts';
import { api, json } from './api.ts';
import { send } from './notices.svelte.ts';

export type Theme = 'system' | 'light' | 'dark';

const SAVE_DELAY_MILLISECONDS = 200;

// The host keeps these, because a browser's own storage is lost whenever the server takes another port.
const stored = new SvelteMap<string, unknown>();
let saveTimer: ReturnType<typeof setTimeout> | undefined;

export async function loadSettings(): Promise<void> {
  for (const [key, value] of Object.entries(await json(api.window.settings.$get()))) stored.set(key, value);
}

/** A reactive value that survives a restart. It must be JSON, and changes only by assignment. */
export function remembered<T>(key: string, initial: T): { value: T } {
  return {
    get value() {
      return stored.has(key) ? (stored.get(key) as T) : initial;
    },
    set value(value) {
      stored.set(key, value);
      clearTimeout(saveTimer);
      const save = (): void => void send(api.window.settings.$post({ json: Object.fromEntries(stored) }));
      saveTimer = setTimeout(save, SAVE_DELAY_MILLISECONDS);
    },
  };
}

const systemDark = new MediaQuery('prefers-color-scheme: dark');
const theme = remembered<Theme>('theme', 'system');
const unit = remembered<Unit>('unit', 'm');

export const settings = {
  get theme(): Theme {
    return theme.value;
  },
  set theme(value) {
    theme.value = value;
  },
  get dark(): boolean {
    return theme.value === 'system' ? systemDark.current : theme.value === 'dark';
  },
  get unit(): Unit {
    return unit.value;
  },
  set unit(value) {
    unit.value = value;
  },
};
