// The faces that a file stores, in chunks that follow each other in one file. A chunk is three arrays with an entry a
// corner: the corner's cell in level 0, its uv, and its colour.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAt } from '../../base/io/sink.ts';
import { fileRef, withSource } from '../../base/io/source.ts';
import { runTask, type Deferred, type TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import { readBlob } from '../../scan/parts.ts';
import { pointFields } from '../../scan/points.ts';
import type { Surface } from '../../scan/surface.ts';
import { loadImageLibrary } from '../../formats/images/native.ts';
import { checksumOf, damagedCache } from './checksum.ts';
import { boxOf, validPlaces } from './extent.ts';
import { pointsOfCells } from './points.ts';
import { TILE_SIDE, tileGrid, type SurfaceChunk, type SurfaceSummary } from './pure/summary.ts';
import { gatherCells, type TileStore } from './store.ts';

const SURFACE_FILE = 'surface.bin';
const textureFile = (number: number): string => `texture-${number}.bin`;

const CHUNK_SHAPES = 2 ** 15;

export interface SurfaceRequest {
  store: TileStore;
  surface: Deferred;
  /** For each record its place in level 0 plus one, or 0 where it is no point. */
  pixelOfRecord: Uint32Array;
}

export interface ChunkCorners {
  pixels: Uint32Array;
  uv: Float32Array | null;
  /** Red, green and blue. */
  colors: Uint8Array | null;
}

/** Triangles or edges. */
interface Shapes {
  cornersEach: 2 | 3;
  records: Uint32Array;
  uv: Float32Array | null;
  /** One a corner for triangles, one a shape for edges. */
  colors: Uint8Array | null;
  textureOf(shape: number): number;
}

/** The shapes whose corners are all points, by texture, and then by tile so that a chunk needs few tiles. */
function groupShapes({ store, pixelOfRecord }: SurfaceRequest, shapes: Shapes): Map<number, number[]> {
  const { cornersEach, records } = shapes;
  const tiles = tileGrid(store, 0);
  const byTile = Array.from({ length: tiles.width * tiles.height }, (): number[] => []);
  for (let shape = 0, at = 0; at < records.length; shape++, at += cornersEach) {
    const first = pixelOfRecord[records[at]];
    if (!first || !pixelOfRecord[records[at + 1]] || !pixelOfRecord[records[at + cornersEach - 1]]) continue;
    const [x, y] = [(first - 1) % store.width, (first - 1) / store.width];
    byTile[Math.floor(y / TILE_SIDE) * tiles.width + Math.floor(x / TILE_SIDE)].push(shape);
  }
  const byTexture = new Map<number, number[]>();
  for (const members of byTile) {
    for (const shape of members) {
      const texture = shapes.textureOf(shape);
      if (!byTexture.get(texture)?.push(shape)) byTexture.set(texture, [shape]);
    }
  }
  return byTexture;
}

function cornersOf(shapes: Shapes, members: number[], pixelOfRecord: Uint32Array): ChunkCorners {
  const { cornersEach } = shapes;
  const pixels = new Uint32Array(members.length * cornersEach);
  const uv = shapes.uv && new Float32Array(2 * pixels.length);
  const colors = shapes.colors && new Uint8Array(3 * pixels.length);
  for (let at = 0; at < pixels.length; at++) {
    const shape = members[Math.floor(at / cornersEach)];
    const corner = shape * cornersEach + (at % cornersEach);
    const colored = cornersEach === 3 ? corner : shape;
    pixels[at] = pixelOfRecord[shapes.records[corner]] - 1;
    if (uv && shapes.uv) for (let k = 0; k < 2; k++) uv[2 * at + k] = shapes.uv[2 * corner + k];
    if (colors && shapes.colors) for (let k = 0; k < 3; k++) colors[3 * at + k] = shapes.colors[3 * colored + k];
  }
  return { pixels, uv, colors };
}

export async function storeSurface(request: SurfaceRequest, context: TaskContext): Promise<SurfaceSummary> {
  const { store } = request;
  const { folder } = store;
  const { triangles, edges, uv, colors, edgeColors, textureNumbers, textures } = (await runTask(
    request.surface,
    context,
  )) as Surface;
  const textureOf = (shape: number): number => {
    const number = textureNumbers?.[shape] ?? 0;
    return uv && number < textures.length ? number : -1;
  };
  const kinds: Shapes[] = [
    { cornersEach: 3, records: triangles, uv, colors, textureOf },
    { cornersEach: 2, records: edges, uv: null, colors: edgeColors, textureOf: () => -1 },
  ];
  const chunks: SurfaceChunk[] = [];
  let offset = 0;
  for (const shapes of kinds) {
    for (const [texture, members] of groupShapes(request, shapes)) {
      for (let first = 0; first < members.length; first += CHUNK_SHAPES) {
        context.throwIfCancelled();
        const corners = cornersOf(shapes, members.slice(first, first + CHUNK_SHAPES), request.pixelOfRecord);
        const arrays = [corners.pixels, corners.uv, corners.colors].flatMap((array) => (array ? bytesOf(array) : []));
        const bytes = Buffer.concat(arrays);
        writeAt(join(folder, SURFACE_FILE), bytes, null);
        const points = pointsOfCells(store, gatherCells(store, corners.pixels, pointFields(store.header.fields)));
        chunks.push({
          corners: corners.pixels.length,
          lines: shapes.cornersEach === 2,
          texture,
          hasUv: shapes.uv !== null,
          hasColors: shapes.colors !== null,
          box: boxOf(points, validPlaces(points.valid)),
          offset,
          checksum: checksumOf(bytes),
        });
        offset += bytes.length;
      }
    }
  }
  const stored: SurfaceSummary['textures'] = [];
  for (const [number, { name, image }] of textures.entries()) {
    const bytes = image && (await readBlob(image, context));
    if (bytes) writeFileSync(join(folder, textureFile(number)), bytes);
    stored.push({ name, checksum: bytes && checksumOf(bytes) });
  }
  return { triangles: triangles.length / 3, chunks, textures: stored };
}

export function readChunk({ folder }: TileStore, chunk: SurfaceChunk): ChunkCorners {
  const { corners, hasUv, hasColors } = chunk;
  const colorsAt = (hasUv ? 12 : 4) * corners;
  const length = colorsAt + (hasColors ? 3 * corners : 0);
  const bytes = withSource(fileRef(join(folder, SURFACE_FILE)), (source) => source.read(chunk.offset, length));
  if (checksumOf(bytes) !== chunk.checksum) throw damagedCache(folder);
  return {
    pixels: new Uint32Array(bytes.buffer, 0, corners),
    uv: hasUv ? new Float32Array(bytes.buffer, 4 * corners, 2 * corners) : null,
    colors: hasColors ? bytes.subarray(colorsAt) : null,
  };
}

/** A texture's image file. TIFF, which browsers do not decode, comes as PNG. */
export async function readTexture(input: { folder: string; number: number; checksum: number }): Promise<Uint8Array> {
  const bytes = readFileSync(join(input.folder, textureFile(input.number)));
  if (checksumOf(bytes) !== input.checksum) throw damagedCache(input.folder);
  if (!['II*\0', 'MM\0*'].includes(bytes.toString('latin1', 0, 4))) return bytes;
  const { Transformer } = await loadImageLibrary();
  // The codec owns its memory, which cannot move to another thread.
  return new Uint8Array(await new Transformer(bytes).png().catch(() => bytes));
}
