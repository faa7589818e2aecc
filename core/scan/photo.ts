import { nodeAt, numberAt, type MetadataStructure } from './metadata.ts';
import type { Pose, Quaternion, Vector } from './pose.ts';

/** An embedded photo. */
export interface Photo {
  /** The whole `images2D` entry as E57 defines it: guid, name, pose, and representations that hold the image blobs. */
  metadata: MetadataStructure;
  /** The file ties this photo to none of its scans. It travels with the nearest, so that no conversion loses it. */
  unattached?: true;
}

/** A camera within this many metres of the scanner sat on the same tripod. */
export const SAME_TRIPOD = 1;

export function photoPose({ metadata }: Photo): Pose | null {
  if (!nodeAt(metadata, 'pose')) return null;
  const parts = (half: string, names: string): number[] =>
    [...names].map((name) => numberAt(metadata, 'pose', half, name) ?? 0);
  const [turn, translation] = [parts('rotation', 'wxyz'), parts('translation', 'xyz')];
  if (![...turn, ...translation].every(Number.isFinite)) return null;
  const length = Math.hypot(...turn);
  // A quaternion that is of unit length but for rounding is passed on digit for digit.
  const rotation =
    length === 0 ? [1, 0, 0, 0] : turn.map((part) => (Math.abs(length - 1) < 1e-9 ? part : part / length));
  return { rotation: rotation as Quaternion, translation: translation as Vector };
}
