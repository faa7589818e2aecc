// The filters that keep points whose range or intensity lies between two limits.
import { METRES } from '../base/options.ts';
import { rangesOf } from '../scan/faces/points.ts';
import { mask } from './row.ts';

type Limits = { min?: number; max?: number };

const ANY_VALUE = { type: 'number', unit: 'value', min: -Infinity, max: Infinity } as const;

function outside(
  { min = -Infinity, max = Infinity }: Limits,
  values: ArrayLike<number>,
  valid: Uint8Array,
): Uint8Array {
  const found = new Uint8Array(valid.length);
  for (let i = 0; i < values.length; i++) if (valid[i] && (values[i] < min || values[i] > max)) found[i] = 1;
  return found;
}

function describe({ min, max }: Limits, what: string, unit = ''): string {
  const limit = (word: string, value?: number): string =>
    value === undefined ? '' : ` ${word} ${Number(value.toPrecision(4))}`;
  const limits = limit('from', min) + limit('up to', max);
  return limits ? `Keep ${what}${limits}${unit}` : `Keep any ${what}`;
}

export const range = mask({
  label: 'Range',
  help: 'Keeps points within these distances of the scanner.',
  options: { min: { ...METRES, label: 'Nearest' }, max: { ...METRES, label: 'Farthest' } },
  flags: {
    minRange: { sets: 'min', label: 'Least range', help: 'remove points nearer to the scanner' },
    maxRange: { sets: 'max', label: 'Greatest range', help: 'remove points further from the scanner' },
  },
  describe: (limits) => describe(limits, 'range', ' m'),
  needs: () => ['coordinates', 'viewpoint'],
  covers: (limits, points, { viewpoint }) => outside(limits, rangesOf({ ...points, viewpoint }), points.valid),
});

export const intensity = mask({
  label: 'Intensity',
  help: 'Keeps points whose intensity lies between these values.',
  options: { min: { ...ANY_VALUE, label: 'Lowest' }, max: { ...ANY_VALUE, label: 'Highest' } },
  flags: {
    minIntensity: { sets: 'min', label: 'Least intensity', help: 'remove points with a lower intensity' },
    maxIntensity: { sets: 'max', label: 'Greatest intensity', help: 'remove points with a higher intensity' },
  },
  describe: (limits) => describe(limits, 'intensity'),
  needs: () => ['intensity'],
  covers: (limits, points) => outside(limits, points.intensity ?? [], points.valid),
});
