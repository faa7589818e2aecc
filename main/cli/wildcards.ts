import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isPassedOver } from '../../core/formats/find.ts';

const WILDCARD = /[*?]/;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(new Intl.Collator('en', { numeric: true }).compare);
  } catch {
    return [];
  }
}

function matchesOf(path: string): string[] {
  if (!WILDCARD.test(path) || dirname(path) === path || existsSync(path)) return [path];
  const [folders, name] = [matchesOf(dirname(path)), basename(path)];
  if (!WILDCARD.test(name)) return folders.map((folder) => join(folder, name)).filter((each) => existsSync(each));
  const source = name
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replace(/\?/g, '.')
    .replace(/\*+/g, '.*');
  const pattern = new RegExp(`^${source}$`, process.platform === 'win32' ? 'isu' : 'su');
  return folders.flatMap((folder) =>
    namesIn(folder).flatMap((each) => (pattern.test(each) && !isPassedOver(each) ? join(folder, each) : [])),
  );
}

/** cmd.exe and PowerShell leave `*` and `?` to the program. A word that matches nothing stays, to be reported as absent. */
export const expandWildcards = (words: readonly string[]): string[] =>
  words.flatMap((word) => {
    const matches = matchesOf(word);
    return matches.length > 0 ? matches : word;
  });
