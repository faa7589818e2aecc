// What goes from one LAS file to another as it is stored.
import { bytesPerValue, fieldsWithRoles, type Field } from '../../scan/field.ts';
import { isIdentityPose, type Vector } from '../../scan/pose.ts';
import type { Scan } from '../../scan/scan.ts';
import { DESCRIPTOR_BYTES, traitsOf, type Extra } from './extra-bytes.ts';
import { MAX_VARIABLE_BYTES, type PointFormat } from './format.ts';
import { NEAR_INFRARED, recordLayout, SOURCE_ID, type Member } from './members.ts';

const WITH_NEAR_INFRARED = 8;
const { members: STANDARD } = recordLayout(WITH_NEAR_INFRARED);
/** The members that no other field is converted to. */
const COPIED = STANDARD.filter(
  ({ field }) => !field.role && !/^(returnNumber|numberOfReturns|classification)$/.test(field.name),
);
/** One record describes them all, with row and column. */
const MAX_EXTRAS = Math.floor(MAX_VARIABLE_BYTES / DESCRIPTOR_BYTES) - 2;
/** Where a merge keeps the point source IDs that it gives to its stations. */
const ORIGINAL_ID = 'originalSourceId';

export const isLas = ({ source }: Scan): boolean => source.format === 'las' || source.format === 'laz';

/** The point source ID of all of a station's points, if it came from a file of ours. */
export function stationIdOf({ header }: Scan): number | undefined {
  const field = header.fields.find(({ name }) => name === SOURCE_ID);
  return field?.minimum !== undefined && field.minimum === field.maximum ? Number(field.minimum) : undefined;
}

function fits(field: Field, { field: standard }: Member): boolean {
  if (field.name !== standard.name) return false;
  // The formats before 6 have whole degrees.
  if (standard.scale && field.storage === 'int8' && !field.scale) return true;
  const isSmall = Number(field.maximum ?? Infinity) <= Number(standard.maximum ?? Infinity);
  return isSmall && field.storage === standard.storage && field.scale === standard.scale;
}

/** The standard members that a scan's fields fill, also when they have been through another format. */
export const copiedMembers = ({ header }: Scan): Member[] =>
  COPIED.flatMap((member) =>
    header.fields.filter((field) => fits(field, member)).map((field) => ({ ...member, field })),
  );

export const hasNearInfrared = (scan: Scan): boolean =>
  copiedMembers(scan).some(({ field }) => field.name === NEAR_INFRARED);

/** Directions would no longer hold once a pose has turned the points. */
function extraFields(scan: Scan, merged: boolean): Field[] {
  const { fields, pose } = scan.header;
  const isTurned = !isIdentityPose({ ...pose, translation: [0, 0, 0] });
  return (isLas(scan) ? fields : []).filter(({ name, role, implied }) => {
    if (name === SOURCE_ID) return merged && stationIdOf(scan) === undefined;
    if (role?.startsWith('normal') || name.startsWith('waveDelta')) return !isTurned;
    return !role && !implied && !STANDARD.some(({ field }) => field.name === name);
  });
}

/** The extra bytes of a file from byte `at` on, and for each scan where its fields go in them. */
export function planExtras(
  scans: readonly Scan[],
  at: number,
  taken: string[],
): { extras: Extra[]; places: Member[][] } {
  const extras = new Map<string, Extra>();
  const names = new Set(taken);
  const places = scans.map((scan) =>
    extraFields(scan, scans.length > 1).flatMap((field): Member | [] => {
      const traits = traitsOf(scan.header, field);
      const key = JSON.stringify([
        field.name,
        field.storage,
        field.scale,
        field.offset,
        traits.noData,
        traits.unsigned,
      ]);
      if (!extras.has(key) && extras.size < MAX_EXTRAS) {
        const stem = field.name === SOURCE_ID ? ORIGINAL_ID : field.name;
        let name = stem;
        for (let n = 2; names.has(name); n++) name = `${stem.slice(0, 26)}_${n}`;
        names.add(name);
        extras.set(key, { ...traits, field: { ...field, name }, at });
        at += bytesPerValue(field.storage);
      }
      const extra = extras.get(key);
      return extra ? { field, at: extra.at } : [];
    }),
  );
  return { extras: [...extras.values()], places };
}

/** The scale and offset of the first scan, if every point of all of them lies on those steps and within their reach. */
export function sharedSteps(
  scans: readonly Scan[],
  min: Vector,
  max: Vector,
): Pick<PointFormat, 'scale' | 'offset'> | null {
  if (!scans.every((scan) => isLas(scan) && isIdentityPose(scan.header.pose))) return null;
  const all = scans.map(({ header }) => fieldsWithRoles(header.fields, ['x', 'y', 'z']) ?? []);
  const [scale, offset] = (['scale', 'offset'] as const).map((key) => all[0].map((field) => field[key] ?? 0) as Vector);
  const holds = (field: Field, axis: number): boolean => {
    const [shift, ...ends] = [field.offset ?? 0, min[axis], max[axis]].map(
      (value) => (value - offset[axis]) / scale[axis],
    );
    const isReached = ends.every((end) => (Math.round(end) | 0) === Math.round(end));
    return field.scale === scale[axis] && isReached && Math.abs(shift - Math.round(shift)) < 1e-3;
  };
  return all.every((axes) => axes.length === 3 && axes.every(holds)) ? { scale, offset } : null;
}
