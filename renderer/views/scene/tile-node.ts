import { Box3, BufferAttribute, BufferGeometry, Matrix4, Vector3 } from 'three';
import { facesOfQuads } from '../../../core/scan/faces/faces.ts';
import type { Pose } from '../../../core/scan/pose.ts';
import { planeSize, type Geometry, type Planes, type Values } from '../../../core/project/tiles/pure/planes.ts';
import {
  angularStep,
  extentOf,
  looksAllRound,
  TILE_SIDE,
  type CellAddress,
  type Pyramid,
  type SurfaceChunk,
  type TileAddress,
} from '../../../core/project/tiles/pure/summary.ts';
import type { Want } from '../data/node-cache.ts';
import { tilesOf, type Tiles } from '../data/station-style.ts';
import { CELL_COST, poseMatrix, toBox3, TRIANGLE_COST } from './detail.ts';

/** A thinned cloud has gaps this much wider than its usual spacing. */
const UNEVENNESS = 1.4;
const NOTHING: Geometry = { origin: [0, 0, 0], step: 1, positions: new Float32Array() };

/** A tile or chunk as three draws it. Its own frame is that of its stored positions. */
export class TileNode {
  readonly tiles: Tiles;
  readonly pyramid: Pyramid;
  readonly chunk: SurfaceChunk | undefined;
  readonly geometry: Geometry;
  readonly values: Values | undefined;
  readonly pointFlags: Uint8Array;
  /** To the project frame. */
  readonly matrix = new Matrix4();
  /** In the project frame. */
  readonly box = new Box3();
  /** Where the scanner stood, in the piece's frame. */
  readonly scanner: Vector3;
  /** Metres between neighbours are `spacing` plus `spread` times the distance from `scanner`. */
  readonly spacing: number = 0;
  readonly spread: number = 0;
  /** Its station looks all round, so that near walls hide the rest from outside. */
  readonly enclosed: boolean;
  readonly vertices: BufferGeometry;
  /** The grid mesh. */
  readonly faces: BufferGeometry | null = null;
  readonly #tile: TileAddress | null;
  #pose: Pose | null = null;

  constructor({ stationStyle, address }: Want, { geometry = NOTHING, values, pointFlags, quads }: Planes) {
    const { pyramid } = stationStyle;
    const { origin, step, positions, normals, uv } = geometry;
    const { angularSteps } = pyramid;
    this.tiles = tilesOf(stationStyle);
    this.pyramid = pyramid;
    this.chunk = 'chunk' in address ? pyramid.surface?.chunks[address.chunk] : undefined;
    this.#tile = 'chunk' in address ? null : address;
    this.geometry = geometry;
    this.values = values;
    this.pointFlags = pointFlags ?? new Uint8Array();
    this.place(pyramid.header.pose);
    this.scanner = new Vector3(...(angularSteps?.viewpoint ?? origin)).sub(new Vector3(...origin)).divideScalar(step);
    this.enclosed = !!normals && looksAllRound(pyramid);

    const attributes = {
      position: new BufferAttribute(positions, 3),
      flags: new BufferAttribute(this.pointFlags, 1),
      ...(values && { value: new BufferAttribute(values.data, ...valueFormat(values)) }),
      ...(normals && { normal: new BufferAttribute(normals, 3, true) }),
      ...(uv && { uv: new BufferAttribute(uv, 2) }),
    };
    const own = geometry?.own ? new BufferAttribute(geometry.own, 1) : null;
    this.vertices = Object.assign(new BufferGeometry(), { attributes, index: own });
    if (!this.#tile) return;

    const angle = angularStep(pyramid);
    if (angle) this.spread = angle * 2 ** this.#tile.level * step;
    this.spacing = angle
      ? (pyramid.header.recovered?.spacing ?? 0)
      : (extentOf(pyramid, this.#tile)?.spacing ?? 0) * (this.thinned ? UNEVENNESS : 1);
    if (quads && this.#tile.layer === 0) {
      const index = new BufferAttribute(facesOfQuads(quads, planeSize(pyramid, this.#tile).width, 'kept'), 1);
      this.faces = Object.assign(new BufferGeometry(), { attributes, index });
    }
  }

  /** It has only some of the points of its part of the scan. */
  get thinned(): boolean {
    return (this.#tile?.level ?? 0) > 0;
  }

  get extraBytes(): number {
    return this.faces?.index?.array.byteLength ?? 0;
  }

  /** Moving a station changes no buffer. */
  place(pose: Pose): void {
    if (pose === this.#pose) return;
    this.#pose = pose;
    const { origin, step } = this.geometry;
    const extent = this.chunk?.box ?? (this.#tile && extentOf(this.pyramid, this.#tile));
    this.matrix.copy(poseMatrix(pose));
    if (extent) this.box.copy(toBox3(extent)).applyMatrix4(this.matrix);
    this.matrix.multiply(new Matrix4().makeScale(step, step, step).setPosition(...origin));
  }

  /** In points, as the budget counts them. */
  cost(mesh: boolean): number {
    if (!this.#tile) return (this.pointFlags.length / 3) * TRIANGLE_COST;
    return (extentOf(this.pyramid, this.#tile)?.points ?? 0) * (mesh && this.faces ? CELL_COST : 1);
  }

  /** The cell of a vertex. */
  cellOf(vertex: number): CellAddress {
    const { pyramid } = this;
    if (!this.#tile) {
      const pixel = this.geometry.pixels?.[vertex] ?? 0;
      return { layer: 0, level: 0, x: pixel % pyramid.width, y: Math.floor(pixel / pyramid.width) };
    }
    const { layer, level, x, y } = this.#tile;
    const { width } = planeSize(pyramid, this.#tile);
    const across = Math.ceil(pyramid.width / 2 ** level);
    return {
      layer,
      level,
      x: (x * TILE_SIDE + (vertex % width)) % across,
      y: y * TILE_SIDE + Math.floor(vertex / width),
    };
  }

  /** In the project frame, as drawn. */
  positionOf(vertex: number): Vector3 {
    return new Vector3().fromArray(this.geometry.positions, 3 * vertex).applyMatrix4(this.matrix);
  }

  dispose(): void {
    this.vertices.dispose();
    this.faces?.dispose();
  }
}

const valueFormat = ({ data }: Values): [size: number, normalized: boolean] =>
  data instanceof Float32Array ? [1, false] : [4, true];
