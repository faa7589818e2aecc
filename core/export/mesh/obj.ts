import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { withSink, writeAt } from '../../base/io/sink.ts';
import { LF, SPACE } from '../../scan/text/characters.ts';
import { TextWriter } from '../../scan/text/writer.ts';
import { companionStem } from './companions.ts';
import { copyInto } from './copy.ts';
import { BLOCK_MEMORY, type MeshFormat } from './format.ts';
import { uOfColumn, vOfRow, type Lattice } from './lattice.ts';
import { readMeshBlock, type MeshBlock, type MeshBlockRequest } from './mesh-block.ts';
import { windowOf } from './plan.ts';

const MATERIAL = 'panorama';
const SLASH = 0x2f;
const UV_STEPS = 1e6;
const NORMAL_STEPS = 1e4;
/** Vertices or faces that are encoded at a time, and the usual length of their text. */
const CHUNK_ITEMS = 4096;
const ITEM_BYTES = 96;

/** Adding 0 turns -0 into 0. */
const rounded = (value: number, steps: number): number => Math.round(value * steps) / steps + 0;

function writeTriple(text: TextWriter, keyword: string, a: number, b: number, c: number): void {
  text.ascii(keyword);
  text.number(a);
  text.byte(SPACE);
  text.number(b);
  text.byte(SPACE);
  text.number(c);
  text.byte(LF);
}

function writeUv(text: TextWriter, u: number, v: number): void {
  text.ascii('vt ');
  text.number(rounded(u, UV_STEPS));
  text.byte(SPACE);
  text.number(rounded(v, UV_STEPS));
  text.byte(LF);
}

/** The file's first texture coordinates are those beyond the seam, one a row. One for each vertex follows. */
const seamRows = ({ closed, rows }: Lattice): number => (closed ? rows.count : 0);

function writeVertices(text: TextWriter, { points: { x, y, z }, normals, uv }: MeshBlock, cells: Uint32Array): void {
  const part = (value: number): number => rounded(value, NORMAL_STEPS);
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    writeTriple(text, 'v ', x[cell] + 0, y[cell] + 0, z[cell] + 0);
    writeUv(text, uv[2 * cell] > 1 ? uv[2 * cell] - 1 : uv[2 * cell], uv[2 * cell + 1]);
    writeTriple(text, 'vn ', part(normals.x[cell]), part(normals.y[cell]), part(normals.z[cell]));
  }
}

function writeFaces(text: TextWriter, { numbers, uv }: MeshBlock, faces: Uint32Array, request: MeshBlockRequest): void {
  const { y: firstRow, width } = windowOf(request.block);
  const uvShift = seamRows(request.plan.lattice);
  for (let i = 0; i < faces.length; i += 3) {
    text.ascii('f');
    for (let corner = i; corner < i + 3; corner++) {
      const cell = faces[corner];
      const vertex = numbers[cell] + 1;
      text.byte(SPACE);
      text.number(vertex);
      text.byte(SLASH);
      text.number(uv[2 * cell] > 1 ? firstRow + Math.floor(cell / width) + 1 : vertex + uvShift);
      text.byte(SLASH);
      text.number(vertex);
    }
    text.byte(LF);
  }
}

/** Text has no fixed size, so a piece cannot know its place in the file. It waits in a scratch file, `textPath`. */
export function writeObjBlock(request: MeshBlockRequest & { textPath: string }): string {
  const { plan, block, textPath } = request;
  const append = (write: (text: TextWriter) => void): void => {
    const text = new TextWriter(CHUNK_ITEMS * ITEM_BYTES);
    write(text);
    writeAt(textPath, text.bytes(), null);
  };
  const inChunks = (items: Uint32Array, size: number, write: (text: TextWriter, chunk: Uint32Array) => void): void => {
    const length = size * CHUNK_ITEMS;
    for (let at = 0; at < items.length; at += length) append((text) => write(text, items.subarray(at, at + length)));
  };
  const { lattice } = plan;
  const rows = block.x === 0 && block.y === 0 ? seamRows(lattice) : 0;
  append((text) => {
    for (let row = 0; row < rows; row++) writeUv(text, uOfColumn(lattice, lattice.columns.count), vOfRow(lattice, row));
  });
  const meshBlock = readMeshBlock(request);
  inChunks(meshBlock.own, 1, (text, cells) => writeVertices(text, meshBlock, cells));
  inChunks(meshBlock.faces, 3, (text, faces) => writeFaces(text, meshBlock, faces, request));
  return textPath;
}

export const OBJ: MeshFormat = {
  precision: 'micrometres',
  weldsSeam: true,
  embedsTexture: false,
  async write(mesh, { folder, stem }, job) {
    const plain = companionStem(stem);
    const material = [
      `newmtl ${MATERIAL}`,
      'Ka 1 1 1',
      'Kd 1 1 1',
      'Ks 0 0 0',
      'illum 1',
      `map_Kd ${basename(mesh.texture)}`,
    ];
    await withSink(join(folder, `${plain}.mtl`), (sink) => sink.write(`${material.join('\n')}\n`));
    job.note('OBJ holds coordinates as text: they are rounded to micrometres');
    await withSink(join(folder, `${stem}.obj`), async (sink) => {
      await sink.write(`mtllib ${plain}.mtl\no ${plain}\nusemtl ${MATERIAL}\n`);
      const inputs = mesh.meshBlocks.map((meshBlock) => ({ ...meshBlock, textPath: job.scratchPath('text') }));
      for await (const textPath of job.map('mesh.writeObjBlock', inputs, BLOCK_MEMORY)) {
        await copyInto(sink, textPath);
        await rm(textPath);
      }
    });
  },
};
