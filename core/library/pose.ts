import { isDeepStrictEqual } from 'node:util';
import { usage } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { isInvertible, linearOf, quaternionOf, samePose } from '../scan/pose.ts';
import type { Matrix, Pose, Quaternion, Vector } from '../scan/pose.ts';
import type { Scan } from '../scan/scan.ts';
import { withPose } from '../scan/with-pose.ts';
import { inMetres } from '../operations/units/convert.ts';
import { withoutMeasurements } from '../export/registered.ts';
import { changed, type Source } from './source.ts';
import type { PoseInput } from './types.ts';

/** Files give a pose to about this many digits. */
const TOLERANCE = 1e-5;
const MEMBERS = { translation: 'x,y,z', rotation: 'w,x,y,z', matrix: 'xx,xy,xz,yx,yy,yz,zx,zy,zz' };

/** Null where a member is not given. */
function numbersIn(pose: PoseInput, member: keyof typeof MEMBERS): number[] | null {
  const given = pose[member];
  if (given === undefined || given === null) return null;
  const [numbers, { length }] = [Array.from(given), MEMBERS[member].split(',')];
  if (numbers.length === length && numbers.every(Number.isFinite)) return numbers;
  throw usage(`the ${member} of a pose must be an array of ${length} finite numbers: ${MEMBERS[member]}`);
}

function normalised(rotation: number[]): Quaternion {
  const length = Math.hypot(...rotation);
  return (Math.abs(length - 1) < 1e-6 ? rotation : rotation.map((part) => part / length)) as Quaternion;
}

/** `info.pose` has both a rotation and a matrix. Where they disagree, the caller has replaced one of them. */
function poseOf(input: PoseInput, present: Pose): Pose {
  const names = typeof input === 'object' && input ? Object.keys(input) : [''];
  if (!names.every((name) => name in MEMBERS)) throw usage('a pose has a translation, and a rotation or a matrix');
  const translation = (numbersIn(input, 'translation') as Vector | null) ?? present.translation;
  const [rotation, matrix] = [numbersIn(input, 'rotation'), numbersIn(input, 'matrix') as Matrix | null];
  const turned = rotation && { translation, rotation: normalised(rotation) };
  const mapped = matrix && { translation, matrix };
  if (!turned || !mapped) return turned ?? mapped ?? { ...present, translation };
  if (samePose(turned, mapped)) return turned;
  if (linearOf(turned).every((value, at) => Math.abs(value - mapped.matrix[at]) <= TOLERANCE)) return mapped;
  if (isDeepStrictEqual(matrix, linearOf(present))) return turned;
  if (isDeepStrictEqual(rotation, quaternionOf(present))) return mapped;
  throw usage('the rotation and the matrix of the pose disagree; give one of them');
}

/** The scan in metres. Until then the pose of a file in feet is just that scaling. */
export const metric = (scan: Scan, job: Pick<Job, 'warn'> = { warn() {} }): Scan =>
  scan.header.units ? inMetres(scan, undefined, job) : scan;

export function posed(from: Source, input: PoseInput): Source {
  const { pose: present, units } = from.known.header;
  let pose = poseOf(input, present);
  if (!isInvertible(pose)) throw usage('a pose must not flatten the scan, and its rotation must not be 0,0,0,0');
  if (samePose(pose, present)) return from;
  // A matrix goes with the stored values, as the one in `info` does.
  if ('matrix' in pose && units && !units.converted)
    pose = { ...pose, matrix: pose.matrix.map((value, at) => value / units.metres[at % 3]) as Matrix };
  const move = (scan: Scan, job?: Job): Scan => withPose(metric(scan, job), pose);
  const { station, ...moved } = changed(from, move, move(from.known));
  return { ...moved, station: { ...withoutMeasurements(station), group: undefined }, site: undefined };
}
