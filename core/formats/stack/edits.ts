// Settles what was done to a stack since it was written. An untouched one needs none of its pixels read.
import { relative } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { bytesPerValue, isFloat, toExact, type Exact, type Field } from '../../scan/field.ts';
import { pointFields } from '../../scan/points.ts';
import { adoptImages } from './added.ts';
import { addChecksums } from './checksums.ts';
import { isCoarser, readingsOf } from './convert.ts';
import { GRAIN, type Spread } from './examine.ts';
import { ORDER_FIELD } from './files.ts';
import { planesOf, planesOfLayer } from './planes.ts';
import type { Stack, StackImage, StackLayer } from './stack.ts';
import { READING_ORDER, windowsOf } from './tiling.ts';
import { unpack } from './unpack.ts';

const WINDOW = { width: 512, height: 512 };

const refusal = (image: StackImage, reason: string): ScanfoldError =>
  new ScanfoldError('unsupported', reason, { file: image.file.path });

const lostDepth = (image: StackImage, found: string): ScanfoldError =>
  refusal(image, `it has lost bit depth: it holds ${found} values where the stack has ${image.fields[0].storage}`);

const warn = ({ header, source }: Stack, { file }: StackImage, what: string): void =>
  void header.warnings.push(`${relative(source.path, file.path)} ${what}`);

async function compare(image: StackImage, job: Job): Promise<{ same: boolean; grain: number }> {
  const planes = await planesOf(image, job);
  const inputs = windowsOf(image.info, WINDOW).map((window) => ({ planes, window }));
  const windows = await job.all('stack.examineWindow', inputs);
  const shares = windows.map(({ checksum }) => checksum);
  return {
    same: shares.every((share) => share !== null) && addChecksums(shares) === image.checksum,
    grain: windows.reduce((finest, { grain }) => Math.max(finest, grain), 0),
  };
}

/** For an image of a field whose values have changed. */
function checkDepth(image: StackImage, grain: number, stack: Stack): void {
  const { info, fields } = image;
  const [{ storage, name }] = fields;
  if (isCoarser(info.storage, storage)) throw lostDepth(image, info.storage);
  if (fields.length === 1 && info.bits < 8 && info.channels === 1) throw lostDepth(image, `${info.bits}-bit`);
  if (grain === GRAIN.full || bytesPerValue(storage) < 4) return;
  // Flags and float colours can have such values by right. Coordinates and wide integers cannot.
  const isCoordinate = pointFields(stack.header.fields)
    .slice(0, 3)
    .some((field) => field.name === name);
  if (grain === GRAIN.sixteenBit && (isCoordinate || !isFloat(storage))) throw lostDepth(image, '16-bit');
  warn(stack, image, 'has changed, and now holds only values that a 16-bit program could have rounded it to');
}

/** Finds out whether an image was merely re-saved, and how its values are to be read. */
async function examine(image: StackImage, stack: Stack, job: Job): Promise<void> {
  const { fields } = image;
  const { colored, translucent, storage } = await unpack(image, fields.length === 0, job);
  if (colored && fields.length === 1) throw refusal(image, 'it is in colour, but must be greyscale');
  if (translucent) warn(stack, image, 'has transparency, which is ignored');
  const readings = readingsOf(storage, fields[0]?.storage ?? storage, fields.length > 1);
  let grain = 0;
  for (const reading of readings) {
    image.reading = reading;
    const compared = await compare(image, job);
    if (compared.same) return;
    grain = compared.grain;
  }
  if (fields.length > 0) checkDepth(image, grain, stack);
  image.reading = readings[0];
  image.edited = true;
}

const joinSpreads = (a: Spread, b: Spread): Spread => ({
  low: a.low < b.low ? a.low : b.low,
  high: a.high > b.high ? a.high : b.high,
});

/** Editors do not know a field's limits, and no format may be handed values outside them. False if none are. */
function widenLimits(field: Field, { low, high }: Spread): boolean {
  const valueOf = (limit: Exact): number | bigint => (isFloat(field.storage) ? Number(limit) : BigInt(limit));
  const under = field.minimum !== undefined && low < valueOf(field.minimum);
  const over = field.maximum !== undefined && high > valueOf(field.maximum);
  if (under) field.minimum = toExact(low);
  if (over) field.maximum = toExact(high);
  return under || over;
}

/** Returns the number of records that the masks leave in the layer. */
async function measureLayer(stack: Stack, stored: StackLayer, job: Job): Promise<number> {
  const edited = stored.images.filter((image) => image.edited && image.fields[0].name !== ORDER_FIELD.name);
  if (edited.length === 0 && !stored.mask.edited && !stack.layers[0].mask.edited) return stored.records;
  const channels = edited.flatMap((image) => image.fields.map((field) => ({ image, field })));
  const fields = channels.map(({ field }) => field);
  const layer = await planesOfLayer(stack, stored, fields, job);
  const inputs = windowsOf(layer, WINDOW).map((window) => ({ layer, window, walk: READING_ORDER, fields }));
  const measured = await job.all('stack.measureWindow', inputs);
  channels.forEach(({ image, field }, at) => {
    const spread = measured.map(({ spreads }) => spreads[at]).reduce(joinSpreads);
    const declared = stack.header.fields.find(({ name }) => name === field.name) ?? field;
    if (widenLimits(declared, spread))
      warn(stack, image, `goes beyond the limits of "${field.name}", which are widened`);
  });
  return measured.reduce((sum, { records }) => sum + records, 0);
}

/** Brings `stack` and its header in line with its images. */
export async function applyEdits(stack: Stack, job: Job): Promise<void> {
  const touched = stack.layers.flatMap(({ mask, images }) => [mask, ...images]).filter((image) => !image.untouched);
  for (const [at, image] of touched.entries()) {
    await examine(image, stack, job.phase('Checking edits', at / touched.length, (at + 1) / touched.length));
  }
  const last = job.phase('Checking edits', 1, 1);
  let records = 0;
  for (const layer of stack.layers) records += await measureLayer(stack, layer, last);
  stack.header.records = records;
  await adoptImages(stack, last);
  stack.changed ||= stack.added.length > 0 || touched.some((image) => image.edited);
}
