// The one decision of what a station's colours and intensities mean, from its declared limits, types and values.
import type { Job } from '../../base/jobs/job.ts';
import { fieldsWithRoles, fieldWithRole, INTEGER_RANGES, isFloat, realValue, type Field } from '../field.ts';
import { intensityScaleOf, isUsualScale } from '../intensity.ts';
import { partMemory, partsOf, spreadParts } from '../parts.ts';
import type { Part, Scan, ScanHeader } from '../scan.ts';
import { attributesOf, COLOR_ROLES, requireAttribute, type Attribute } from './pure/attributes.ts';
import { colorRangeOf, isColorSettled, type ValueRange } from './pure/color.ts';
import { joinSeen, type Scaled, type ValuesSeen } from './values-seen.ts';

/** The real values that mean darkest and brightest; null where the scan has no such fields. */
export type ValueRanges = Record<Scaled, ValueRange | null>;

const SCALED_NAMES = { color: 'colour', intensity: 'intensity' } as const;
const KINDS = ['color', 'intensity'] as const;

export const clippedWarning = (kind: Scaled, [low, high]: ValueRange): string =>
  `${SCALED_NAMES[kind]} outside ${low} to ${high} is clipped to that range`;

async function measureValues(parts: readonly Part[], kinds: Scaled[], job: Job): Promise<ValuesSeen> {
  const inputs = parts.map((part) => ({ part, kinds }));
  return joinSeen(await job.all('values.valuesSeen', inputs, partMemory(parts)));
}

/** The real values that a field can hold. The limits of floats bind nobody. */
function reachOf(field: Field): ValueRange {
  const ofType = INTEGER_RANGES[field.storage as keyof typeof INTEGER_RANGES] ?? [-Infinity, Infinity];
  const stored = isFloat(field.storage) ? ofType : [field.minimum ?? ofType[0], field.maximum ?? ofType[1]];
  const [a, b] = stored.map((end) => realValue(field, end));
  return [Math.min(a, b), Math.max(a, b)];
}

/** The declared range if it is usable, or that of a plain byte. */
function statedIntensity({ intensityRange }: ScanHeader, field: Field): ValueRange | null {
  const [low, high] = intensityRange ?? [0, 0];
  if (high > low && high - low < 2 ** 32) return [low, high];
  return field.storage === 'uint8' && field.maximum === undefined && !field.scale ? [0, 255] : null;
}

/** Stray values leave a range standing. It is wrong if their mean lies outside, or they are fractions of its first step. */
function refutes(seen: ValuesSeen['intensity'], [low, high]: ValueRange): boolean {
  if (!seen || seen.min === null || seen.max === null) return false;
  const [mean, slack] = [seen.sum / seen.finite, (high - low) / 10];
  return mean < low - slack || mean > high + slack || (high >= 255 && !seen.whole && seen.min >= 0 && seen.max <= 1);
}

/** What only all of a scan's values can decide. Where limits and types leave a doubt, one part often removes it. */
export async function doubtsOf(scan: Scan, job: Job, kinds: readonly Scaled[] = KINDS): Promise<Scaled[]> {
  const { header } = scan;
  const intensity = kinds.includes('intensity') ? fieldWithRole(header.fields, 'intensity') : undefined;
  const stated = intensity && statedIntensity(header, intensity);
  const doubts: Scaled[] = intensity && !stated ? ['intensity'] : [];
  const probed: Scaled[] = kinds.includes('color') && !isColorSettled(header) ? ['color'] : [];
  if (stated && reachOf(intensity).some((end) => !(end >= stated[0] && end <= stated[1]))) probed.push('intensity');
  if (probed.length === 0) return doubts;

  const seen = await measureValues(spreadParts(await partsOf(scan, job), 1), probed, job.phase('Measuring', 0, 0));
  if (stated && refutes(seen.intensity, stated)) doubts.push('intensity');
  if (!probed.includes('color')) return doubts;
  const possible = Math.max(...(fieldsWithRoles(header.fields, COLOR_ROLES) ?? []).map((field) => reachOf(field)[1]));
  const brightest = seen.color?.max ?? 0;
  const white = colorRangeOf(header)[1];
  const holds = (value: number): boolean => value > 0 && value < 2 ** 32 && colorRangeOf(header, value)[1] === white;
  return holds(brightest) && holds(possible) ? doubts : [...doubts, 'color'];
}

