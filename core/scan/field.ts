export const COLUMN_TYPES = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export type Storage = keyof typeof COLUMN_TYPES;
export type NumberColumn =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;
export type Column = NumberColumn | BigInt64Array;

/** Each role, with the name that E57 gives it. Scans whose format names no fields use these names too. */
export const ROLE_NAMES = {
  x: 'cartesianX',
  y: 'cartesianY',
  z: 'cartesianZ',
  invalid: 'cartesianInvalidState',
  range: 'sphericalRange',
  azimuth: 'sphericalAzimuth',
  elevation: 'sphericalElevation',
  sphericalInvalid: 'sphericalInvalidState',
  intensity: 'intensity',
  intensityInvalid: 'isIntensityInvalid',
  red: 'colorRed',
  green: 'colorGreen',
  blue: 'colorBlue',
  colorInvalid: 'isColorInvalid',
  row: 'rowIndex',
  column: 'columnIndex',
  returnIndex: 'returnIndex',
  returnCount: 'returnCount',
  time: 'timeStamp',
  normalX: 'nor:normalX',
  normalY: 'nor:normalY',
  normalZ: 'nor:normalZ',
} as const;

/** What a field means, whatever its file calls it. */
export type Role = keyof typeof ROLE_NAMES;

/** A number that survives JSON: integers beyond 2^53, -0, NaN and infinities are text. */
export type Exact = number | string;

export interface Field {
  /** As in the source, with its namespace prefix if it has one. Unique within a scan. */
  name: string;
  role?: Role;
  storage: Storage;
  /** Declared limits of the stored values. Floats in real files do stray outside them. */
  minimum?: Exact;
  maximum?: Exact;
  /** Only on scaled integers: real = stored * scale + offset. */
  scale?: number;
  offset?: number;
  /** The file does not store this field: it follows from a record's position or values, as a PTX row does. */
  implied?: true;
  /** On an x: whether records at 0, 0, 0 are misses, which unless it says so they are on a grid. See origin-misses.ts. */
  zeroIsMiss?: boolean;
}

export const isFloat = (storage: Storage): boolean => storage === 'float32' || storage === 'float64';

export const bytesPerValue = (storage: Storage): number => COLUMN_TYPES[storage].BYTES_PER_ELEMENT;

const STORAGES = new Map(Object.entries(COLUMN_TYPES).map(([storage, { name }]) => [name, storage]));

export const storageOf = (column: Column): Storage => STORAGES.get(column[Symbol.toStringTag]) as Storage;

export const newColumn = (storage: Storage, length: number): Column => new COLUMN_TYPES[storage](length);

/** `byteOffset` must be a multiple of the value's size. */
export function viewColumn(storage: Storage, buffer: ArrayBufferLike, byteOffset: number, length: number): Column {
  return new COLUMN_TYPES[storage](buffer as ArrayBuffer, byteOffset, length);
}

export const bytesOf = (column: ArrayBufferView): Uint8Array =>
  new Uint8Array(column.buffer, column.byteOffset, column.byteLength);

export const INTEGER_RANGES = {
  uint8: [0, 0xff],
  int8: [-0x80, 0x7f],
  uint16: [0, 0xffff],
  int16: [-0x8000, 0x7fff],
  int32: [-0x80000000, 0x7fffffff],
  uint32: [0, 0xffffffff],
} as const;

/** The smallest integer type that holds every value from `minimum` to `maximum`. */
export function integerStorage(minimum: number | bigint, maximum: number | bigint): Storage {
  const fitting = Object.entries(INTEGER_RANGES).find(([, [low, high]]) => minimum >= low && maximum <= high);
  return (fitting?.[0] ?? 'int64') as Storage;
}

export function toExact(value: number | bigint): Exact {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
  if (Object.is(value, -0)) return '-0';
  return Number.isFinite(value) ? value : String(value);
}

export const realValue = (field: Field, stored: Exact | bigint): number =>
  field.scale === undefined ? Number(stored) : Number(stored) * field.scale + (field.offset ?? 0);

export const fieldWithRole = (fields: readonly Field[], role: Role): Field | undefined =>
  fields.find((field) => field.role === role);

/** The fields with these roles, in order, or null unless the scan has them all. */
export function fieldsWithRoles(fields: readonly Field[], roles: readonly Role[]): Field[] | null {
  const found = roles.map((role) => fieldWithRole(fields, role));
  return found.every((field) => field !== undefined) ? found : null;
}

/** Real values of a column, in `into` if that is given. Without it, a float64 column is returned as it is. */
export function realColumn(field: Field, column: Column, into?: Float64Array): Float64Array {
  if (!into && field.scale === undefined && column instanceof Float64Array) return column;
  const numbers = column instanceof BigInt64Array ? Float64Array.from(column, Number) : column;
  const real = into ?? new Float64Array(column.length);
  real.set(numbers);
  if (field.scale !== undefined) {
    const { scale, offset = 0 } = field;
    for (let i = 0; i < real.length; i++) real[i] = real[i] * scale + offset;
  }
  return real;
}

/** Editors do not know a field's limits, and no format may be handed values outside them. False if none are. */
export function widenLimits(field: Field, { low, high }: Record<'low' | 'high', number | bigint>): boolean {
  const valueOf = (limit: Exact): number | bigint => (isFloat(field.storage) ? Number(limit) : BigInt(limit));
  const under = field.minimum !== undefined && low < valueOf(field.minimum);
  const over = field.maximum !== undefined && high > valueOf(field.maximum);
  if (under) field.minimum = toExact(low);
  if (over) field.maximum = toExact(high);
  return under || over;
}
