// What the values of an edited image mean, judged by a sample of its cells and by what those held before.
import { ScanfoldError } from '../../base/errors.ts';
import { bytesPerValue, isFloat, realValue, type Field, type Storage } from '../../scan/field.ts';
import type { ImageInfo } from '../images/image-info.ts';
import { AS_STORED, convert, isCoarser, rangeOfType, readingsOf, type Reading } from './convert.ts';
import { isColor } from './files.ts';

export interface Subject {
  info: ImageInfo;
  field: Field;
  isCoordinate: boolean;
  /** The real values that mean darkest and brightest, and the member of stack.json that says so. */
  shown?: { range: [number, number]; member: string };
}

/** The same cells now and as written, all channels in a row. `before` is null where the stack keeps no original. */
export interface Cells {
  now: Float64Array;
  before: Float64Array | null;
}

type Range = [low: number, high: number];

/** Fewer cells than this prove nothing. */
const FEW = 8;

const refusal = (reason: string): ScanfoldError => new ScanfoldError('unsupported', reason);

const lostDepth = (found: string, { storage }: Field): ScanfoldError =>
  refusal(`it has lost bit depth: it holds ${found} values where the stack has ${storage}`);

export const short = (value: number): string => String(Number(value.toPrecision(6)));
const fromTo = ([low, high]: Range): string => `from ${short(low)} to ${short(high)}`;

export function rangeOf(values: Float64Array): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Zeros are left out, because misses hold them and every reading keeps them. */
function shareOf(values: Float64Array, test: (value: number, at: number) => boolean): number {
  let [passed, all] = [0, 0];
  values.forEach((value, at) => {
    if (!value) return;
    all++;
    if (test(value, at)) passed++;
  });
  return passed / Math.max(1, all);
}

/** As the field would store them, but neither cut to its type nor rounded unless the reading rounds. */
export function storedValues(values: Float64Array, { info, field }: Subject, reading: Reading): Float64Array {
  const { kind, factor, shift, rounds } = reading;
  if (kind === 'bits') {
    const own = convert(values, 'float64', info.storage, { ...AS_STORED, filler: 0 });
    const same = typeof own === 'number' ? own : convert(own, info.storage, field.storage, reading);
    return typeof same === 'number' ? values : Float64Array.from(same as ArrayLike<number>, Number);
  }
  const fit = field.storage === 'float32' ? Math.fround : rounds && !isFloat(field.storage) ? Math.round : Number;
  return values.map((value) => fit(value * factor + shift));
}

/** The reading under which most cells are as they were, if a fair share of them are. */
function provenReading({ now, before }: Cells, subject: Subject, readings: Reading[]): Reading | undefined {
  if (!before) return undefined;
  const shares = readings.map((reading) => {
    const stored = storedValues(now, subject, reading);
    return shareOf(before, (value, at) => stored[at] === value);
  });
  const best = Math.max(...shares);
  return best >= 0.1 ? readings[shares.indexOf(best)] : undefined;
}

/** Whether these could be a scaled field's real values, such as metres, and hardly its stored ones. */
function looksReal(values: Float64Array, field: Field, whole: boolean): boolean {
  const { scale = 1, offset = 0, storage } = field;
  const [low, high] = rangeOf(values.filter(Boolean));
  const limits = [field.minimum ?? rangeOfType(storage)[0], field.maximum ?? rangeOfType(storage)[1]];
  const [least, most] = rangeOf(Float64Array.from(limits, (limit) => realValue(field, limit)));
  const slack = whole ? 1 : most - least;
  if (Math.abs(scale) > 0.1 || values.every((value) => value === values[0])) return false;
  if (low < least - slack || high > most + slack) return false;
  const reach = Math.max(Math.abs(low - offset), Math.abs(high - offset));
  return whole ? reach * Math.abs(scale) < 0.25 || most - least <= 2000 : reach < 1e4;
}

