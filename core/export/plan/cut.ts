import { writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import { insideOf, type Frame } from '../projection/frame.ts';
import { readPiece, type Patch, type Piece } from '../projection/pieces.ts';
import { Strokes } from './strokes.ts';

export interface CutRequest {
  piece: Piece;
  frame: Frame;
  /** The plane's z in the frame. */
  level: number;
  /** How far from it a bare point may lie. */
  reach: number;
  /** The side of a stroke's cell. */
  cell: number;
  /** A scratch file for the strokes. */
  path: string;
}

/** Calls `draw` with each face's line, which has the side that was seen on its right. */
function cutFaces({ x, y, z }: Patch, faces: Uint32Array, level: number, draw: (ends: number[]) => void): void {
  const crossing = (a: number, b: number): number[] => {
    const share = (level - z[a]) / (z[b] - z[a]);
    return [x[a] + share * (x[b] - x[a]), y[a] + share * (y[b] - y[a])];
  };
  for (let at = 0; at < faces.length; at += 3) {
    const above = z[faces[at]] > level;
    if (z[faces[at + 1]] > level === above && z[faces[at + 2]] > level === above) continue;
    const ends: number[][] = [];
    for (let corner = 0; corner < 3; corner++) {
      const [a, b] = [faces[at + corner], faces[at + ((corner + 1) % 3)]];
      if (z[a] > level !== z[b] > level) ends[z[a] > level ? 0 : 1] = crossing(a, b);
    }
    draw(ends.flat());
  }
}

/** Returns whether the piece has any stroke. */
export async function cutPiece(
  { piece, frame, level, reach, cell, path }: CutRequest,
  context: TaskContext,
): Promise<boolean> {
  const { min, max } = frame.crop?.bounds ?? { min: [-Infinity, -Infinity], max: [Infinity, Infinity] };
  const patch = await readPiece(
    piece,
    [
      [min[0], min[1], level - reach],
      [max[0], max[1], level + reach],
    ],
    context,
  );
  if (!patch) return false;
  const inside = insideOf(frame);
  const strokes = new Strokes(cell, false);
  if (patch.faces) {
    cutFaces(patch, patch.faces, level, ([x0, y0, x1, y1]) => {
      const length = Math.hypot(x1 - x0, y1 - y0);
      const steps = Math.min(1e5, Math.ceil((2 * length) / cell));
      const [dx, dy] = [(x1 - x0) / steps, (y1 - y0) / steps];
      // A long line comes from afar, and must give way to a station that stood nearer. A mesh file's is just flat.
      const coarseness = patch.grid ? Math.max(length, cell) : cell;
      const weight = length / steps / coarseness ** 2;
      for (let n = 0.5; n < steps; n++) {
        const [x, y] = [x0 + n * dx, y0 + n * dy];
        if (inside(x, y, level)) strokes.add({ x, y, dx, dy, weight, coarseness });
      }
    });
  } else {
    const { x, y, z, valid } = patch;
    for (let i = 0; i < valid.length; i++) {
      if (valid[i] && Math.abs(z[i] - level) <= reach && inside(x[i], y[i], z[i]))
        strokes.add({ x: x[i], y: y[i], dx: 0, dy: 0, weight: 0.01 / cell, coarseness: reach });
    }
  }
  const packed = strokes.pack();
  if (packed.length > 0) writeAt(path, bytesOf(packed), null);
  return packed.length > 0;
}
