import { existsSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A desktop entry's `%U` may pass a file as a URL. One of another machine stays a word, which is then not found. */
function pathOf(word: string): string {
  try {
    return /^file:\//i.test(word) ? fileURLToPath(word) : word;
  } catch {
    return word;
  }
}

/**
 * The files among a command line's words. Switches are Chromium's, and a plain word that names nothing may be the
 * value of one. An absent file is kept, so that the window can say so.
 */
export function pathsIn(words: readonly string[], folder: string): string[] {
  return words
    .filter((word) => !word.startsWith('-'))
    .flatMap((word) => {
      const path = resolve(folder, pathOf(word));
      return existsSync(path) || /^\.[a-z]/i.test(extname(path)) || word.includes('://') ? path : [];
    });
}
