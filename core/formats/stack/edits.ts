// Settles what was done to a stack since it was written. An untouched one needs none of its pixels read.
import { sep } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { PROJECT_EXTENSION, VERSIONS_FOLDER } from '../../base/names.ts';
import { isFloat, realValue, widenLimits, type Field } from '../../scan/field.ts';
import type { ImageEdit } from '../../scan/image-edits.ts';
import { pointFields } from '../../scan/points.ts';
import { adoptImages } from './added.ts';
import { addChecksums } from './checksums.ts';
import { AS_STORED, readingsOf } from './convert.ts';
import { EXAMINED_WINDOW, type Spread, type Verdict } from './examine.ts';
import { isColor, isFlag, nameWithin, ORDER_FIELD } from './files.ts';
import { short, type Subject } from './interpret.ts';
import { thresholdOf } from './mask.ts';
import { planesOf, planesOfLayer } from './planes.ts';
import type { Stack, StackImage, StackLayer } from './stack.ts';
import { READING_ORDER, windowsOf } from './tiling.ts';
import { unpack } from './unpack.ts';

const JUDGING_MEMORY = 96 << 20;

const refusal = (image: StackImage, reason: string): ScanfoldError =>
  new ScanfoldError('unsupported', reason, { file: image.file.path });

const warn = ({ header, source }: Stack, { file }: StackImage, what: string): void =>
  void header.warnings.push(`${nameWithin(source.path, file)} ${what}`);

/** Whether it is a version of a project's station, whose changes were agreed to as it was loaded. */
export function isVersion({ source }: Stack): boolean {
  const [project = '', folder] = source.path.split(sep).slice(-4);
  return folder === VERSIONS_FOLDER && project.toLowerCase().endsWith(PROJECT_EXTENSION);
}

/** A version must go on opening, even if an earlier release took it under looser rules. */
function refuseOrWarn(stack: Stack, image: StackImage, error: unknown): void {
  if (!isVersion(stack) || !(error instanceof ScanfoldError) || error.kind !== 'unsupported') throw error;
  warn(stack, image, `is read as it stands, though ${error.reason}`);
}

const isCoordinate = ({ header }: Stack, { name }: Field): boolean =>
  pointFields(header.fields).some((field) => field.name === name && !isFlag(field));

async function isAsWritten(image: StackImage, job: Job): Promise<boolean> {
  const planes = await planesOf(image, job);
  const inputs = windowsOf(image.info, EXAMINED_WINDOW).map((window) => ({ planes, window }));
  const shares: number[] = [];
  for await (const share of job.map('stack.checksumOfWindow', inputs)) {
    if (share === null) return false;
    shares.push(share);
  }
  return addChecksums(shares) === image.checksum;
}

async function examineMask(mask: StackImage, stack: Stack, job: Job): Promise<void> {
  const { levels, translucent } = await unpack(mask, true, job);
  try {
    mask.threshold = thresholdOf(levels, mask.info.format === 'tiff' ? mask.info.noData : null, mask.file.path);
  } catch (error) {
    refuseOrWarn(stack, mask, error);
    mask.threshold = { half: mask.info.storage === 'uint8' ? 0x80 : mask.info.storage === 'uint16' ? 0x8000 : 0.5 };
  }
  mask.edited = !(await isAsWritten(mask, job));
  if (!translucent) return;
  // An eraser leaves the colours as they were, and strokes on an empty layer leave all of them black.
  if (!mask.edited || !levels.some(Boolean)) {
    return refuseOrWarn(
      stack,
      mask,
      refusal(mask, 'it has transparent pixels, which may mean keep or remove; make them white or black'),
    );
  }
  warn(stack, mask, 'has transparency, which is ignored');
}

function shownRange({ header }: Stack, field: Field): Subject['shown'] {
  const member = isColor(field) ? 'colorRange' : field.role === 'intensity' ? 'intensityRange' : null;
  if (!member) return undefined;
  const range = header[member] ?? (isColor(field) && field.storage === 'uint8' ? [0, 255] : undefined);
  return range && { range, member };
}