/** For an image in which too little is as it was. */
function likelyReading({ now, before }: Cells, { field, info }: Subject, readings: Reading[]): Reading {
  const ofKind = (kind: Reading['kind']): Reading => readings.find((it) => it.kind === kind) ?? readings[0];
  if (readings[0].kind === 'tagged') return readings[0];
  const whole = now.every(Number.isInteger);
  if (looksReal(now, field, whole) && !(whole && before && looksReal(before, field, true))) {
    if (isFloat(info.storage)) return ofKind('real');
    const what = `its values, ${fromTo(rangeOf(now))}, are real ones rounded to whole numbers`;
    throw refusal(`${what}, not stored ones in steps of ${short(field.scale ?? 1)}; save real values as Float64`);
  }
  if (!isColor(field)) return readings[0];
  const top = isFloat(info.storage) ? 1.25 : rangeOfType(field.storage)[1];
  const small = shareOf(now, (value) => value <= top) > 0.5;
  return small === isFloat(info.storage) ? ofKind('levels') : readings[0];
}

/** The ways in which a value comes back from a visit to a poorer type: whether `now` is what became of `before`. */
function lossesOf(field: Field): [type: string, explains: (before: number, now: number) => boolean][] {
  const { storage, scale = 1, offset = 0 } = field;
  const stepped =
    (step: number, start = 0) =>
    (before: number, now: number) => {
      const level = (now - start) / step;
      return Math.abs(level - Math.round(level)) < 1e-4 && Math.abs(now - before) < Math.abs(step);
    };
  const cut = (type: Storage) => {
    const [low, high] = rangeOfType(type);
    return (before: number, now: number) =>
      now === Math.min(high, Math.max(low, before)) ||
      (now >= low && now <= high && (before - now) % (high - low + 1) === 0);
  };
  const losses: ReturnType<typeof lossesOf> = [
    ['float32', (before, now) => now === Math.fround(before)],
    ['whole', stepped(1 / scale, -offset / scale)],
  ];
  if (isFloat(storage)) return [...losses, ['8-bit', stepped(1 / 255)]];
  for (const type of ['uint8', 'int16', 'uint16', 'uint32'] as const) losses.push([type, cut(type)]);
  if (bytesPerValue(storage) === 1) return losses;
  const step = Number(field.maximum ?? 0xffff) / 255;
  return [
    ...losses,
    ['8-bit', stepped(257)],
    ['8-bit', stepped(256)],
    ['8-bit', (before, now) => now <= 255 && Math.abs(now - before / 257) < 1],
    ['8-bit', (before, now) => step > 4 && Math.abs(now - Math.round(before / step) * step) < 1],
  ];
}

/** Refuses an image that went to a poorer type and back. Most cells then show that loss, and none escapes it. */
function checkLosses(now: Float64Array, before: Float64Array, field: Field): void {
  for (const [type, explains] of lossesOf(field)) {
    let [lost, spared] = [0, 0];
    before.forEach((value, at) => {
      if (explains(value, value)) return;
      if (now[at] === value) spared++;
      else if (explains(value, now[at])) lost++;
    });
    if (lost < FEW || spared > lost / 20 || shareOf(before, (value, at) => explains(value, now[at])) <= 0.5) continue;
    throw refusal(`it has lost bit depth: its values are the earlier ones, rounded or cut to ${type} values`);
  }
}

/** A program that works in 16 bits may save 32 all the same. Its values are then among 65536 even levels. */
function checkGrain(
  { now, before }: Cells,
  { info, field, isCoordinate }: Subject,
  warn: (what: string) => void,
): void {
  const size = bytesPerValue(info.storage);
  if (bytesPerValue(field.storage) < Math.min(4, size) || size === 1 || info.storage === 'int64') return;
  const floats = isFloat(info.storage);
  const top = size === 2 ? 0xff : 0xffff;
  const levelOf = (value: number): number => (floats ? value * top : (value >>> 0) / (top + 2));
  const isLevel = (level: number): boolean =>
    level >= 0 && level <= top && Math.abs(level - Math.round(level)) <= (floats ? 0.01 : 0);
  const levels = now.map(levelOf);
  if (!levels.every(isLevel) || levels.every((level) => level === levels[0])) return;
  if (before?.every((value) => isLevel(levelOf(value)))) return;
  const shaded = levels.some((level) => level > 0 && level < top);
  // Flags and float colours can have such values by right. Coordinates and wide integers cannot.
  if (size > 2 && (isCoordinate || (shaded && !isFloat(field.storage)))) throw lostDepth('16-bit', field);
  if (!before) warn(`now holds only values that a program of ${size === 2 ? 8 : 16} bits could have rounded it to`);
}

