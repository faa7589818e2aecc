import { bytesPerValue, newColumn, type NumberColumn } from '../../../scan/field.ts';

export const PLY_FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;

export type PlyFormat = (typeof PLY_FORMATS)[number];

export type PlyType = 'int8' | 'uint8' | 'int16' | 'uint16' | 'int32' | 'uint32' | 'float32' | 'float64';

export interface PlyProperty {
  name: string;
  /** The type of the value, or of each item of a list. */
  type: PlyType;
  /** Only on lists: the type of the number that says how long each list is. */
  lengthType?: PlyType;
}

export interface PlyElement {
  name: string;
  /** The number of rows. */
  count: number;
  properties: PlyProperty[];
  /** The comments between this element's line and the next element's. */
  comments: string[];
}

export interface PlyHeader {
  format: PlyFormat;
  /** The comments before the first element. */
  comments: string[];
  objInfo: string[];
  elements: PlyElement[];
}

/** A typed array of one of the eight types. */
export type PlyArray = NumberColumn;

/** The lists of consecutive rows, end to end: row i holds `values.subarray(offsets[i], offsets[i + 1])`. */
export interface PlyList {
  values: PlyArray;
  offsets: Uint32Array;
}

export type PlyColumn = PlyArray | PlyList;

/** Columns by property name. A Map, because names come from files. */
export type Columns = Map<string, PlyColumn>;

/** The original spelling of each type, which every program reads. */
export const TYPE_NAMES: Record<PlyType, string> = {
  int8: 'char',
  uint8: 'uchar',
  int16: 'short',
  uint16: 'ushort',
  int32: 'int',
  uint32: 'uint',
  float32: 'float',
  float64: 'double',
};

export const MAX_HEADER_BYTES = 4 << 20;
export const MAX_ELEMENTS = 1000;
export const MAX_PROPERTIES = 10_000;
export const MAX_LIST_LENGTH = 2 ** 27;

export const newArray = (type: PlyType, length: number): PlyArray => newColumn(type, length) as PlyArray;

export const isList = (column: PlyColumn): column is PlyList => 'offsets' in column;

export const valuesOf = (column: PlyColumn): PlyArray => (isList(column) ? column.values : column);

export const rowCount = (column: PlyColumn): number => (isList(column) ? column.offsets.length - 1 : column.length);

export const hasLists = (properties: readonly PlyProperty[]): boolean => properties.some((each) => each.lengthType);

/** The binary size of a row whose lists are all empty. */
export const leastRowBytes = (properties: readonly PlyProperty[]): number =>
  properties.reduce((sum, { type, lengthType }) => sum + bytesPerValue(lengthType ?? type), 0);
