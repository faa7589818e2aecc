import type {
  PlyArray,
  PlyColumn,
  PlyElement,
  PlyFormat,
  PlyHeader,
  PlyList,
  PlyProperty,
  PlyType,
} from '../../formats/ply/codec/model.ts';

export type { PlyArray, PlyColumn, PlyElement, PlyFormat, PlyHeader, PlyList, PlyProperty, PlyType };

/** A path, or the bytes of a whole file. */
export type PlyInput = string | Uint8Array;

export interface PlyReadOptions {
  /**
   * The elements to read, each with the names of its properties or `true` for all of them. By default, everything.
   * @example { vertex: ['x', 'y', 'z'], face: true }
   */
  select?: Record<string, true | readonly string[]>;
  signal?: AbortSignal;
  /** Called once for each thing that is odd but readable. */
  onWarning?(message: string): void;
}

/** An element with its rows. */
export interface PlyTable extends PlyElement {
  /** By property name. */
  columns: Record<string, PlyColumn>;
  /** The column of a scalar property. Throws if there is none of that name. */
  array(name: string): PlyArray;
  /** The column of a list property. Throws if there is none of that name. */
  list(name: string): PlyList;
}

/** Consecutive rows of an element. `count` is the number of rows in this batch. */
export interface PlyBatch extends PlyTable {
  /** The number of the first row within its element. */
  first: number;
}

/** A file with its rows. It can be changed and given to `writePly`. */
export interface PlyData extends PlyHeader {
  elements: PlyTable[];
  /** Throws if there is no element of that name. */
  element(name: string): PlyTable;
}

/**
 * A column to write: one number a row, lists as they are read, or lists that all have the same `length`.
 * Plain arrays of numbers are doubles unless their property is declared.
 */
export type PlyColumnInput =
  | PlyArray
  | readonly number[]
  | { values: PlyArray | readonly number[]; offsets: ArrayLike<number> }
  | { values: PlyArray | readonly number[]; length: number };

export interface PlyElementInput {
  name: string;
  /** By property name. All must have the same number of rows. */
  columns: Record<string, PlyColumnInput>;
  /**
   * Chooses the order and the types of columns; values are converted, and one that an integer type cannot hold is an
   * error. Other columns follow, in the type of their array, and lists with lengths in `uint8` if they fit, else `int32`.
   */
  properties?: readonly PlyProperty[];
  comments?: readonly string[];
}

/** What to write. `Element` holds rows for `writePly`, and only properties for `createPlyWriter`. */
export interface PlyContent<Element = PlyElementInput> {
  /** `binary_little_endian` by default. */
  format?: PlyFormat;
  comments?: readonly string[];
  objInfo?: readonly string[];
  elements: readonly Element[];
}

export interface PlyElementLayout {
  name: string;
  properties: readonly PlyProperty[];
  comments?: readonly string[];
}

/** The part of a Node writable stream that `writePly` uses. */
export interface PlyStream {
  write(bytes: Uint8Array, done: (error?: Error | null) => void): unknown;
}

/** Writes a file whose counts are not known in advance. It must end with `close` or `abort`. */
export interface PlyWriter {
  /** Adds rows to any element, in any order. The arrays may be used again at once. */
  append(element: string, columns: Record<string, PlyColumnInput>): void;
  /** Completes the file and only then puts it at its path. */
  close(): Promise<void>;
  /** Discards the file. What stood at its path stays as it was. */
  abort(): Promise<void>;
}