/** Finds out whether an image was merely re-saved, and how its values are to be read. */
async function examine(image: StackImage, layer: StackLayer, stack: Stack, job: Job): Promise<void> {
  const { info, fields, original } = image;
  const [field] = fields;
  const { colored, translucent } = await unpack(image, false, job);
  if (colored && fields.length === 1) throw refusal(image, 'it is in colour, but must be greyscale');
  if (translucent) warn(stack, image, 'has transparency, which is ignored');
  const readings = readingsOf(info, field);
  if (readings[0].kind === 'tagged' && stack.manifestEdited) {
    throw refusal(image, 'its scale or offset is not that in stack.json, which was changed too; make the two agree');
  }
  for (image.reading of readings) if (await isAsWritten(image, job)) return;
  const { masks } = await planesOfLayer(stack, layer, [], job);
  const request = {
    info,
    field,
    isCoordinate: isCoordinate(stack, field),
    shown: image.checksum === null ? undefined : shownRange(stack, field),
    planes: await planesOf(image, job),
    original: original ? await planesOf(original, job) : [],
    masks: masks.filter(({ byCell, holes }) => !holes && !(byCell && layer.packed)),
  };
  const { reading, warnings, ...change } = await job
    .run('stack.judgeImage', request, JUDGING_MEMORY)
    .catch((error: unknown): Verdict => {
      refuseOrWarn(stack, image, error);
      const reading = (isColor(field) && readings.find(({ kind }) => kind === 'levels')) || AS_STORED;
      return {
        reading: { ...reading, rounds: true, filler: 0 },
        warnings: [],
        cells: null,
        estimated: false,
        earlier: null,
      };
    });
  for (const warning of warnings) warn(stack, image, warning);
  const hasHoles = reading.noData !== undefined || (isFloat(info.storage) && !isFloat(field.storage));
  Object.assign(image, { reading, change, edited: true, removes: request.isCoordinate && hasHoles });
}

const joinSpreads = (a: Spread, b: Spread): Spread => ({
  low: a.low < b.low ? a.low : b.low,
  high: a.high > b.high ? a.high : b.high,
});

function checkSpread(stack: Stack, image: StackImage, field: Field, spread: Spread): void {
  const declared = stack.header.fields.find(({ name }) => name === field.name) ?? field;
  const [low, high] = [Number(spread.low), Number(spread.high)];
  const [least, most] = image.change?.earlier ?? [];
  if (image.change?.cells === null && image.fields.length === 1 && low <= high) {
    image.change.range = [realValue(field, low), realValue(field, high)];
  }
  if (isFlag(field) && high > Math.max(2, Number(field.maximum ?? 0), most ?? 0)) {
    refuseOrWarn(
      stack,
      image,
      refusal(image, `it holds the value ${high}, but a flag is 0 for valid, and 1 or 2 for invalid`),
    );
  }
  if (widenLimits(declared, spread)) warn(stack, image, `goes beyond the limits of "${field.name}", which are widened`);
  if (least === undefined || most === undefined || least === most || !isCoordinate(stack, field)) return;
  const far = [low, high].find((value) => Math.abs(value - (least + most) / 2) > 20 * (most - least));
  if (far === undefined || low > high) return;
  const value = short(realValue(field, far));
  warn(stack, image, `now reaches ${value}, far from its earlier values; if that means no value, mark it as NoData`);
}

/** The stack as it was written, as far as it tells: an image with no whole original stands for itself. */
function asWritten(stack: Stack): Stack {
  const earlier = (image: StackImage): StackImage => {
    const { original, change, edited, reading } = image;
    if (!edited) return image;
    return original && !change?.estimated ? original : { ...image, removes: false, reading: { ...reading, filler: 1 } };
  };
  const layers = stack.layers.map((layer) => {
    const { mask, originalMask, images, width, height } = layer;
    // With no mask to ask, every cell held a record.
    const records = mask.edited && !originalMask ? width * height : layer.records;
    return { ...layer, records, mask: { ...(originalMask ?? mask), edited: false }, images: images.map(earlier) };
  });
  return { ...stack, layers };
}

