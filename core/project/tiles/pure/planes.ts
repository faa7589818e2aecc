// What the window gets of a station, piece by piece. A piece has several planes, each with an entry for every cell of
// a tile or corner of a chunk. They are asked for apart, so that a new selection does not fetch the points again.
import type { CutRule } from '../../../scan/faces/quads.ts';
import type { Vector } from '../../../scan/pose.ts';
import type { Selection } from '../../../operations/schema.ts';
import type { Filter } from '../../../operations/table.ts';
import { tileRectangle, type Size, type TileAddress } from './summary.ts';

/** A tile, or a chunk of the faces that a file stores. */
export type NodeAddress = TileAddress | { chunk: number };

/** The bits of a point's flags. */
export const FLAG = { point: 1, hidden: 2, selected: 4, filtered: 8 } as const;

export const isShown = (flags: number): boolean => (flags & (FLAG.point | FLAG.hidden)) === FLAG.point;

/** Stands for NaN, which shaders cannot be trusted to tell. */
export const NO_VALUE = -3e38;

/** Point flags and quads depend on the station's edits, so `editStamp` makes a request differ when those do. */
export interface PlaneRequest {
  geometry?: true;
  /** The id of an attribute. */
  values?: string;
  pointFlags?: { editStamp: string; selection: Selection[]; preview: Filter | null };
  quads?: { editStamp: string; rule: CutRule };
}

/** Whether an attribute's values are in the project frame, and so change when their station moves. */
export const followsPose = (attribute: string | undefined): boolean =>
  ['x', 'y', 'z', 'normal'].includes(attribute ?? '');

export interface Geometry {
  /** A point is at `origin + step * position` in the scanner's frame. */
  origin: Vector;
  step: number;
  positions: Uint16Array | Float32Array;
  /** For a grid. */
  normals?: Int8Array;
  /** For a tile with few points of its own: their places among the positions. Only those need drawing. */
  own?: Uint32Array;
  /** For a chunk: each corner's place in level 0, and in its texture. */
  pixels?: Uint32Array;
  uv?: Float32Array;
}

export interface Values {
  /** RGBA, with an alpha of 0 for none; or how far each value lies above `base`. */
  data: Uint8Array | Float32Array;
  base: number;
}

export interface Planes {
  geometry?: Geometry;
  values?: Values;
  pointFlags?: Uint8Array;
  /** As `gridQuads` gives them. */
  quads?: Uint8Array;
}

/** A tile's planes also have the next column and row, which its last faces reach. */
export function planeSize(image: Size, tile: TileAddress): Size {
  const { width, height } = tileRectangle(image, tile);
  return { width: width + 1, height: height + 1 };
}

/** One record, with every digit that its file has. */
export interface PickedRecord {
  /** Its place in level 0. */
  pixel: [x: number, y: number];
  /** Null without a grid. */
  row: number | null;
  column: number | null;
  /** In the project frame. With `range`, null for a miss. */
  position: Vector | null;
  range: number | null;
  fields: [name: string, value: string][];
}