function intensityRangeOf(header: ScanHeader, field: Field, seen: ValuesSeen['intensity']): ValueRange {
  const stated = statedIntensity(header, field);
  return stated && !refutes(seen, stated) ? stated : intensityScaleOf(seen?.min ?? 0, seen?.max ?? 0, seen?.whole);
}

/** Whether a decided range is another scale than the declared one, not just that one rounded up to whole bits. */
export function overrules(kind: Scaled, header: ScanHeader, ranges: ValueRanges): boolean {
  const [declared, decided] = [header[`${kind}Range`], ranges[kind]];
  if (!declared || !decided) return false;
  if (kind === 'intensity') return String(declared) !== String(decided);
  return decided[1] > 2 * declared[1] || 2 * decided[1] < declared[1];
}

/** `seen` covers the whole scan, for each of its `doubtsOf`. */
export function decideRanges(header: ScanHeader, seen: ValuesSeen, job: Job): ValueRanges {
  const intensity = fieldWithRole(header.fields, 'intensity');
  const ranges = {
    intensity: intensity ? intensityRangeOf(header, intensity, seen.intensity) : null,
    color: fieldsWithRoles(header.fields, COLOR_ROLES) && colorRangeOf(header, seen.color?.max ?? undefined),
  };
  for (const kind of KINDS.filter((each) => overrules(each, header, ranges))) {
    const [declared, decided] = [header[`${kind}Range`], ranges[kind]].map((range) => range?.join(' to '));
    job.warn(`${SCALED_NAMES[kind]} is declared as ${declared}, but its values fit ${decided}, which is used`);
  }
  return ranges;
}

/** Decodes the scan only where its header leaves a doubt. Of the ranges, only those of `kinds` are final. */
export async function valueRangesOf(scan: Scan, job: Job, kinds?: readonly Scaled[]): Promise<ValueRanges> {
  const doubts = await doubtsOf(scan, job, kinds);
  const seen = doubts.length > 0 ? await measureValues(await partsOf(scan, job), doubts, job) : {};
  return decideRanges(scan.header, seen, job);
}

/** For one file of several stations. Those in decibels share one range, so that a value means the same in each. */
export function mergedRanges(headers: readonly ScanHeader[], ranges: readonly ValueRanges[]): ValueRanges[] {
  const measured = ranges.flatMap(({ intensity }, at) =>
    intensity && !headers[at].intensityRange && !isUsualScale(intensity) ? [intensity] : [],
  );
  const shared = measured.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])], [Infinity, -Infinity]);
  return ranges.map((own) => (own.intensity && measured.includes(own.intensity) ? { ...own, intensity: shared } : own));
}

/** Whether there are points, and all their colours are black or flagged as invalid. The first colour ends the search. */
export function isColorBlank(scan: Scan, job: Job): Promise<boolean> {
  return job.once(scan, 'isColorBlank', async () => {
    if (!fieldsWithRoles(scan.header.fields, COLOR_ROLES) || colorRangeOf(scan.header)[0] < 0) return false;
    const parts = await partsOf(scan, job);
    const quiet = job.phase('Measuring', 0, 0);
    let points = 0;
    for (const some of [spreadParts(parts, 1), parts]) {
      const inputs = some.map((part) => ({ part, kinds: ['color' as const] }));
      for await (const seen of quiet.map('values.valuesSeen', inputs, partMemory(parts))) {
        if ((seen.color?.max ?? 0) > 0) return false;
        points += seen.points;
      }
    }
    return points > 0;
  });
}

/** What shows a scan unless the user chooses: its colour if it has any in fact, else its intensity, else its range. */
export async function shownByDefault(scan: Scan, job: Job): Promise<Attribute> {
  const next = attributesOf(scan.header).at(1);
  if (!next || !(await isColorBlank(scan, job))) return requireAttribute(scan.header);
  job.warn(`the colour is all black or marked invalid, so ${next.id} is shown in its place`);
  return next;
}
