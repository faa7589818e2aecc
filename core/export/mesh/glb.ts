import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import { bytesOf } from '../../scan/field.ts';
import { multiply, type Matrix, type Vector } from '../../scan/pose.ts';
import { copyInto } from './copy.ts';
import { BLOCK_MEMORY, type Mesh, type MeshFormat } from './format.ts';
import type { MeshBlock } from './mesh-block.ts';
import { writeRows, type RowsRequest } from './rows.ts';

/** Position, normal and uv. */
const VERTEX_BYTES = (3 + 3 + 2) * 4;
const FACE_BYTES = 3 * 4;
/** The header holds the file's length in 32 bits. */
const MAX_BYTES = 2 ** 32 - 1;
const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** In glTF, +Y is up. */
const Y_UP: Matrix = [1, 0, 0, 0, 0, 1, 0, -1, 0];
const GL = {
  unsignedInt: 5125,
  float: 5126,
  linear: 9729,
  trilinear: 9987,
  repeat: 10497,
  clamp: 33071,
  vertexBuffer: 34962,
  indexBuffer: 34963,
};

type Outline = Pick<Mesh, 'name' | 'vertices' | 'faces' | 'bounds' | 'scanner'>;

const padded = (length: number): number => 4 * Math.ceil(length / 4);

/** The buffer holds the image, the vertices and the faces, in this order. */
function documentOf({ name, vertices, faces, bounds, scanner }: Outline, imageBytes: number): object {
  const vertexView = { byteOffset: padded(imageBytes), byteLength: VERTEX_BYTES * vertices, byteStride: VERTEX_BYTES };
  const faceView = { byteOffset: vertexView.byteOffset + vertexView.byteLength, byteLength: FACE_BYTES * faces };
  const attribute = { bufferView: 1, componentType: GL.float, count: vertices };
  return {
    asset: { version: '2.0', generator: 'Scanfold' },
    extensionsUsed: ['KHR_materials_unlit'],
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [{ name, mesh: 0, translation: multiply(Y_UP, scanner) }],
    meshes: [
      { name, primitives: [{ attributes: { POSITION: 0, NORMAL: 1, TEXCOORD_0: 2 }, indices: 3, material: 0 }] },
    ],
    materials: [
      {
        name: 'panorama',
        pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicFactor: 0 },
        // The panorama already shows the light of the site.
        extensions: { KHR_materials_unlit: {} },
      },
    ],
    textures: [{ source: 0, sampler: 0 }],
    samplers: [{ magFilter: GL.linear, minFilter: GL.trilinear, wrapS: GL.repeat, wrapT: GL.clamp }],
    images: [{ bufferView: 0, mimeType: 'image/png' }],
    accessors: [
      { ...attribute, type: 'VEC3', byteOffset: 0, ...bounds },
      { ...attribute, type: 'VEC3', byteOffset: 12 },
      { ...attribute, type: 'VEC2', byteOffset: 24 },
      { bufferView: 2, componentType: GL.unsignedInt, count: 3 * faces, type: 'SCALAR' },
    ],
    bufferViews: [
      { buffer: 0, byteLength: imageBytes },
      { buffer: 0, ...vertexView, target: GL.vertexBuffer },
      { buffer: 0, ...faceView, target: GL.indexBuffer },
    ],
    buffers: [{ byteLength: faceView.byteOffset + faceView.byteLength }],
  };
}

/** All that comes before the buffer's content. */
export function glbOpening(mesh: Outline, imageBytes: number): Uint8Array {
  const text = Buffer.from(JSON.stringify(documentOf(mesh, imageBytes)));
  const json = Buffer.concat([text, Buffer.alloc(padded(text.length) - text.length, ' ')]);
  const bufferBytes = padded(imageBytes) + VERTEX_BYTES * mesh.vertices + FACE_BYTES * mesh.faces;
  const total = HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + json.length + bufferBytes;
  if (total > MAX_BYTES) {
    const size = `${mesh.faces} faces would take ${(Math.ceil((10 * total) / 2 ** 30) / 10).toFixed(1)} GiB`;
    const advice = 'thin the mesh (--step, --tolerance), or write PLY or OBJ';
    throw new ScanfoldError('limit', `a GLB file holds at most 4 GiB, and ${size}: ${advice}`);
  }
  const words = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));
  const [magic, jsonType, bufferType] = ['glTF', 'JSON', 'BIN\0'].map((word) => Buffer.from(word));
  return Buffer.concat([magic, words(2, total, json.length), jsonType, json, words(bufferBytes), bufferType]);
}

function encodeVertices(
  { points: { x, y, z }, normals, uv, own }: MeshBlock,
  first: number,
  end: number,
  view: DataView,
): void {
  const floats = new Float32Array(view.buffer);
  for (let i = first, at = 0; i < end; i++) {
    const cell = own[i];
    floats[at++] = x[cell];
    floats[at++] = y[cell];
    floats[at++] = z[cell];
    floats[at++] = normals.x[cell];
    floats[at++] = normals.y[cell];
    floats[at++] = normals.z[cell];
    floats[at++] = uv[2 * cell];
    floats[at++] = 1 - uv[2 * cell + 1];
  }
}

function encodeFaces({ faces, numbers }: MeshBlock, first: number, end: number, view: DataView): void {
  const indices = new Uint32Array(view.buffer);
  for (let i = 3 * first, at = 0; i < 3 * end; i++) indices[at++] = numbers[faces[i]];
}

export function writeGlbBlock(request: RowsRequest): void {
  writeRows(request, { bytes: VERTEX_BYTES, encode: encodeVertices }, { bytes: FACE_BYTES, encode: encodeFaces });
}

function roundingWarning({ bounds }: Mesh): string {
  const furthest = Math.max(...[...bounds.min, ...bounds.max].map(Math.abs));
  const micrometres = Math.ceil(1e6 * 2 ** (Math.floor(Math.log2(furthest)) - 24));
  return `GLB holds single-precision offsets from the scanner: coordinates are rounded by up to ${micrometres / 1000} mm`;
}

export const GLB: MeshFormat = {
  precision: 'float32',
  weldsSeam: false,
  embedsTexture: true,
  // Vertices are offsets from the scanner. Its position stands in the JSON, which keeps every digit.
  storedFrame: (scanner) => ({ matrix: Y_UP, translation: multiply(Y_UP, scanner).map((value) => -value) as Vector }),
  async write(mesh, { folder, stem }, job) {
    const file = join(folder, `${stem}.glb`);
    const imageBytes = (await stat(mesh.texture)).size;
    const opening = glbOpening(mesh, imageBytes);
    job.note(roundingWarning(mesh));
    await withSink(file, async (sink) => {
      await sink.write(opening);
      await copyInto(sink, mesh.texture);
    });
    const start = opening.length + padded(imageBytes);
    const inputs = mesh.meshBlocks.map((meshBlock) => ({ ...meshBlock, file, start, vertices: mesh.vertices }));
    await job.all('mesh.writeGlbBlock', inputs, BLOCK_MEMORY);
  },
};
