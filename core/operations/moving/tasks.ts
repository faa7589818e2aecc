import type { TaskContext } from '../../base/jobs/task.ts';
import { withPart } from '../../scan/parts.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import { applyPoseToColumns, linearOf, type Pose } from '../../scan/pose.ts';
import { isMasked, maskRecord, maskRecords, type RecordMask } from '../../scan/record-mask.ts';
import type { Part } from '../../scan/scan.ts';
import { cubeHash } from '../thin/cubes.ts';
import { CONFIRMED, NEAR, sightOf, THROUGH, UNSEEN } from './range-image.ts';

export { rangeImage } from './range-image.ts';

/** Another station. Its pose takes the stored coordinates of the one that is cleaned to those of its image. */
export interface Witness {
  image: Uint16Array;
  pose: Pose;
}

export interface Hearing {
  part: Part;
  witnesses: Witness[];
  margin: number;
  gone: RecordMask;
  /** By their hashes, the cubes in which a point has surely gone, and those around them. */
  suspect: RecordMask;
}

/** Metres. What has gone grows by one to two cubes. */
const CUBE = 0.12;
/** Metres above and below the scanner. Floors and ceilings agree even between stations that are not registered. */
const WALL_BAND = 0.7;
const SAMPLE_CUBE = 0.25;

const pointsOfPart = (part: Part, context: TaskContext): Promise<Points> =>
  withPart(part, pointFields(part.fields), context, (batch) => pointsOf(part.fields, batch));

/** What a witness knows of each point that is `asked`. */
function sightsOf({ x, y, z }: Points, asked: Uint8Array, witness: Witness, behind: number, aside: number): Uint8Array {
  const [a, b, c, d, e, f, g, h, k] = linearOf(witness.pose);
  const [tx, ty, tz] = witness.pose.translation;
  const sights = new Uint8Array(asked.length);
  for (let i = 0; i < asked.length; i++) {
    if (!asked[i]) continue;
    const px = a * x[i] + b * y[i] + c * z[i] + tx;
    const py = d * x[i] + e * y[i] + f * z[i] + ty;
    sights[i] = sightOf(witness.image, px, py, g * x[i] + h * y[i] + k * z[i] + tz, behind, aside);
  }
  return sights;
}

/** For each witness, how many places at about the scanner's height it agrees with, and how many it looked through. */
export async function compare(
  request: { parts: Part[]; witnesses: Witness[]; margin: number; level: Pose },
  context: TaskContext,
): Promise<{ agreed: number; through: number }[]> {
  const { parts, witnesses, margin, level } = request;
  const tallies = witnesses.map(() => ({ agreed: 0, through: 0 }));
  const taken = new Set<number>();
  for (const part of parts) {
    context.throwIfCancelled();
    const points = await pointsOfPart(part, context);
    const [x, y, z] = [points.x.slice(), points.y.slice(), points.z.slice()];
    applyPoseToColumns(level, x, y, z);
    const asked = points.valid.map((valid, i) => {
      if (!valid || Math.abs(z[i]) > WALL_BAND) return 0;
      const cube = cubeHash(...([x, y, z].map((axis) => Math.floor(axis[i] / SAMPLE_CUBE)) as Pose['translation']));
      return Number(taken.size < taken.add(cube).size);
    });
    witnesses.forEach((witness, at) => {
      for (const sight of sightsOf(points, asked, witness, margin, margin)) {
        if (sight === THROUGH) tallies[at].through++;
        else if (sight === CONFIRMED) tallies[at].agreed++;
      }
    });
  }
  return tallies;
}

const bitOf = (suspect: RecordMask, x: number, y: number, z: number): number =>
  cubeHash(x, y, z) & (8 * suspect.length - 1);

/** Marks the points that more stations looked through than saw. */
export async function markGone(
  { part, witnesses, margin, gone, suspect }: Hearing,
  context: TaskContext,
): Promise<void> {
  const points = await pointsOfPart(part, context);
  const { x, y, z, valid } = points;
  const votes = new Int8Array(valid.length);
  witnesses.forEach((witness, heard) => {
    const sights = sightsOf(points, valid, witness, margin, margin);
    for (let i = 0; i < votes.length; i++) {
      votes[i] += sights[i] === THROUGH ? 1 : sights[i] === CONFIRMED ? -1 : 0;
      // Those still to be heard cannot turn this.
      if (votes[i] + witnesses.length - heard - 1 <= 0) valid[i] = 0;
    }
  });
  maskRecords(gone, part.first, valid);
  for (let i = 0, last = -1; i < valid.length; i++) {
    if (!valid[i]) continue;
    const [u, v, w] = [Math.floor(x[i] / CUBE), Math.floor(y[i] / CUBE), Math.floor(z[i] / CUBE)];
    if (last === (last = bitOf(suspect, u, v, w))) continue;
    for (let n = 0; n < 27; n++)
      maskRecord(suspect, bitOf(suspect, u + (n % 3) - 1, v + (Math.floor(n / 3) % 3) - 1, w + Math.floor(n / 9) - 1));
  }
}

/** Beside what has surely gone, weaker evidence will do. That takes feet, and the parts that no other station saw. */
export async function growGone(
  { part, witnesses, margin, gone, suspect }: Hearing,
  context: TaskContext,
): Promise<void> {
  const points = await pointsOfPart(part, context);
  const { x, y, z, valid } = points;
  for (let i = 0; i < valid.length; i++) {
    if (!valid[i]) continue;
    const bit = bitOf(suspect, Math.floor(x[i] / CUBE), Math.floor(y[i] / CUBE), Math.floor(z[i] / CUBE));
    valid[i] = isMasked(suspect, bit) & ~isMasked(gone, part.first + i);
  }
  if (!valid.includes(1)) return;
  const [votes, seen] = [new Int8Array(valid.length), new Uint8Array(valid.length)];
  for (const witness of witnesses) {
    const sights = sightsOf(points, valid, witness, margin / 2, 0);
    for (let i = 0; i < votes.length; i++) {
      votes[i] += sights[i] === THROUGH ? 1 : sights[i] === CONFIRMED ? -1 : 0;
      if (sights[i] !== UNSEEN) seen[i] = NEAR;
    }
  }
  for (let i = 0; i < valid.length; i++) if (seen[i] && votes[i] <= 0) valid[i] = 0;
  maskRecords(gone, part.first, valid);
}
