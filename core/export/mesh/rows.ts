// What the binary formats share: vertices and faces are rows of a fixed size, so each block knows where its own go.
import { writeAt } from '../../base/io/sink.ts';
import { readMeshBlock, type MeshBlock, type MeshBlockRequest } from './mesh-block.ts';

export interface RowFormat {
  bytes: number;
  /** Puts a piece's rows from `first` up to `end` at the start of `view`. */
  encode(meshBlock: MeshBlock, first: number, end: number, view: DataView): void;
}

export interface RowsRequest extends MeshBlockRequest {
  /** A file that already has its header. */
  file: string;
  /** Where the mesh's first vertex goes. Its faces follow the last one. */
  start: number;
  vertices: number;
}

/** Small enough to stay in the processor's cache between encoding and writing. */
const CHUNK_BYTES = 1 << 19;

export function writeRows(request: RowsRequest, vertex: RowFormat, face: RowFormat): void {
  const { file, start, vertices, placement } = request;
  const meshBlock = readMeshBlock(request);
  const view = new DataView(new ArrayBuffer(CHUNK_BYTES));
  const write = ({ bytes, encode }: RowFormat, count: number, position: number): void => {
    const rows = Math.floor(CHUNK_BYTES / bytes);
    for (let first = 0; first < count; first += rows) {
      const end = Math.min(count, first + rows);
      encode(meshBlock, first, end, view);
      writeAt(file, new Uint8Array(view.buffer, 0, bytes * (end - first)), position + bytes * first);
    }
  };
  write(vertex, meshBlock.own.length, start + vertex.bytes * placement.firstVertex);
  write(face, meshBlock.faces.length / 3, start + vertex.bytes * vertices + face.bytes * placement.firstFace);
}
