import { isMac } from './host.ts';

const MAC_SYMBOLS: Record<string, string> = { CmdOrCtrl: '⌘', Shift: '⇧', Alt: '⌥' };

/** An Electron accelerator as this system writes it. */
export function describeShortcut(shortcut: string): string {
  if (!isMac) return shortcut.replace('CmdOrCtrl', 'Ctrl');
  return shortcut
    .split('+')
    .map((part) => MAC_SYMBOLS[part] ?? part)
    .join('');
}

/** The accelerator that a key press spells. */
export function shortcutOf(event: KeyboardEvent): string {
  // Digits go by their place, since some layouts need Shift for them. So do letters in layouts that are not Latin.
  const placed = /^(?:Digit|Numpad)(\d)$/.exec(event.code) ?? (event.key > '~' ? /^Key(.)$/.exec(event.code) : null);
  const key = placed?.[1] ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const [primary, other] = isMac ? [event.metaKey, event.ctrlKey] : [event.ctrlKey, event.metaKey];
  return [primary && 'CmdOrCtrl', other && 'Super', event.altKey && 'Alt', event.shiftKey && 'Shift', key]
    .filter(Boolean)
    .join('+');
}
