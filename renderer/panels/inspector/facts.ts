import type { Box } from '../../../core/scan/box.ts';
import { isFloat, realValue, type Field } from '../../../core/scan/field.ts';
import { linearOf, samePose } from '../../../core/scan/pose.ts';
import { inUnit, type Unit } from '../../../core/project/measuring/units.ts';
import type { Station } from '../../../core/project/pure/station.ts';
import { formatBytes, formatCount, formatDate } from '../../state/format.ts';

type Rows = [name: string, value: string | null | undefined | false][];

const short = (value: number): string => String(Number(value.toPrecision(7)));

export function scanFacts({ records, points, grid, gridlessReason, faces, sensor, date, utm, columns }: Station): Rows {
  const offset =
    grid && (grid.firstColumn || grid.firstRow) ? `\nfrom column ${grid.firstColumn}, row ${grid.firstRow}` : '';
  return [
    [
      'Grid',
      grid
        ? `${grid.columns} columns × ${grid.rows} rows${offset}`
        : ['None', gridlessReason].filter(Boolean).join(': '),
    ],
    ['Points', points === null ? `At most ${formatCount(records)}` : formatCount(points)],
    ['No return', points !== null && records > points && formatCount(records - points)],
    ['Faces', Boolean(faces) && formatCount(faces ?? 0)],
    ['Columns', columns?.replaceAll(',', ', ')],
    ['Sensor', sensor],
    ['Date', date && formatDate(date)],
    ['UTM zone', utm && `${utm.zone} ${utm.north ? 'north' : 'south'}`],
  ];
}

export function placeFacts({ pose, filePose }: Station, bounds: Box | null, unit: Unit): Rows {
  const length = (value: number): string => inUnit(value, 'length', unit, 3);
  const lines = (text: (axis: number) => string): string =>
    [...'XYZ'].map((name, axis) => `${name}  ${text(axis)} ${unit}`).join('\n');
  const matrix = linearOf(pose);
  const degrees = (radians: number): string => `${inUnit((radians * 180) / Math.PI, 'angle', unit, 3)}°`;
  const turned = !samePose({ ...filePose, translation: pose.translation }, pose);
  return [
    ['Tilted', degrees(Math.atan2(Math.hypot(matrix[2], matrix[5]), matrix[8]))],
    ['Bounds from', bounds && lines((axis) => length(bounds.min[axis]))],
    [
      turned ? 'Size at most' : 'Size',
      bounds && `${bounds.max.map((high, axis) => length(high - bounds.min[axis])).join(' × ')} ${unit}`,
    ],
  ];
}

export function rotationFacts({ pose }: Station): Rows {
  const stored = 'rotation' in pose ? [pose.rotation] : [0, 3, 6].map((at) => pose.matrix.slice(at, at + 3));
  const text = stored.map((row) => row.map((value) => Number(value.toFixed(6))).join(', ')).join('\n');
  return [['rotation' in pose ? 'Quaternion' : 'Matrix', text]];
}

export const sourceFacts = ({ source }: Station): Rows => [
  ['Path', source.path],
  ['Format', `${source.format.toUpperCase()}, ${formatBytes(source.size)}`],
  ['Scan', source.scan >= 0 && `Number ${source.scan + 1} in the file`],
  ['Fingerprint', source.fingerprint],
];

/** Such as "int32 × 0.001, -50 to 50". */
export function describeField(field: Field): string {
  const { storage, scale, minimum, maximum } = field;
  const limits = [minimum, maximum].flatMap((limit) => {
    if (limit === undefined) return [];
    return scale === undefined && !isFloat(storage) ? String(limit) : short(realValue(field, limit));
  });
  const type = scale === undefined ? storage : `${storage} × ${short(scale)}`;
  return limits.length === 2 ? `${type}, ${limits.join(' to ')}` : type;
}
