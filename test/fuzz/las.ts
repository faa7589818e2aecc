// LAS and LAZ have no checksums. Their counts and positions lie at fixed places, and their records hold text.
import { geoKeys, tinyLas } from '../formats/las/support.ts';
import { anyOf, changeNumber, NUMBERS, overwrite, repeated, replacing, resize, type Mutation } from './mutations.ts';

/** The positions of the header's whole numbers, by their size. */
const NUMBERS_AT = { 1: [6, 24, 25, 104], 2: [94, 105], 4: [96, 100, 107, 227, 235, 243, 247, 251] };

const headerNumber: Mutation = (bytes, random) => {
  const copy = Buffer.from(bytes);
  const size = random.pick([1, 2, 4, 4] as const);
  const at = random.pick(NUMBERS_AT[size]);
  if (at + size > copy.length) return copy;
  const near = copy.readUIntLE(at, size) + random.below(9) - 4;
  copy.writeUIntLE((random.pick([near, near, random.pick(NUMBERS)]) >>> 0) % 256 ** size, at, size);
  return copy;
};

const inRecords: Mutation = (bytes, random) => {
  const copy = Buffer.from(bytes);
  const end = copy.length < 100 ? 0 : Math.min(copy.length, copy.readUInt32LE(96) + 64);
  const at = 227 + random.below(Math.max(1, end - 227));
  overwrite(copy.subarray(at, at + 8), random).copy(copy, Math.min(at, copy.length));
  return copy;
};

/** Within the text of a coordinate system or of our list of stations, and as long as it was. */
const inText = replacing(/[ -~]{60,}/g, (text, random) =>
  anyOf(
    changeNumber,
    changeNumber,
    resize,
  )(Buffer.from(text), random)
    .toString('latin1')
    .padEnd(text.length)
    .slice(0, text.length),
);

export const las = repeated(anyOf(headerNumber, headerNumber, inRecords, inRecords, inText, overwrite, resize));

export const keyedLas = () =>
  tinyLas({
    extra: 2,
    records: geoKeys({ 1024: 1, 2048: 4269, 3072: 32767, 3075: 8, 3076: 9003, 3078: 41, 3082: 2e6, 4096: 5703 }),
  });
