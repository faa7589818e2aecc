import { toExact } from './field.ts';
import { numberAt, structure, withChild, type MetadataNode, type MetadataStructure } from './metadata.ts';
import { photoPose, SAME_TRIPOD, type Photo } from './photo.ts';
import {
  composePoses,
  isIdentityPose,
  linearOf,
  motionBetween,
  rotationOf,
  samePose,
  subtract,
  type Pose,
} from './pose.ts';
import type { Scan } from './scan.ts';

/** The metadata that keeps a PTX header's scanner lines: a position and three axes, in project coordinates. */
export const SCANNER = 'ptx:scanner';
export const SCANNER_PARTS = ['ptx:position', 'ptx:axisX', 'ptx:axisY', 'ptx:axisZ'];

export const floatsNode = (names: string, values: number[]): MetadataNode =>
  structure(values.map((value, at) => [names[at], { type: 'float', value: toExact(value) }]));

function movedPhoto(photo: Photo, from: Pose, to: Pose): Photo {
  const pose = photoPose(photo);
  // One without a pose looks from the scanner, wherever that is. One that is only carried along belongs elsewhere.
  if (!pose || (photo.unattached && Math.hypot(...subtract(pose.translation, from.translation)) > SAME_TRIPOD))
    return photo;
  const moved = samePose(pose, from) ? to : composePoses(motionBetween(from, to), pose);
  const node = structure([
    ['rotation', floatsNode('wxyz', rotationOf(moved))],
    ['translation', floatsNode('xyz', moved.translation)],
  ]);
  return { ...photo, metadata: withChild(photo.metadata, 'pose', node) };
}

function statedScanner(metadata: MetadataStructure): Pose | null {
  const stated = SCANNER_PARTS.flatMap((part) => [...'xyz'].map((axis) => numberAt(metadata, SCANNER, part, axis)));
  if (!stated.every((value) => value !== undefined)) return null;
  const [x, y, z, a, d, g, b, e, h, c, f, i] = stated;
  return { matrix: [a, b, c, d, e, f, g, h, i], translation: [x, y, z] };
}

/** With the scanner lines, if there are any, at this pose. */
export function withScannerAt(metadata: MetadataStructure, pose: Pose): MetadataStructure {
  const scanner = statedScanner(metadata);
  if (!scanner || samePose(scanner, pose)) return metadata;
  const linear = linearOf(pose);
  const lines = [pose.translation, ...[0, 1, 2].map((axis) => linear.filter((_, at) => at % 3 === axis))];
  return withChild(metadata, SCANNER, structure(SCANNER_PARTS.map((part, at) => [part, floatsNode('xyz', lines[at])])));
}

function withMovedScanner(metadata: MetadataStructure, from: Pose, to: Pose): MetadataStructure {
  const scanner = statedScanner(metadata);
  if (!scanner) return metadata;
  // Most files repeat their matrix in these lines, or leave them at the origin.
  const follows = samePose(scanner, from) || isIdentityPose(scanner);
  return withScannerAt(metadata, follows ? to : composePoses(motionBetween(from, to), scanner));
}

/** The same records in another place, with all that the header has in project coordinates. The scan itself if it is there. */
export function withPose(scan: Scan, pose: Pose): Scan {
  const { header } = scan;
  if (samePose(header.pose, pose)) return scan;
  const photos = header.photos.map((photo) => movedPhoto(photo, header.pose, pose));
  const metadata = withMovedScanner(header.metadata, header.pose, pose);
  return { ...scan, header: { ...header, pose, photos, metadata }, changed: true };
}
