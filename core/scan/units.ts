import { IDENTITY_POSE, type Pose, type Vector } from './pose.ts';

/** What a user can say that a file is in. */
export const UNITS = {
  mm: { metres: 0.001, label: 'millimetres' },
  cm: { metres: 0.01, label: 'centimetres' },
  m: { metres: 1, label: 'metres' },
  ft: { metres: 0.3048, label: 'feet' },
  'us-ft': { metres: 1200 / 3937, label: 'US survey feet' },
};

export type Unit = keyof typeof UNITS;
export const UNIT_IDS = Object.keys(UNITS) as Unit[];

/** Of a scan whose file is not in metres. */
export interface FileUnits {
  /** Metres in one of the file's units, along x, y and z. */
  metres: Vector;
  /** The coordinates have become metres. Until then they are as stored, and the pose is just this scaling. */
  converted: boolean;
  /** The file's coordinate system names these units. */
  ofCrs?: true;
  /** X and y are degrees, which no unit of length changes. */
  angular?: true;
}

/** Files round the US survey foot, which is two millionths longer than the other. */
export const unitOf = (metres: number): Unit | undefined =>
  UNIT_IDS.find((id) => Math.abs(metres / UNITS[id].metres - 1) < 5e-7);

const nameOf = (metres: number): string => {
  const unit = unitOf(metres);
  return unit ? UNITS[unit].label : `units of ${metres} m`;
};

export const describeUnits = ([across, , up]: Vector): string =>
  across === up ? nameOf(across) : up === 1 ? `${nameOf(across)} across` : `${nameOf(up)} in height`;

export const scaling = ([x, y, z]: Vector): Pose => ({ matrix: [x, 0, 0, 0, y, 0, 0, 0, z], translation: [0, 0, 0] });

export const times = (vector: Vector, factors: Vector): Vector =>
  vector.map((value, axis) => value * factors[axis]) as Vector;

/** Metres in a unit along each axis. The user's word comes before the file's. */
export function sizesOf(units: FileUnits | undefined, unit?: Unit): Vector {
  if (!unit) return units?.metres ?? [1, 1, 1];
  const { metres } = UNITS[unit];
  return units?.angular ? [1, 1, metres] : [metres, metres, metres];
}

/** The pose that goes with coordinates that have been multiplied by these factors. */
export const poseInMetres = ({ pose, units }: { pose: Pose; units?: FileUnits }, factors: Vector): Pose =>
  units && !units.converted ? IDENTITY_POSE : { ...pose, translation: times(pose.translation, factors) };

const OVERRULING =
  'they become metres in the project frame, unless --units m or the units of the station say otherwise';

export function unitsNotice(across: number, up: number | undefined): string {
  const [flat, high] = [nameOf(across), nameOf(up ?? across)];
  const stated =
    up === undefined
      ? `x and y are in ${flat}, and heights are assumed to be too`
      : across === up
        ? `x, y and heights are in ${flat}`
        : across === 1
          ? `heights are in ${high}`
          : `x and y are in ${flat}, and heights in ${high}`;
  return `the coordinate system says that ${stated}; ${OVERRULING}`;
}

export const isUnitsNotice = (warning: string): boolean => warning.endsWith(OVERRULING);
