import { fieldsWithRoles, fieldWithRole, isFloat, realValue, type Field } from '../../scan/field.ts';
import type { Grid } from '../../scan/grid.ts';
import {
  nodeAt,
  numberAt,
  stringAt,
  withChild,
  type MetadataNode,
  type MetadataStructure,
} from '../../scan/metadata.ts';
import { IDENTITY_POSE, type Pose, type Quaternion, type Vector } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { utmIn, utmText } from '../../scan/utm.ts';
import { integer, limits, type Members, type Range } from './nodes.ts';

export const COLOR_LIMIT_NAMES = { red: 'colorRed', green: 'colorGreen', blue: 'colorBlue' } as const;

/** Quaternions written in single precision or with few digits are this far from unit length. */
const UNIT_TOLERANCE = 1e-5;

/** The quaternion itself if it has unit length, so that it keeps its bits. */
export function normalised(rotation: Quaternion): Quaternion {
  const length = Math.hypot(...rotation);
  return Math.abs(length - 1) > UNIT_TOLERANCE ? (rotation.map((part) => part / length) as Quaternion) : rotation;
}

export function poseOf(node: MetadataNode | undefined, warn: (message: string) => void): Pose {
  if (!node) return IDENTITY_POSE;
  const half = (name: string, parts: string[], identity: number[]): number[] => {
    const values = parts.map((part) => numberAt(node, name, part));
    if (values.every((value) => value === undefined)) {
      warn(`the pose has no ${name}; none is applied`);
      return identity;
    }
    if (values.includes(undefined)) warn(`the pose's ${name} is incomplete; what is missing counts as 0`);
    if (values.every((value) => Number.isFinite(value ?? 0))) return values.map((value) => value || 0);
    warn(`the pose's ${name} is not finite; none is applied`);
    return identity;
  };
  const stored = half('rotation', ['w', 'x', 'y', 'z'], [1, 0, 0, 0]) as Quaternion;
  const isZero = stored.every((part) => part === 0);
  const rotation: Quaternion = isZero ? [1, 0, 0, 0] : normalised(stored);
  if (isZero) warn("the pose's rotation quaternion is all zero; none is applied");
  else if (rotation !== stored) warn("the pose's rotation quaternion does not have unit length; it is normalised");
  return { rotation, translation: half('translation', ['x', 'y', 'z'], [0, 0, 0]) as Vector };
}

/** The grid that `indexBounds` declares, if it is complete and makes sense. */
export function declaredGrid(metadata: MetadataStructure): Grid | null {
  const [firstColumn, lastColumn, firstRow, lastRow] = ['column', 'row'].flatMap((axis) =>
    ['Minimum', 'Maximum'].map((end) => numberAt(metadata, 'indexBounds', axis + end) ?? NaN),
  );
  const grid = { columns: lastColumn - firstColumn + 1, rows: lastRow - firstRow + 1, firstColumn, firstRow };
  return Object.values(grid).every(Number.isSafeInteger) && grid.columns > 0 && grid.rows > 0 ? grid : null;
}

/** The reverse of `declaredGrid`. */
export const gridMembers = ({ columns, rows, firstColumn, firstRow }: Grid): Members => [
  ...limits('row', [firstRow, firstRow + rows - 1], integer),
  ...limits('column', [firstColumn, firstColumn + columns - 1], integer),
];

export function gridlessReason(metadata: MetadataStructure, fields: readonly Field[]): string | undefined {
  const [row, column] = (['row', 'column'] as const).map((role) => fieldWithRole(fields, role));
  if (row && column) return undefined;
  if (row || column) return `its records have a ${row ? 'rowIndex but no columnIndex' : 'columnIndex but no rowIndex'}`;
  return nodeAt(metadata, 'indexBounds') && 'it declares indexBounds, but its records have no rowIndex and columnIndex';
}

/** Writers fill limits that they do not know with the largest float. */
const usable = ([low, high]: Range): boolean => low < high && high - low < 1e30;

function rangeOf(stated: MetadataNode | undefined, name: string, field: Field): Range | undefined {
  const declared = ['Minimum', 'Maximum'].map((end) => numberAt(stated, name + end) ?? NaN) as Range;
  const ofField = [field.minimum, field.maximum].map((end) => realValue(field, end ?? NaN)) as Range;
  if (!isFloat(field.storage)) ofField.sort((a, b) => a - b);
  return [declared, ofField].find(usable);
}

/** What `intensityLimits` and `colorLimits` say, or else the limits of the fields themselves. */
export function displayRanges(
  metadata: MetadataStructure,
  fields: readonly Field[],
): Pick<ScanHeader, 'intensityRange' | 'colorRange'> {
  const intensity = fieldWithRole(fields, 'intensity');
  const intensityRange = intensity && rangeOf(nodeAt(metadata, 'intensityLimits'), 'intensity', intensity);
  const channels = (fieldsWithRoles(fields, ['red', 'green', 'blue']) ?? [])
    .map((field, at) => rangeOf(nodeAt(metadata, 'colorLimits'), Object.values(COLOR_LIMIT_NAMES)[at], field))
    .filter((range) => range !== undefined);
  const colorRange: Range = [Math.min(...channels.map(([low]) => low)), Math.max(...channels.map(([, high]) => high))];
  return { ...(intensityRange && { intensityRange }), ...(channels.length > 0 && { colorRange }) };
}

/** Finds a WGS 84 UTM zone in `coordinateMetadata`, which is left out where the zone says all that it does. */
export function readUtm(fileMetadata: MetadataStructure): Pick<ScanHeader, 'fileMetadata' | 'utm'> {
  const text = stringAt(fileMetadata, 'coordinateMetadata') ?? '';
  const utm = utmIn(text);
  if (!utm) return { fileMetadata };
  return {
    utm,
    fileMetadata: text === utmText(utm) ? withChild(fileMetadata, 'coordinateMetadata', undefined) : fileMetadata,
  };
}
