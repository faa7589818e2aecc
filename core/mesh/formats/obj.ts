import { basename, join } from 'node:path';
import { withSink } from '../../io/sink.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import { LF, SPACE } from '../../text/characters.ts';
import { TextWriter } from '../../text/writer.ts';
import { windowOf } from '../block.ts';
import { uOfColumn, vOfRow, type Lattice } from '../lattice.ts';
import { readPiece, type Piece, type PieceRequest } from '../piece.ts';
import { companionStem } from './companions.ts';
import { BLOCK_MEMORY, type MeshFormat } from './format.ts';

const MATERIAL = 'panorama';
const SLASH = 0x2f;
const UV_STEPS = 1e6;
const NORMAL_STEPS = 1e4;
/** Generous lengths of the lines for a vertex and for a face. */
const VERTEX_BYTES = 100;
const FACE_BYTES = 84;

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

function writeVertices(text: TextWriter, { points: { x, y, z }, normals, uv, own }: Piece): void {
  const part = (value: number): number => rounded(value, NORMAL_STEPS);
  for (const cell of own) writeTriple(text, 'v ', x[cell] + 0, y[cell] + 0, z[cell] + 0);
  for (const cell of own) writeUv(text, uv[2 * cell] > 1 ? uv[2 * cell] - 1 : uv[2 * cell], uv[2 * cell + 1]);
  for (const cell of own) writeTriple(text, 'vn ', part(normals.x[cell]), part(normals.y[cell]), part(normals.z[cell]));
}

function writeFaces(text: TextWriter, { faces, numbers, uv }: Piece, { plan, block }: PieceRequest): void {
  const { y: firstRow, width } = windowOf(block);
  const uvShift = seamRows(plan.lattice);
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

export function encodeObjPiece(request: PieceRequest, context: TaskContext): Uint8Array {
  const piece = readPiece(request, context);
  const { plan, block } = request;
  const text = new TextWriter(VERTEX_BYTES * piece.own.length + (FACE_BYTES * piece.faces.length) / 3);
  if (block.x === 0 && block.y === 0) {
    const u = uOfColumn(plan.lattice, plan.lattice.columns.count);
    for (let row = 0; row < seamRows(plan.lattice); row++) writeUv(text, u, vOfRow(plan.lattice, row));
  }
  writeVertices(text, piece);
  writeFaces(text, piece, request);
  return text.bytes();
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
    job.warn('OBJ holds coordinates as text: they are rounded to micrometres');
    await withSink(join(folder, `${stem}.obj`), async (sink) => {
      await sink.write(`mtllib ${plain}.mtl\no ${plain}\nusemtl ${MATERIAL}\n`);
      for await (const text of job.map('mesh.encodeObjPiece', mesh.pieces, BLOCK_MEMORY)) await sink.write(text);
    });
  },
};
