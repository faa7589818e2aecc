import { existsSync } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { fileRef, withSource, type SourceRef } from '../../base/io/source.ts';
import { IDENTITY_POSE, isIdentityPose, type Pose, type Vector } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { decodeText } from '../../scan/text/encoding.ts';
import { numbersIn, type Notes } from './notes.ts';

/** Where a file's points stand in the project. */
export interface Georeference {
  pose: Pose;
  /** What its offset file says, if that applies. */
  offset?: Vector;
  warnings: string[];
}

const MAX_OFFSET_FILE_BYTES = 4096;

export const offsetFileName = (stem: string): string => `${stem}_ply_offset.xyz`;

export const offsetFileText = (offset: Vector): string =>
  `${offset.map((value) => (Number(value.toFixed(3)) === value ? value.toFixed(3) : value)).join(' ')}\n`;

function findOffsetFile(folder: string, stem: string): string | undefined {
  const endings = ['_ply_offset.xyz', '_ply_offset.XYZ', '_PLY_offset.xyz', '_PLY_OFFSET.XYZ'];
  return endings.map((ending) => join(folder, stem + ending)).find((path) => existsSync(path));
}

function readOffsetFile(path: string): Vector {
  const file = fileRef(path);
  const text =
    file.size > MAX_OFFSET_FILE_BYTES ? '' : withSource(file, (source) => decodeText(source.read(0, source.size)));
  const words = text.trim().split(/\s*;\s*|,?\s+/);
  const numbers = numbersIn((words.length === 1 ? words[0].split(',') : words).join(' '));
  if (numbers?.length === 3) return numbers as Vector;
  throw new ScanfoldError('damaged', 'an offset file must hold just three numbers: x y z', { file: path });
}

function offsetOf(source: SourceRef, notes: Notes, warnings: string[]): Vector | undefined {
  if ('bytes' in source) return undefined;
  const { dir, name } = parse(source.path);
  const own = findOffsetFile(dir, name);
  if (own && !notes.projectFrame && !notes.pose) return readOffsetFile(own);
  if (own) warnings.push(`${basename(own)} is not applied: the header already says where the points are`);
  const ofWhole = !own && findOffsetFile(dir, name.replace(/_part_\d+$/i, ''));
  if (ofWhole) warnings.push(`${basename(ofWhole)} is not applied: this part needs its own ${offsetFileName(name)}`);
  return undefined;
}

/** Offsets go into the pose, so that the stored coordinates stay as small and as exact as they were. */
export function georeferenceOf(source: SourceRef, notes: Notes): Georeference {
  const warnings: string[] = [];
  const offset = offsetOf(source, notes, warnings);
  const pose = notes.pose ?? IDENTITY_POSE;
  const [x, y, z] = offset ?? pose.translation;
  const { x: east = 0, y: north = 0 } = notes.utm ?? {};
  // Both give the whole easting and northing, so their sum is never meant.
  const placed = x !== 0 || y !== 0;
  if (placed && (east !== 0 || north !== 0) && (east !== x || north !== y)) {
    warnings.push("the file's own offset differs from the one in its UTM comment, which is not added");
  }
  return { pose: { ...pose, translation: placed ? [x, y, z] : [east, north, z] }, offset, warnings };
}

/** The reverse: how to say where points stand that are written in their scanner's frame. */
export function describePose({ pose, utm }: Pick<ScanHeader, 'pose' | 'utm'>): { notes: Notes; offset?: Vector } {
  const [x, y, z] = pose.translation;
  const zone = utm && { ...utm, x: 0, y: 0 };
  if (!isIdentityPose({ ...pose, translation: [0, 0, 0] })) return { notes: { pose, utm: zone } };
  if (utm && z === 0) return { notes: { utm: { ...utm, x, y } } };
  return { notes: { utm: zone }, offset: isIdentityPose(pose) ? undefined : pose.translation };
}