/** How many records the masks and NoData leave in a layer, and how many points it has lost. */
async function measureLayer(stack: Stack, at: number, job: Job): Promise<{ records: number; pointsRemoved: number }> {
  const stored = stack.layers[at];
  const images = stored.images.filter((image) => image.edited && image.fields[0].name !== ORDER_FIELD.name);
  if (images.length === 0 && !stored.mask.edited && !stack.layers[0].mask.edited) {
    return { records: stored.records, pointsRemoved: 0 };
  }
  const channels = images.flatMap((image) => image.fields.map((field) => ({ image, field })));
  const { fields } = stack.header;
  const edited = channels.map(({ field }) => field);
  const layer = await planesOfLayer(stack, stored, [...edited, ...pointFields(fields)], job);
  const earlier = asWritten(stack);
  const written = await planesOfLayer(earlier, earlier.layers[at], pointFields(fields), job);
  const request = { layer, written, walk: READING_ORDER, fields, edited };
  const inputs = windowsOf(layer, EXAMINED_WINDOW).map((window) => ({ ...request, window }));
  const measured = await job.all('stack.measureWindow', inputs);
  channels.forEach(({ image, field }, n) => {
    checkSpread(stack, image, field, measured.map(({ spreads }) => spreads[n]).reduce(joinSpreads));
  });
  const sum = (key: 'records' | 'pointsRemoved'): number => measured.reduce((total, it) => total + it[key], 0);
  return { records: sum('records'), pointsRemoved: sum('pointsRemoved') };
}

/** Counts the cells that a layer's own mask has emptied. */
async function countMasked(stack: Stack, stored: StackLayer, job: Job): Promise<void> {
  const { masks, ...planes } = await planesOfLayer(stack, stored, [], job);
  const layer = { ...planes, masks: masks.filter(({ byCell, holes }) => !byCell && !holes) };
  const inputs = windowsOf(layer, EXAMINED_WINDOW).map((window) => ({ layer, window, walk: READING_ORDER }));
  const cells = (await job.all('stack.countRecords', inputs)).reduce((left, kept) => left - kept, stored.records);
  stored.mask.change = { cells, estimated: false, earlier: null };
}

/** An image without a checksum was written by another program, so nothing is known to have changed in it. */
function editsOf({ layers, added, source }: Stack): ImageEdit[] {
  const images = layers.flatMap(({ mask, images: others }) => [mask, ...others]);
  const edited = images.filter(({ edited, checksum }) => edited && checksum !== null);
  return [
    ...edited.map(({ file, change }) => ({
      file: nameWithin(source.path, file),
      cells: change?.cells ?? null,
      ...(change?.range && { range: change.range }),
      ...(change?.estimated && { estimated: true as const }),
    })),
    ...added.map(({ file, info, fields }) => ({
      file: nameWithin(source.path, file),
      cells: info.width * info.height,
      adds: fields.map(({ name }) => name),
    })),
  ];
}

/** Brings `stack` and its header in line with its images, and notes what has changed. */
export async function applyEdits(stack: Stack, job: Job): Promise<void> {
  const { layers, header } = stack;
  const touched = layers.flatMap((layer) =>
    [layer.originalMask, layer.mask, ...layer.images].flatMap((image) =>
      image?.untouched === false ? { image, layer } : [],
    ),
  );
  for (const [at, { image, layer }] of touched.entries()) {
    const phase = job.phase('Checking edits', at / touched.length, (at + 1) / touched.length);
    await (image.fields.length === 0 ? examineMask(image, stack, phase) : examine(image, layer, stack, phase));
    if (image === layer.mask && image.edited) await countMasked(stack, layer, phase);
  }
  const last = job.phase('Checking edits', 1, 1);
  let [records, pointsRemoved] = [0, 0];
  for (const at of layers.keys()) {
    const measured = await measureLayer(stack, at, last);
    records += measured.records;
    if (layers[at].mask.checksum !== null) pointsRemoved += measured.pointsRemoved;
  }
  header.records = records;
  await adoptImages(stack, last);
  const all = editsOf(stack);
  const recordsRemoved = Math.max(0, stack.storedRecords - records);
  const images = all.filter(({ cells, estimated }) => cells !== 0 || estimated || recordsRemoved > 0);
  for (const { file } of all.filter((edit) => !images.includes(edit))) {
    header.warnings.push(`${file} has changed only where there is no record, which does nothing`);
  }
  stack.changed ||= touched.some(({ image }) => image.checksum === null);
  if (images.length + stack.otherEdits.length === 0) return;
  stack.changed = true;
  const geometry = pointFields(header.fields).map(({ name }) => name);
  const atLeast = touched.some(
    ({ image: { change, fields } }) =>
      change && (change.cells === null || change.estimated) && geometry.includes(fields[0]?.name),
  );
  stack.edits = { images, others: stack.otherEdits, pointsRemoved, recordsRemoved, atLeast };
}
