import type { ValueRange } from '../../../scan/attributes/pure/color.ts';
import type { Box } from '../../../scan/box.ts';
import type { Grid } from '../../../scan/grid.ts';
import type { Vector } from '../../../scan/pose.ts';
import { wrapsAround, type AngularSteps, type Layout } from '../../../scan/raster/layout.ts';
import type { RecoveredGrid } from '../../../scan/recovered-grid.ts';
import type { ScanHeader } from '../../../scan/scan.ts';
import type { FoundViewpoint } from '../../../scan/viewpoint.ts';

/** Cells along the side of a tile. */
export const TILE_SIDE = 256;
/** Halving stops at this size, so that a thousand distant stations cost little to draw. */
const SMALLEST_SIDE = 64;

export interface Size {
  width: number;
  height: number;
}

/** One image of a pyramid. */
export interface Level {
  /** Layer 0 has the first point of each cell. Further returns are in the layers behind it. */
  layer: number;
  /** Level 0 has every cell. Each level above has one of every four. */
  level: number;
}

export const FULL_SIZE: Level = { layer: 0, level: 0 };

export interface TileAddress extends Level {
  x: number;
  y: number;
}

/** One cell of a level. Here x and y count cells, not tiles. */
export type CellAddress = TileAddress;

/** What the views need of a scan's header, with `colorRange` as decided. */
export type ViewHeader = Pick<
  ScanHeader,
  'fields' | 'records' | 'pose' | 'intensityRange' | 'colorRange' | 'gridlessReason'
> & {
  viewpoint: FoundViewpoint;
  recovered: RecoveredGrid | null;
  /** Every point's colour is black or flagged as invalid. */
  blankColor?: boolean;
};

/** Triangles or lines that share a texture. Their corners are not shared. */
export interface SurfaceChunk {
  corners: number;
  lines: boolean;
  /** A place in `SurfaceSummary.textures`, or -1. */
  texture: number;
  hasUv: boolean;
  hasColors: boolean;
  /** In the scanner's frame. */
  box: Box;
  /** Where its bytes start. */
  offset: number;
  checksum: number;
}

/** The faces that a file stores. */
export interface SurfaceSummary {
  triangles: number;
  chunks: SurfaceChunk[];
  /** A texture whose file is missing has no checksum. */
  textures: { name: string; checksum: number | null }[];
}

/** A station's cells as an image, upright where the scan has a grid and in spatial order where it has none. */
export interface Pyramid extends Size {
  /** Differs from one build to the next. */
  stamp: string;
  header: ViewHeader;
  points: number;
  /** As measured. With `layout` and `angularSteps`, null for a cloud. */
  grid: Grid | null;
  layout: Layout | null;
  angularSteps: AngularSteps | null;
  /** Of all points, at the header's pose. That is the file's, until `placedPyramid` gives it another. */
  bounds: Box | null;
  /** The same without the farthest few, which is what a view should frame. */
  focus: Box | null;
  /** It has photos that can be stitched into a sphere. */
  panoramic: boolean;
  /** The first column follows the last as any column follows another. */
  closed: boolean;
  /** The values that show darkest and brightest until the user chooses others. */
  stretches: Record<'color' | 'intensity' | 'range' | 'z', ValueRange>;
  /** Colours are raised to the power of 1 over this, which lifts those of a scan that was made in poor light. */
  brightness: number;
  surface: SurfaceSummary | null;
  /** For each layer and level, its tiles row by row; null for a tile without points. */
  extents: (TileExtent | null)[][][];
}

/** The points of one tile, in the scanner's frame. */
export interface TileExtent extends Box {
  points: number;
  /** How many of those are copies that widen a point. */
  copies?: number;
  /** The distance between neighbours, where they lie rather far apart. */
  spacing: number;
  /** For a grid, the mean of its normals. */
  facing?: Vector;
}

export const looksAllRound = ({ layout, angularSteps }: Pick<Pyramid, 'layout' | 'angularSteps'>): boolean =>
  !!layout && !!angularSteps && wrapsAround(layout.grid, angularSteps);

/** Radians from one cell to the next, the longer way. 0 where the points do not follow a grid of directions. */
export const angularStep = ({ angularSteps }: Pick<Pyramid, 'angularSteps'>): number =>
  angularSteps?.azimuthStep && angularSteps.elevationStep
    ? Math.max(Math.abs(angularSteps.azimuthStep), Math.abs(angularSteps.elevationStep))
    : 0;

export const levelSize = ({ width, height }: Size, level: number): Size => ({
  width: Math.ceil(width / 2 ** level),
  height: Math.ceil(height / 2 ** level),
});

export const levelCount = ({ width, height }: Size): number =>
  1 + Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / SMALLEST_SIDE)));

/** How many tiles a level has, across and down. */
export const tileGrid = (image: Size, level: number): Size => levelSize(image, level + Math.log2(TILE_SIDE));

export const tileNumber = (image: Size, { level, x, y }: TileAddress): number => y * tileGrid(image, level).width + x;

export function tilesOfLevel(image: Size, { layer, level }: Level): TileAddress[] {
  const { width, height } = tileGrid(image, level);
  return Array.from({ length: width * height }, (_, at) => ({
    layer,
    level,
    x: at % width,
    y: Math.floor(at / width),
  }));
}

export const extentOf = (pyramid: Pyramid, tile: TileAddress): TileExtent | null =>
  pyramid.extents[tile.layer][tile.level][tileNumber(pyramid, tile)];

export const tileName = ({ layer, level, x, y }: TileAddress): string => `${layer}/${level}/${x}/${y}`;

export function hasTile(image: Size, { level, x, y }: TileAddress): boolean {
  const { width, height } = tileGrid(image, level);
  return level >= 0 && level < levelCount(image) && x >= 0 && x < width && y >= 0 && y < height;
}

export function childrenOf(image: Size, { layer, level, x, y }: TileAddress): TileAddress[] {
  return [0, 1, 2, 3]
    .map((at) => ({ layer, level: level - 1, x: 2 * x + (at & 1), y: 2 * y + (at >> 1) }))
    .filter((child) => hasTile(image, child));
}

/** A tile's cells within its level. Tiles at the right and bottom are smaller. */
export function tileRectangle(image: Size, tile: TileAddress): Size & { x: number; y: number } {
  const { width, height } = levelSize(image, tile.level);
  const [x, y] = [tile.x * TILE_SIDE, tile.y * TILE_SIDE];
  return { x, y, width: Math.min(TILE_SIDE, width - x), height: Math.min(TILE_SIDE, height - y) };
}
