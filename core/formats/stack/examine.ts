// The tasks that look at images which are not the files that were written.
import { locate, ScanfoldError } from '../../base/errors.ts';
import type { Column, Field } from '../../scan/field.ts';
import { pointFields, tallyOf } from '../../scan/points.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { windowChecksum } from './checksums.ts';
import { convert, type Reading } from './convert.ts';
import { isColor } from './files.ts';
import { interpret, rangeOf, storedValues, type Subject } from './interpret.ts';
import { joinSamples, sampledPart, sampleOf, sampleStep } from './originals.ts';
import type { LayerPlanes, Plane } from './planes.ts';
import { readFields, readPlane, recordPixels, type LayerWindow } from './records.ts';
import { windowsOf, type Size } from './tiling.ts';

export const EXAMINED_WINDOW = { width: 512, height: 512 };

export interface Spread {
  low: number | bigint;
  high: number | bigint;
}

/** Null where the planes' reading does not give values of their type. */
export function checksumOfWindow({ planes, window }: { planes: Plane[]; window: Rectangle }): number | null {
  const channels = planes.map((it) => convert(readPlane(it, window), it.pixels.storage, it.storage, it.reading));
  const fits = channels.every((values) => typeof values !== 'number');
  return fits ? windowChecksum(channels, window, planes[0].pixels.width) : null;
}

interface EditedImage extends Subject {
  planes: Plane[];
  /** Whole, or its sample, or empty. */
  original: Plane[];
  masks: Plane[];
}

export interface Verdict {
  reading: Reading;
  /** Of the cells that still hold a record, how many differ. */
  cells: number | null;
  estimated: boolean;
  /** Of the stored values as written, roughly. */
  earlier: [low: number, high: number] | null;
  warnings: string[];
}

function sampled(planes: Plane[], size: Size): Float64Array[] {
  if (planes.length === 0) return [];
  const { pixels } = planes[0];
  const step = pixels.width === size.width && pixels.height === size.height ? sampleStep(size) : 1;
  const parts = windowsOf(pixels, EXAMINED_WINDOW).map((window) =>
    sampleOf(
      planes.map((plane) => readPlane(plane, window)),
      window,
      step,
    ),
  );
  return joinSamples(parts, sampledPart(pixels, step)).map((values) =>
    Float64Array.from(values as ArrayLike<number>, Number),
  );
}

function countDifferent(now: readonly Column[], before: readonly Column[], masks: readonly Column[]): number {
  const differs = new Uint8Array(now[0].length);
  now.forEach((a, channel) => {
    const b = before[channel];
    for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && (a[i] === a[i] || b[i] === b[i])) differs[i] = 1;
  });
  for (const mask of masks) for (let i = 0; i < mask.length; i++) if (!mask[i]) differs[i] = 0;
  return differs.reduce((sum, flag) => sum + flag, 0);
}

function countChanged({ planes, original, masks }: EditedImage, reading: Reading, size: Size): number {
  return windowsOf(size, EXAMINED_WINDOW).reduce((sum, window) => {
    const read = (plane: Plane): Column => readPlane(plane, window);
    const now = planes.map(
      (it) => convert(read(it), it.pixels.storage, it.storage, { ...reading, filler: 1 }) as Column,
    );
    return sum + countDifferent(now, original.map(read), masks.map(read));
  }, 0);
}

/** Whether the picture is far more like the earlier one when it is flipped. */
function isFlipped(now: Float64Array, before: Float64Array, { width, height }: Size): boolean {
  const distance = (flipX: boolean, flipY: boolean): number =>
    now.reduce((sum, value, at) => {
      const [x, y] = [at % width, Math.floor(at / width)];
      const earlier = before[(flipY ? height - 1 - y : y) * width + (flipX ? width - 1 - x : x)];
      return sum + (Math.abs(value - earlier) || 0);
    }, 0);
  const least = Math.min(distance(true, false), distance(false, true), distance(true, true));
  return now.filter((value, at) => value !== before[at]).length > now.length / 4 && least < distance(false, false) / 10;
}

function judge(image: EditedImage): Verdict {
  const { planes, original, info, field, isCoordinate } = image;
  const warnings: string[] = [];
  const [now, before, masks] = [planes, original, image.masks].map((some) => sampled(some, info));
  // A float holds NaN by right, and 0 is too common a value for its tag to mean that a point has no intensity.
  const tagged = info.format === 'tiff' ? info.noData : null;
  const noData = tagged === null || (tagged === 0 && !isCoordinate) ? undefined : tagged;
  if (tagged === 0 && !isCoordinate) warnings.push('marks 0 as NoData, which is read as the value 0');
  const counts = (at: number): boolean =>
    masks.every((mask) => mask[at]) && now.every((values) => values[at] !== noData && !Number.isNaN(values[at]));
  const kept = Uint32Array.from(now[0].keys()).filter(counts);
  const inRow = (channels: Float64Array[]): Float64Array =>
    new Float64Array(kept.length * channels.length).map(
      (_, n) => channels[n % channels.length][kept[Math.floor(n / channels.length)]],
    );
  const cells = { now: inRow(now), before: before.length > 0 ? inRow(before) : null };
  const reading = { ...interpret(cells, image, (what) => warnings.push(what)), noData };
  if (!cells.before) return { reading, cells: null, estimated: false, earlier: null, warnings };
  const stored = now.map((values) => storedValues(values, image, reading));
  const size = sampledPart(info, sampleStep(info));
  if (isFlipped(stored[0], before[0], size)) {
    const flipped = 'is mirrored or upside down, so its pixels no longer lie on their cells';
    if (!isColor(field)) throw new ScanfoldError('unsupported', `it ${flipped}; turn it back`);
    warnings.push(flipped);
  }
  const share = countDifferent(stored, before, masks) / (size.width * size.height);
  if (info.palette && share > 0.5) warnings.push(`was saved with a palette of at most ${2 ** info.bits} colours`);
  const estimated = original[0].pixels.width * original[0].pixels.height < info.width * info.height;
  const count = estimated
    ? Number((share * info.width * info.height).toPrecision(2))
    : countChanged(image, reading, info);
  return { reading, cells: count, estimated, earlier: rangeOf(cells.before), warnings };
}

/** For an image of a field whose values have changed. */
export function judgeImage(image: EditedImage): Verdict {
  try {
    return judge(image);
  } catch (error) {
    throw locate(error, { file: image.planes[0].file.path });
  }
}

function spreadOf(values: Column): Spread {
  let low: number | bigint = Infinity;
  let high: number | bigint = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return { low, high };
}

export interface Measured {
  records: number;
  pointsRemoved: number;
  spreads: Spread[];
}

/** `edited` are the fields whose images have changed, and `written` is the layer as it was, as far as that is known. */
export function measureWindow(
  place: LayerWindow & { fields: Field[]; edited: Field[]; written: LayerPlanes },
): Measured {
  const { fields, edited } = place;
  const earlier = { ...place, layer: place.written };
  const [picks, earlierPicks] = [place, earlier].map(recordPixels);
  const spreads = Array.from(readFields(place, picks, edited).values(), spreadOf);
  const geometry = pointFields(fields);
  const moved = geometry.some((field) => edited.some(({ name }) => name === field.name));
  const points = (where: LayerWindow, which: typeof picks): number =>
    tallyOf(fields, { records: which.records, columns: readFields(where, which, geometry) }).points;
  const same = !moved && picks.records === earlierPicks.records;
  return {
    records: picks.records,
    pointsRemoved: same ? 0 : points(earlier, earlierPicks) - points(place, picks),
    spreads,
  };
}
