import type { Station } from './station.ts';

const collator = new Intl.Collator('en', { numeric: true, sensitivity: 'base' });

export const SORT_KEYS = {
  added: { label: 'Order of import', compare: (a, b) => a.id - b.id },
  name: { label: 'Name', compare: (a, b) => collator.compare(a.name, b.name) },
  date: { label: 'Date', compare: (a, b) => collator.compare(a.date ?? '', b.date ?? '') },
  size: { label: 'Points', compare: (a, b) => (a.points ?? a.records) - (b.points ?? b.records) },
  source: { label: 'Source file', compare: (a, b) => collator.compare(a.source.path, b.source.path) },
} satisfies Record<string, { label: string; compare(a: Station, b: Station): number }>;

export type SortKey = keyof typeof SORT_KEYS;

const folded = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

function matches(station: Station, words: string[]): boolean {
  const file = station.source.path.split(/[\\/]/).pop();
  const text = folded(
    [station.name, station.notes, station.sensor, file, ...station.tags.map((tag) => `#${tag}`)].join('\n'),
  );
  return words.every((word) => text.includes(word));
}

/** The stations that have every word of `query` in their name, notes, sensor, file name or tags (as `#tag`), sorted. */
export function arrangeStations(
  stations: readonly Station[],
  query: string,
  { by, descending }: { by: SortKey; descending: boolean },
): Station[] {
  const words = folded(query).split(/\s+/).filter(Boolean);
  const found = stations.filter((station) => words.length === 0 || matches(station, words));
  return found.sort((a, b) => (descending ? -1 : 1) * SORT_KEYS[by].compare(a, b));
}
