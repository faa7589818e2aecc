import type { Station } from '../../core/project/pure/station.ts';

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const dateTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const formatCount = (count: number): string => count.toLocaleString('en');

/** Such as "4.08 M" or "54 k". */
export const formatRoughly = (count: number): string =>
  (count < 10_000 ? formatCount(count) : compact.format(count)).replace(
    /[A-Z]$/,
    (letter) => ` ${letter === 'K' ? 'k' : letter}`,
  );

export const formatDate = (iso: string): string => dateTime.format(new Date(iso));

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** Two digits are as many as an estimate has. */
export const formatEstimate = (bytes: number): string =>
  `about ${formatBytes(Number(bytes.toPrecision(2))).replace('.0 ', ' ')}`;

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** "3400 × 1200", or what a station without a grid is. */
export function describeShape({ grid, faces }: Station): string {
  if (grid) return `${grid.columns} × ${grid.rows}`;
  return faces ? `${formatRoughly(faces)} faces` : 'no grid';
}
