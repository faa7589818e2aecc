import { basename, join } from 'node:path';
import { withSink } from '../../base/io/sink.ts';
import { encodeHeader } from '../../formats/ply/codec/header-write.ts';
import type { PlyProperty, PlyType } from '../../formats/ply/codec/model.ts';
import { noteComments } from '../../formats/ply/notes.ts';
import { BLOCK_MEMORY, type Mesh, type MeshFormat } from './format.ts';
import type { MeshBlock } from './mesh-block.ts';
import { writeRows, type RowsRequest } from './rows.ts';

const VERTEX_BYTES = 3 * 8 + 3 * 4;
const FACE_BYTES = 1 + 3 * 4 + 1 + 6 * 4;

function headerOf({ vertices, faces, utm, texture }: Mesh): Uint8Array {
  const scalars = (type: PlyType, ...names: string[]): PlyProperty[] => names.map((name) => ({ name, type }));
  const vertex = [...scalars('float64', 'x', 'y', 'z'), ...scalars('float32', 'nx', 'ny', 'nz')];
  const face: PlyProperty[] = [
    { name: 'vertex_indices', lengthType: 'uint8', type: vertices > 2 ** 31 ? 'uint32' : 'int32' },
    { name: 'texcoord', lengthType: 'uint8', type: 'float32' },
  ];
  return encodeHeader({
    format: 'binary_little_endian',
    comments: [`TextureFile ${basename(texture)}`, ...noteComments({ utm: utm && { ...utm, x: 0, y: 0 } })],
    objInfo: [],
    elements: [
      { name: 'vertex', count: vertices, properties: vertex, comments: [] },
      { name: 'face', count: faces, properties: face, comments: [] },
    ],
  });
}

function encodeVertices(
  { points: { x, y, z }, normals, own }: MeshBlock,
  first: number,
  end: number,
  view: DataView,
): void {
  for (let i = first, at = 0; i < end; i++, at += VERTEX_BYTES) {
    const cell = own[i];
    view.setFloat64(at, x[cell], true);
    view.setFloat64(at + 8, y[cell], true);
    view.setFloat64(at + 16, z[cell], true);
    view.setFloat32(at + 24, normals.x[cell], true);
    view.setFloat32(at + 28, normals.y[cell], true);
    view.setFloat32(at + 32, normals.z[cell], true);
  }
}

function encodeFaces({ faces, numbers, uv }: MeshBlock, first: number, end: number, view: DataView): void {
  // A corner's u and v move as one double. That is never a NaN, whose bits could change, because v is at most 1.
  const pairs = new Float64Array(uv.buffer);
  for (let i = 3 * first, at = 0; i < 3 * end; i += 3, at += FACE_BYTES) {
    const a = faces[i];
    const b = faces[i + 1];
    const c = faces[i + 2];
    view.setUint8(at, 3);
    view.setUint32(at + 1, numbers[a], true);
    view.setUint32(at + 5, numbers[b], true);
    view.setUint32(at + 9, numbers[c], true);
    view.setUint8(at + 13, 6);
    view.setFloat64(at + 14, pairs[a], true);
    view.setFloat64(at + 22, pairs[b], true);
    view.setFloat64(at + 30, pairs[c], true);
  }
}

export function writePlyBlock(request: RowsRequest): void {
  writeRows(request, { bytes: VERTEX_BYTES, encode: encodeVertices }, { bytes: FACE_BYTES, encode: encodeFaces });
}

export const PLY: MeshFormat = {
  precision: 'float64',
  weldsSeam: true,
  embedsTexture: false,
  async write(mesh, { folder, stem }, job) {
    const file = join(folder, `${stem}.ply`);
    const header = headerOf(mesh);
    await withSink(file, (sink) => sink.write(header));
    const inputs = mesh.meshBlocks.map((meshBlock) => ({
      ...meshBlock,
      file,
      start: header.length,
      vertices: mesh.vertices,
    }));
    await job.all('mesh.writePlyBlock', inputs, BLOCK_MEMORY);
  },
};
