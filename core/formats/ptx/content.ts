import { ScanfoldError } from '../../base/errors.ts';
import { COLOR_ROLES, NORMAL_ROLES } from '../../scan/attributes/pure/attributes.ts';
import { scaleAround } from '../../scan/attributes/pure/color.ts';
import { integerStorage, ROLE_NAMES, type Field, type Role } from '../../scan/field.ts';
import type { Grid } from '../../scan/grid.ts';
import { intensityScaleOf, isUsualScale } from '../../scan/intensity.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { readLines, valueCount, type LineRange, type TextFile } from '../../scan/text/line-ranges.ts';
import { splitLineRange } from './row-cursor.ts';

/** The values of a full line, in order. */
export const LINE_ROLES: readonly Role[] = ['x', 'y', 'z', 'intensity', ...COLOR_ROLES, ...NORMAL_ROLES];
export const [INTENSITY_AT, COLOR_AT, NORMAL_AT] = [3, 4, 7];
/** Some programs write `x y z r g b`. */
export const WITHOUT_INTENSITY = NORMAL_AT - 1;
/** Otherwise a line may end after any group of values. */
const WIDTHS = [INTENSITY_AT, COLOR_AT, WITHOUT_INTENSITY, NORMAL_AT, LINE_ROLES.length];

export const lineRoles = (width: number): Role[] =>
  LINE_ROLES.filter((role) => width !== WITHOUT_INTENSITY || role !== 'intensity').slice(0, width);

/** A scan within one range of lines is sampled whole; of a longer one, the first rows of ranges all along it. */
const SAMPLED_RANGES = 16;
const SAMPLED_ROWS = 2048;
/** With fewer points than this in the sample, it saw mostly sky and looks further. */
const ENOUGH_POINTS = 256;

/** What a scan's lines hold, which its header does not say. */
export interface Content {
  points: number;
  widestPoint: number;
  widestMiss: number;
  intensity: [min: number, max: number];
  wholeIntensities: boolean;
  brightest: number;
  /** Every colour is a whole number that is not negative. */
  wholeColors: boolean;
}

/** Whether the line whose values start at `at` is a point. Others are misses. */
export function isPoint(values: Float64Array, at: number): boolean {
  const x = values[at];
  const y = values[at + 1];
  const z = values[at + 2];
  // A value minus itself is 0 only if it is finite.
  return (x !== 0 || y !== 0 || z !== 0) && x - x + (y - y) + (z - z) === 0;
}

export function unknownWidth(width: number, line: number): ScanfoldError {
  const reason = `the line has ${valueCount(width)}, but a point is x y z intensity, then perhaps r g b, then perhaps a normal`;
  const hint = width === 1 ? '; the header may give more points than the scan has' : '';
  return new ScanfoldError('damaged', reason + hint, { line });
}

export const unevenLine = (found: number, width: number, line: number): ScanfoldError =>
  new ScanfoldError('damaged', `the line has ${valueCount(found)}, but the scan's other points have ${width}`, {
    line,
  });

function sampleLines(file: TextFile, lineRange: LineRange, content: Content): void {
  const { values, widths, lineOf } = readLines(file, lineRange);
  for (let row = 0, at = 0; row < widths.length; at += widths[row++]) {
    const width = widths[row];
    if (!WIDTHS.includes(width)) throw unknownWidth(width, lineOf(row));
    const short = width === WITHOUT_INTENSITY;
    for (let channel = short ? INTENSITY_AT : COLOR_AT; channel < Math.min(width, NORMAL_AT); channel++) {
      const level = values[at + channel];
      // Three values with a sign are a normal, or anything else but a colour.
      if (short && level < 0) throw unknownWidth(width, lineOf(row));
      if (level >>> 0 !== level) content.wholeColors = false;
      if (level > content.brightest && level < Infinity) content.brightest = level;
    }
    if (!isPoint(values, at)) {
      content.widestMiss = Math.max(content.widestMiss, width);
      continue;
    }
    if (content.points > 0 && short !== (content.widestPoint === WITHOUT_INTENSITY)) {
      throw unevenLine(width, content.widestPoint, lineOf(row));
    }
    content.points++;
    content.widestPoint = Math.max(content.widestPoint, width);
    const intensity = values[at + INTENSITY_AT];
    if (width === INTENSITY_AT || short || !Number.isFinite(intensity)) continue;
    content.wholeIntensities &&= Number.isInteger(intensity);
    content.intensity[0] = Math.min(content.intensity[0], intensity);
    content.intensity[1] = Math.max(content.intensity[1], intensity);
  }
}

/** Looks at enough of a scan's lines to choose its fields. Decoding checks every line against that choice. */
export function sampleContent(file: TextFile, lineRanges: readonly LineRange[], throwIfCancelled: () => void): Content {
  const content: Content = {
    points: 0,
    widestPoint: 0,
    widestMiss: 0,
    intensity: [Infinity, -Infinity],
    wholeIntensities: true,
    brightest: 0,
    wholeColors: true,
  };
  const stride = Math.ceil(lineRanges.length / SAMPLED_RANGES);
  const sampled = lineRanges.filter((_, at) => at % stride === 0);
  const rows = lineRanges.length === 1 ? Infinity : Math.ceil(SAMPLED_ROWS / sampled.length);
  for (const lineRange of sampled)
    sampleLines(file, lineRange.rows > rows ? splitLineRange(file, lineRange, rows)[0] : lineRange, content);
  for (const lineRange of lineRanges) {
    if (content.points >= ENOUGH_POINTS) break;
    throwIfCancelled();
    sampleLines(file, lineRange, content);
  }
  return content;
}

const integerField = (role: Role, maximum: number): Field => ({
  name: ROLE_NAMES[role],
  role,
  storage: integerStorage(0, maximum),
  minimum: 0,
  maximum,
});

/** The fields of a scan with these lines, and the scales of their values. */
export function describeContent(
  content: Content,
  grid: Grid | null,
): Pick<ScanHeader, 'fields' | 'intensityRange' | 'colorRange'> {
  const { brightest, wholeColors, intensity } = content;
  const width = content.widestPoint || content.widestMiss || COLOR_AT;
  const white = Math.min(65535, scaleAround(brightest, !wholeColors));
  // Whole numbers up to 1 may be the ends of a scale of fractions whose other values the sample missed.
  const asIntegers = wholeColors && brightest !== 1 && brightest <= white;
  const stored = lineRoles(width).map((role): Field => {
    const isColor = COLOR_ROLES.some((channel) => channel === role);
    return isColor && asIntegers ? integerField(role, white) : { name: ROLE_NAMES[role], role, storage: 'float64' };
  });
  const implied = [
    ...(grid
      ? [integerField('row', Math.max(0, grid.rows - 1)), integerField('column', Math.max(0, grid.columns - 1))]
      : []),
    integerField('invalid', 2),
  ].map((field): Field => ({ ...field, implied: true }));
  // A sample tells a usual scale, but not where decibels end.
  const scale = intensityScaleOf(...intensity, content.wholeIntensities);
  return {
    fields: [...stored, ...implied],
    ...(lineRoles(width).includes('intensity') && isUsualScale(scale) && { intensityRange: scale }),
    ...(width > COLOR_AT && { colorRange: [0, brightest === 1 ? 1 : white] }),
  };
}
