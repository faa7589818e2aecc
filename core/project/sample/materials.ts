import type { Vector } from '../../scan/pose.ts';

export type Paint = readonly [red: number, green: number, blue: number, reflectance: number];

/** The paint at a point of a surface. */
export type Material = (point: Vector) => Paint;

/** Evenly spread over 0 to 1, and the same on every run. */
export function hash(a: number, b: number): number {
  let bits = Math.imul(a ^ 0x2545f491, 0x9e3779b1) + Math.imul(b, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

const plain =
  (...paint: Paint): Material =>
  () =>
    paint;

/** Several batches of one paint, each a little lighter than the last. */
const valueRanges = (paint: Paint, spread: number): Paint[] =>
  Array.from({ length: 8 }, (_, n) => {
    const gain = 1 + spread * (n / 7 - 0.5);
    return [paint[0] * gain, paint[1] * gain, paint[2] * gain, paint[3] * gain];
  });

const pick = (paints: Paint[], a: number, b: number): Paint =>
  paints[Math.floor(hash(Math.floor(a), Math.floor(b)) * paints.length)];

const fraction = (value: number): number => value - Math.floor(value);

const BRICKS = valueRanges([168, 108, 84, 0.5], 0.28);
const SLABS = valueRanges([150, 152, 152, 0.42], 0.1);
const PLANKS = valueRanges([190, 150, 98, 0.62], 0.25);
const MORTAR: Paint = [186, 160, 140, 0.62];
const DADO: Paint = [74, 112, 118, 0.36];
const SAFETY_YELLOW: Paint = [236, 188, 40, 0.8];
const BLACK: Paint = [38, 38, 42, 0.08];
const WHITE: Paint = [232, 230, 224, 0.88];
const WALKWAY: Paint = [92, 132, 108, 0.3];
const JOINT: Paint = [104, 104, 106, 0.2];
const RIB: Paint = [186, 190, 194, 0.6];

export const MATERIALS = {
  steel: plain(78, 96, 122, 0.3),
  zinc: plain(190, 196, 202, 0.72),
  red: plain(200, 54, 44, 0.55),
  green: plain(58, 150, 96, 0.4),
  blue: plain(48, 112, 190, 0.33),
  yellow: plain(...SAFETY_YELLOW),
  black: plain(...BLACK),
  white: plain(...WHITE),
  lamp: plain(400, 390, 360, 0.95),
  plaster: ([, , z]) => (z < 1.1 ? DADO : WHITE),
  roof: ([, y]) => (fraction(y / 0.5) < 0.25 ? RIB : WHITE),
  timber: ([x, y, z]) => (fraction(z / 0.15) < 0.08 ? JOINT : pick(PLANKS, z / 0.15, x + y)),
  column: ([x, y, z]) => (z > 1.2 ? RIB : fraction((x + y + z) / 0.4) < 0.5 ? SAFETY_YELLOW : BLACK),
  target: ([x, y, z]) => (fraction((x + y) / 0.5) < 0.5 === fraction(z / 0.5) < 0.5 ? WHITE : BLACK),
  brick([x, y, z]) {
    if (z < 1.1) return DADO;
    const course = z / 0.125;
    const along = (x + y) / 0.375 + (Math.floor(course) % 2) / 2;
    return fraction(course) < 0.12 || fraction(along) < 0.04 ? MORTAR : pick(BRICKS, course, along);
  },
  floor([x, y]) {
    const aside = Math.abs(y);
    if (aside < 1.1 && x < 12) return aside < 1 ? WALKWAY : SAFETY_YELLOW;
    return fraction(x / 2) < 0.01 || fraction(y / 2) < 0.01 ? JOINT : pick(SLABS, x / 2, y / 2);
  },
} satisfies Record<string, Material>;
