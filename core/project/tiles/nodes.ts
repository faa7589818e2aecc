// Makes the planes that the window asks for, ready to send.
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { attributeFields } from '../../scan/attributes/values.ts';
import { gridNormals } from '../../scan/faces/normals.ts';
import type { Field } from '../../scan/field.ts';
import { pointFields, type Points } from '../../scan/points.ts';
import { permute } from '../../scan/raster/permute.ts';
import { POINT, withMargin } from '../../scan/raster/window.ts';
import { encodeNormals, encodePositions, encodeValues } from './encode.ts';
import { flagFields, pointFlagsOf, type Flagging } from './point-flags.ts';
import { pointsOfCells } from './points.ts';
import { findAttribute } from './pure/coloring.ts';
import { pack } from './pure/packet.ts';
import { planeSize, type PlaneRequest, type Planes, type Values } from './pure/planes.ts';
import { tileRectangle, type SurfaceChunk, type TileAddress } from './pure/summary.ts';
import { QUAD_MARGIN, tileQuads } from './quads.ts';
import { gatherCells, readCells, storedFields, type Cells, type TileStore } from './store.ts';
import { readChunk } from './surface.ts';
import { channelsOf } from './values.ts';

export interface NodeRequest {
  store: TileStore;
  planes: PlaneRequest;
  flagging: Flagging;
  colorRange: ValueRange;
}

const attributeOf = ({ store, planes }: NodeRequest): Attribute | undefined =>
  findAttribute(store, planes.values ?? null);

function fieldsFor(request: NodeRequest): Field[] {
  const { store, planes, flagging } = request;
  const { fields } = store.header;
  const attribute = attributeOf(request);
  const wanted = [
    ...(planes.geometry || planes.quads ? pointFields(fields) : []),
    ...(attribute ? attributeFields(attribute, fields) : []),
    ...(planes.pointFlags || planes.quads ? flagFields(store, flagging) : []),
  ];
  return storedFields(store).filter((field) => wanted.some(({ name }) => name === field.name));
}

function lazyPoints(store: TileStore, cells: Cells): () => Points {
  let points: Points | undefined;
  return () => (points ??= pointsOfCells(store, cells));
}

function valuesOf(request: NodeRequest, cells: Cells): Values {
  const attribute = attributeOf(request);
  const channels = attribute ? channelsOf(request.store, cells, attribute) : [];
  return encodeValues(channels, cells.records, attribute?.kind === 'normal' ? [-1, 1] : request.colorRange);
}

/** Where the cells of a tile's planes lie among those of the tile with its margin. */
function planePlaces(store: TileStore, tile: TileAddress, cells: Cells): Uint32Array {
  const { width, height } = planeSize(store, tile);
  const places = new Uint32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) places[y * width + x] = (y + QUAD_MARGIN) * cells.width + x + QUAD_MARGIN;
  }
  return places;
}

function readWithMargin(request: NodeRequest, tile: TileAddress, wrap: boolean): Cells {
  const { store } = request;
  const own = tileRectangle(store, tile);
  const cells = readCells(store, tile, withMargin(own, QUAD_MARGIN), fieldsFor(request), wrap);
  if (store.layout) return cells;
  // What lies beside a cloud's tile in the image may be anywhere in space.
  cells.state.fill(0, (own.height + QUAD_MARGIN) * cells.width);
  for (let at = own.width + QUAD_MARGIN; at < cells.records; at += cells.width) cells.state[at] = 0;
  return cells;
}

export function tilePlanes(request: NodeRequest & { tile: TileAddress; closed: boolean; spacing: number }): Uint8Array {
  const { store, tile, planes, closed } = request;
  const cells = readWithMargin(request, tile, closed);
  const places = planePlaces(store, tile, cells);
  const points = lazyPoints(store, cells);
  const made: Planes = {};
  if (planes.geometry) {
    made.geometry = encodePositions(points(), places, request.spacing);
    const own = places.map((_, at) => at).filter((at) => cells.state[places[at]] === POINT);
    if (own.length < places.length / 2) made.geometry.own = own;
    const grid = { ...points(), width: cells.width, height: cells.height, viewpoint: store.header.viewpoint.position };
    if (store.layout) made.geometry.normals = encodeNormals(gridNormals(grid), places);
  }
  if (planes.values !== undefined) {
    const { data, base } = valuesOf(request, cells);
    const own = new Uint32Array(places.length);
    permute(new Uint32Array(data.buffer), places, own, null);
    made.values = {
      data: data instanceof Float32Array ? new Float32Array(own.buffer) : new Uint8Array(own.buffer),
      base,
    };
  }
  if (planes.pointFlags || planes.quads) {
    const pointFlags = pointFlagsOf(store, cells, tile.layer, points, request.flagging);
    if (planes.pointFlags) permute(pointFlags, places, (made.pointFlags = new Uint8Array(places.length)), null);
    if (planes.quads && store.layout) {
      made.quads = tileQuads(store, tile, { cells, points: points(), pointFlags }, planes.quads.rule, closed);
    }
  }
  return pack(made);
}

function cornerColors(colors: Uint8Array): Values {
  const data = new Uint8Array((4 * colors.length) / 3).fill(255);
  for (let i = 0; i < colors.length; i++) data[i + Math.floor(i / 3)] = colors[i];
  return { data, base: 0 };
}

export function chunkPlanes(request: NodeRequest & { chunk: SurfaceChunk }): Uint8Array {
  const { store, planes } = request;
  const { pixels, uv, colors } = readChunk(store, request.chunk);
  const cells = gatherCells(store, pixels, fieldsFor(request));
  const points = lazyPoints(store, cells);
  const made: Planes = {};
  if (planes.geometry) {
    const all = pixels.map((_, corner) => corner);
    made.geometry = { ...encodePositions(points(), all, 0), pixels, uv: uv ?? undefined };
  }
  if (planes.values === 'color' && colors) made.values = cornerColors(colors);
  else if (planes.values !== undefined) made.values = valuesOf(request, cells);
  if (planes.pointFlags) made.pointFlags = pointFlagsOf(store, cells, 0, points, request.flagging);
  return pack(made);
}
