import { isDeepStrictEqual } from 'node:util';
import { COLOR_ROLES } from '../../scan/attributes/pure/attributes.ts';
import { overrules, type ValueRanges } from '../../scan/attributes/value-ranges.ts';
import { fieldsWithRoles, fieldWithRole, isFloat, realValue, type Field, type Role } from '../../scan/field.ts';
import { checkGridSize, gridContains, type Grid } from '../../scan/grid.ts';
import {
  nodeAt,
  stringAt,
  structure,
  withChild,
  type MetadataNode,
  type MetadataStructure,
} from '../../scan/metadata.ts';
import { pointFields } from '../../scan/points.ts';
import { quaternionOf, type Pose } from '../../scan/pose.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import { COLOR_LIMIT_NAMES, declaredGrid, displayRanges, gridMembers, normalised } from './conventions.ts';
import { realExtent, type Extent } from './extents.ts';
import { float, integer, limits, text, withChildren, type Members, type Range } from './nodes.ts';
import type { WrittenRecords } from './output.ts';

function rangeOf(fields: readonly Field[], extents: readonly Extent[], role: Role): Range | undefined {
  const at = fields.findIndex((field) => field.role === role);
  return at < 0 ? undefined : realExtent(fields[at], extents[at]);
}

function poseNode(pose: Pose): MetadataNode {
  const parts = (names: string, values: number[]): MetadataNode =>
    structure(values.map((value, at) => [names[at], float(value)]));
  return structure([
    ['rotation', parts('wxyz', normalised(quaternionOf(pose) ?? [1, 0, 0, 0]))],
    ['translation', parts('xyz', pose.translation)],
  ]);
}

/** ReCap takes a scan as structured only if these bounds hold its indices. */
function indexBounds(
  { grid, metadata, records }: ScanHeader,
  { fields, extents }: WrittenRecords,
): MetadataNode | undefined {
  const own = nodeAt(metadata, 'indexBounds');
  if (!grid) return own;
  const [columns, rows, returns] = (['column', 'row', 'returnIndex'] as const).map((role) =>
    rangeOf(fields, extents.ofRecords, role),
  );
  const spanned: Grid =
    columns && rows
      ? {
          columns: columns[1] - columns[0] + 1,
          rows: rows[1] - rows[0] + 1,
          firstColumn: columns[0],
          firstRow: rows[0],
        }
      : grid;
  const right = gridContains(grid, spanned) ? grid : spanned;
  checkGridSize(right, records, {});
  if (isDeepStrictEqual(declaredGrid(metadata), { ...right })) return own;
  return withChildren(own, [
    ...gridMembers(right),
    ...limits('return', returns?.every(Number.isSafeInteger) ? returns : [0, 0], integer),
  ]);
}

const boundsName = (fields: readonly Field[]): string =>
  pointFields(fields)[0]?.role === 'range' ? 'sphericalBounds' : 'cartesianBounds';

export const needsBounds = ({ changed, header }: Scan): boolean =>
  Boolean(changed) || !nodeAt(header.metadata, boundsName(header.fields));

/** Of the points in the scanner's frame, in the coordinates that they are stored in. */
function pointBounds({ fields, extents }: WrittenRecords): MetadataNode | undefined {
  const members = (['x', 'y', 'z', 'range', 'elevation', 'azimuth'] as const).flatMap((role): Members => {
    const range = rangeOf(fields, extents.ofPoints, role);
    if (!range) return [];
    return role === 'azimuth'
      ? range.map((end, at) => [at ? 'azimuthEnd' : 'azimuthStart', float(end)])
      : limits(role, range, float);
  });
  return members.length > 0 ? structure(members) : undefined;
}

/** A limit has the type of its field wherever that can hold it. */
function limitNode(field: Field): (value: number) => MetadataNode {
  return (value) => {
    const { scale, offset } = field;
    const stored = Math.round((value - (offset ?? 0)) / (scale ?? 1));
    const fits = !isFloat(field.storage) && Number.isSafeInteger(stored) && realValue(field, stored) === value;
    if (!fits) return float(value);
    return { type: 'integer', value: stored || 0, ...(scale !== undefined && { scale, offset }) };
  };
}

/** The limits that are missing, that no longer say what the header does, or that the values refute. */
function displayLimits(header: ScanHeader, fields: readonly Field[], ranges: ValueRanges): Members {
  const stated = displayRanges(header.metadata, header.fields);
  const due = (kind: keyof ValueRanges): Range | null => {
    const declared = header[`${kind}Range`];
    if (overrules(kind, header, ranges)) return ranges[kind];
    const holds = declared === undefined || isDeepStrictEqual(declared, stated[`${kind}Range`]);
    return holds && nodeAt(header.metadata, `${kind}Limits`) ? null : (declared ?? ranges[kind]);
  };
  const members: Members = [];
  const [intensity, intensityRange] = [fieldWithRole(fields, 'intensity'), due('intensity')];
  if (intensity && intensityRange) {
    members.push(['intensityLimits', structure(limits('intensity', intensityRange, limitNode(intensity)))]);
  }
  const [channels, colorRange] = [fieldsWithRoles(fields, COLOR_ROLES), due('color')];
  if (channels && colorRange) {
    const each = channels.flatMap((field, at) =>
      limits(COLOR_LIMIT_NAMES[COLOR_ROLES[at]], colorRange, limitNode(field)),
    );
    members.push(['colorLimits', structure(each)]);
  }
  return members;
}

function withGuid(metadata: MetadataStructure, guid: string): MetadataStructure {
  const old = stringAt(metadata, 'guid');
  const named = withChild(metadata, 'guid', text(guid));
  if (!old || old === guid) return named;
  const earlier = nodeAt(metadata, 'originalGuids');
  const items = earlier?.type === 'vector' ? earlier.items.filter((item) => stringAt(item) !== old) : [];
  return withChild(named, 'originalGuids', { type: 'vector', heterogeneous: false, items: [...items, text(old)] });
}

/** Groups count records, so they hold only while the scan has as many as they say. */
function groupsHold({ metadata, records }: ScanHeader): boolean {
  const schemes = nodeAt(metadata, 'pointGroupingSchemes');
  return (schemes?.type === 'structure' ? schemes.children : []).every(([, scheme]) => {
    const groups = nodeAt(scheme, 'groups');
    if (groups?.type !== 'table') return true;
    const counts = groups.columns[groups.fields.findIndex((field) => field.name === 'pointCount')];
    return counts?.reduce((sum: number, count) => sum + Number(count), 0) === records;
  });
}

/** All of a scan's element but its points: its own metadata, with what is missing supplied and what is stale renewed. */
export function scanMetadata(
  scan: Scan,
  guid: string,
  written: WrittenRecords,
  ranges: ValueRanges,
  warn: (message: string) => void,
): MetadataStructure {
  const { header } = scan;
  let metadata = withGuid(withChild(header.metadata, 'points', undefined), guid);
  const set = (name: string, node: MetadataNode | undefined): void => void (metadata = withChild(metadata, name, node));
  if (stringAt(metadata, 'name')?.trim() !== header.name) set('name', text(header.name));
  set('indexBounds', indexBounds(header, written));
  if (scan.changed) {
    for (const name of ['cartesianBounds', 'sphericalBounds']) set(name, undefined);
    if (!groupsHold(header)) {
      warn('the line groups no longer match the records, and are left out');
      set('pointGroupingSchemes', undefined);
    }
  }
  if (needsBounds(scan)) set(boundsName(header.fields), pointBounds(written));
  return withChildren(metadata, [...displayLimits(header, written.fields, ranges), ['pose', poseNode(header.pose)]]);
}
