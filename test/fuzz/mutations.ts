// Changes that know nothing of any format.
import type { Random } from './random.ts';

export type Mutation = (bytes: Buffer, random: Random) => Buffer;

const EDGES = [
  0,
  1,
  2,
  7,
  8,
  127,
  128,
  255,
  256,
  1020,
  1024,
  32767,
  65535,
  65536,
  2 ** 20,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];
export const NUMBERS = [...EDGES, -1, -(2 ** 31), 0.5, 1e-320, 3e5, 1e7, 2 ** 32, 2 ** 53, 1e19, 1e308, -1e308];
const NUMERALS = [
  ...NUMBERS.map(String),
  '9223372036854775807',
  '-9223372036854775808',
  '9'.repeat(400),
  '1e999',
  '-0',
  'nan',
  'inf',
  '1,5',
  '0x10',
  '1e',
  '.',
  '-',
  '',
];
export const NAMES = ['', '__proto__', 'constructor', 'toString', 'length', 'a/b', 'a:b:c', '\0', 'é'];

const spliced = (bytes: Buffer, from: number, to: number, insert: Uint8Array = Buffer.alloc(0)) =>
  Buffer.concat([bytes.subarray(0, from), insert, bytes.subarray(to)]);

/** Headers and directories lie at the ends of a file, so those get more than their share. */
function somewhere({ length }: Buffer, random: Random) {
  const near = random.below(Math.min(length, 320));
  return random.pick([near, near, Math.max(0, length - 1 - near), random.below(length), random.below(length)]);
}

/** Keeps the length, and so every offset. */
export const overwrite: Mutation = (bytes, random) => {
  const copy = Buffer.from(bytes);
  const at = somewhere(bytes, random);
  const kind = random.below(4);
  if (kind === 0) copy[at] ^= 1 << random.below(8);
  else if (kind === 1) copy[at] += random.below(9) - 4;
  else if (kind === 2)
    copy.fill(random.pick([0, 255, random.below(256)]), at, Math.min(copy.length, at + 1 + random.below(8)));
  else {
    const word = Buffer.from(Uint32Array.of(random.pick(EDGES)).buffer).subarray(0, random.pick([2, 4]));
    (random.chance(0.7) ? word : word.reverse()).copy(copy, at - (at % random.pick([1, 2, 4])));
  }
  return copy;
};

export const resize: Mutation = (bytes, random) => {
  const at = somewhere(bytes, random);
  const from = random.below(bytes.length);
  const kind = random.below(3);
  if (kind === 0) return bytes.subarray(0, random.chance(0.5) ? at : from);
  if (kind === 1) return spliced(bytes, at, at + 1 + random.below(64));
  return spliced(bytes, at, at, bytes.subarray(from, from + 1 + random.below(64)));
};

/** Replaces one match, as often from the first few dozen as from all. */
export function replacing(
  pattern: RegExp,
  replace: (match: string, random: Random, all: string[]) => string,
): Mutation {
  return (bytes, random) => {
    const matches = [...bytes.toString('latin1').matchAll(pattern)];
    if (matches.length === 0) return overwrite(bytes, random);
    const { 0: match, index } = random.pick(random.chance(0.5) ? matches : matches.slice(0, 40));
    const text = replace(
      match,
      random,
      matches.map(([other]) => other),
    );
    return spliced(bytes, index, index + match.length, Buffer.from(text, 'latin1'));
  };
}

export const changeNumber = replacing(/(?<![\w.])-?\d[\d.]*(e[-+]?\d+)?/g, (match, random) =>
  random.chance(0.3) ? String(Number(match) + random.below(5) - 2) : random.pick(NUMERALS),
);

export const changeWord = (words: string[]) =>
  replacing(/[a-z_][\w:]+/gi, (_, random, all) => random.pick(random.pick([words, words, all, all, NAMES])));

/** Drops, repeats or replaces a match, or puts one of `extras` before it. */
export const changePiece = (pattern: RegExp, extras: string[]) =>
  replacing(pattern, (match, random, all) =>
    random.pick(['', match + match, random.pick(all), random.pick(all) + match, random.pick(extras) + match]),
  );

export const anyOf =
  (...mutations: Mutation[]): Mutation =>
  (bytes, random) =>
    random.pick(mutations)(bytes, random);

/** Mostly once, because a file with one fault gets furthest. */
export const repeated =
  (mutation: Mutation): Mutation =>
  (bytes, random) => {
    do bytes = mutation(bytes, random);
    while (random.chance(0.35));
    return bytes;
  };