/** Between the values that a tenth lie below and above. */
function widthOf(values: Float64Array): number {
  const sorted = values.filter((value) => value && Number.isFinite(value)).sort();
  return sorted[Math.floor(sorted.length * 0.9)] - sorted[Math.floor(sorted.length * 0.1)];
}

/** Refuses values that were stretched or shrunk to another range as a whole. */
function checkRange(stored: Float64Array, written: Float64Array | null, { field, isCoordinate, shown }: Subject): void {
  const [now, before] = [stored, written].map((values) => values?.map((value) => realValue(field, value)));
  if (!now) return;
  const [low, high] = rangeOf(now);
  const stretched = (expected: string): ScanfoldError =>
    refusal(`its values are in another range: they run ${fromTo([low, high])}, ${expected}`);
  if (isCoordinate && before && low < high && before.length >= FEW) {
    const ratio = widthOf(stored) / widthOf(written ?? stored);
    const [least, most] = rangeOf(before);
    const fills = (top: number): boolean =>
      low >= 0 && high <= top * 1.001 && high - low > 0.95 * top && Math.abs(most - least - top) > top / 10;
    if ((ratio > 0 && ratio < 1 / 8) || (ratio > 8 && ratio < Infinity) || [1, 0xff, 0xffff].some(fills)) {
      throw stretched(`but ran ${fromTo([least, most])}; scale them back`);
    }
  }
  if (!shown) return;
  const [dark, bright] = shown.range;
  const isOff = (values: Float64Array): boolean => {
    const [least, most] = rangeOf(values);
    const far = 2 * (bright - dark);
    // Eight bits in a wider range are right for some scans, so only an original can tell that they are new.
    const top = before && bright >= realValue(field, 1023) ? realValue(field, 0xff) : bright >= 100 ? 1 : -Infinity;
    const shrunk = least >= 0 && least < most && most <= top;
    return shrunk || (far > 0 && shareOf(values, (value) => value > bright + far || value < dark - far) > 0.5);
  };
  if (!isOff(now) || (before && isOff(before))) return;
  throw stretched(`not ${fromTo(shown.range)}; scale them back, or change "${shown.member}" in stack.json`);
}

/** How to read an image whose values have changed. Throws where they are not what anybody can have meant. */
export function interpret(cells: Cells, subject: Subject, warn: (what: string) => void): Reading {
  const { info, field } = subject;
  if (isCoarser(info.storage, field.storage)) throw lostDepth(info.storage, field);
  if (!isColor(field) && info.bits < 8 && info.channels === 1) throw lostDepth(`${info.bits}-bit`, field);
  const readings = readingsOf(info, field);
  const chosen = provenReading(cells, subject, readings) ?? likelyReading(cells, subject, readings);
  const reading = { ...chosen, rounds: chosen.rounds || isColor(field) };
  checkGrain(cells, subject, warn);
  const stored = storedValues(cells.now, subject, reading);
  // An intensity of 1 throughout is no rounding.
  const filled = isFloat(field.storage) && !subject.isCoordinate && stored.every((value) => value === stored[0]);
  if (cells.before && !filled) checkLosses(stored, cells.before, field);
  checkRange(stored, cells.before, subject);
  if (reading.kind === 'real') warn('holds real values, which are rounded to the steps of its field');
  if (reading.kind === 'tagged') warn('has a scale or offset of its own, which is applied');
  return reading;
}
