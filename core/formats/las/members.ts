// Where each field lies in a point record, for point formats 0 to 10.
import type { Field, Role, Storage } from '../../scan/field.ts';
import { OWN_PREFIX } from '../../scan/metadata.ts';

export interface Member {
  field: Field;
  /** Bytes from the start of the record. */
  at: number;
  /** For a field that is only some bits of its byte. */
  bits?: [shift: number, count: number];
  /** For a float with a scale or an offset, which is read as its real value. */
  real?: { stored: 'float32' | 'float64'; scale: number; offset: number };
}

export const MAX_POINT_FORMAT = 10;
/** From here on, records have the wider layout of LAS 1.4. */
export const FIRST_WIDE_FORMAT = 6;
export const SCAN_ANGLE_STEP = 0.006;
export const WAVE_BYTES = 29;
export const NEAR_INFRARED = 'nearInfrared';
export const SOURCE_ID = 'pointSourceId';
/** In a scan's metadata: what makes its times standard GPS time. Without it they are seconds of the week. */
export const TIME_OFFSET_NODE = `${OWN_PREFIX}:gpsTimeOffset`;

/** Of each point format: the bytes before its colour, and which of colour, near infrared and waveform follow. */
// prettier-ignore
const FORMATS: [core: number, ...('color' | 'nir' | 'wave')[]][] = [
  [20], [28], [20, 'color'], [28, 'color'], [28, 'wave'], [28, 'color', 'wave'],
  [30], [30, 'color'], [30, 'color', 'nir'], [30, 'wave'], [30, 'color', 'nir', 'wave'],
];
const GROUP_BYTES = { color: 6, nir: 2, wave: WAVE_BYTES };

const whole = (name: string, at: number, storage: Storage, role?: Role): Member => ({
  field: { name, ...(role && { role }), storage },
  at,
});

const bits = (name: string, at: number, shift: number, count: number): Member => ({
  field: { name, storage: 'uint8', minimum: 0, maximum: 2 ** count - 1 },
  at,
  bits: [shift, count],
});

const NARROW = [
  bits('returnNumber', 14, 0, 3),
  bits('numberOfReturns', 14, 3, 3),
  bits('scanDirection', 14, 6, 1),
  bits('edgeOfFlightLine', 14, 7, 1),
  bits('classification', 15, 0, 5),
  bits('classificationFlags', 15, 5, 3),
  whole('scanAngle', 16, 'int8'),
  whole('userData', 17, 'uint8'),
  whole(SOURCE_ID, 18, 'uint16'),
];

const WIDE: Member[] = [
  bits('returnNumber', 14, 0, 4),
  bits('numberOfReturns', 14, 4, 4),
  bits('scanDirection', 15, 6, 1),
  bits('edgeOfFlightLine', 15, 7, 1),
  whole('classification', 16, 'uint8'),
  bits('classificationFlags', 15, 0, 4),
  bits('scannerChannel', 15, 4, 2),
  { field: { name: 'scanAngle', storage: 'int16', scale: SCAN_ANGLE_STEP, offset: 0 }, at: 18 },
  whole('userData', 17, 'uint8'),
  whole(SOURCE_ID, 20, 'uint16'),
];

const GROUPS = {
  color: (at: number) => (['red', 'green', 'blue'] as const).map((role, n) => whole(role, at + 2 * n, 'uint16', role)),
  nir: (at: number) => [whole(NEAR_INFRARED, at, 'uint16')],
  wave: (at: number) => [
    whole('wavePacketIndex', at, 'uint8'),
    whole('waveOffset', at + 1, 'int64'),
    whole('waveBytes', at + 9, 'uint32'),
    ...['Location', 'DeltaX', 'DeltaY', 'DeltaZ'].map((name, n) => whole(`wave${name}`, at + 13 + 4 * n, 'float32')),
  ],
};

export interface RecordLayout {
  /** Starting with x, y and z, which still lack their scale and offset. */
  members: Member[];
  /** Without extra bytes. */
  bytes: number;
  /** Where each optional group starts. */
  groups: Partial<Record<keyof typeof GROUPS, number>>;
}

export function recordLayout(format: number): RecordLayout {
  const [core, ...present] = FORMATS[format];
  const members = [
    ...(['x', 'y', 'z'] as const).map((role, axis) => whole(role, 4 * axis, 'int32', role)),
    whole('intensity', 12, 'uint16', 'intensity'),
    ...(format < FIRST_WIDE_FORMAT ? NARROW : WIDE),
    ...(core > 20 ? [whole('gpsTime', core - 8, 'float64', 'time')] : []),
  ];
  const layout: RecordLayout = { members, bytes: core, groups: {} };
  for (const group of present) {
    members.push(...GROUPS[group](layout.bytes));
    layout.groups[group] = layout.bytes;
    layout.bytes += GROUP_BYTES[group];
  }
  return layout;
}
