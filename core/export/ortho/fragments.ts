// Each piece is drawn alone, square by square, and what it covers waits in a scratch file. Pixels count from a fixed
// corner, so that this can be done before the size of the image is known.
import { writeAt } from '../../base/io/sink.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import type { Vector } from '../../scan/pose.ts';
import { insideOf, type Frame } from '../projection/frame.ts';
import { checkSize } from '../projection/image.ts';
import { readPiece, type Patch, type Piece } from '../projection/pieces.ts';
import { Layers, SQUARE } from './layers.ts';

export interface DrawRequest {
  piece: Piece;
  frame: Frame;
  /** In the frame: the top-left corner of pixel 0, 0, and the z that depths count from. */
  origin: Vector;
  pixelSize: number;
  /** Of the piece's points. */
  spacing: number;
  /** Faces that look away are drawn too. */
  bothSides: boolean;
  /** The values that become 0 and 1. */
  range: [number, number];
  path: string;
}

export interface Drawn {
  /** For each square: its column and row, and where its fragments start and end in the file, in bytes. */
  runs: number[];
  /** The first column and row that it covers, the last, and its lowest and highest z. */
  extent: number[];
}

/** The side of the patches of a grid that vote on which way they face, as a power of two. */
const VOTE_BITS = 3;
/** They vote against where their normals rise toward the viewer by less than this tangent. */
const STEEPEST = 0.5;
/** Times the spacing: how far a bare point reaches. */
const SPLAT = 1.1;

/**
 * The faces that look at the viewer, so that a room is seen without its ceiling. Noise turns single faces of a dense
 * scan over; so on the viewer's side of the scanner, where few surfaces look this way, their neighbours must agree.
 */
function facesSeen({ x, y, z, grid }: Patch, faces: Uint32Array): Uint32Array {
  const width = grid?.width ?? 1;
  const areaAt = (at: number): number => {
    const a = faces[at];
    return (
      (x[faces[at + 1]] - x[a]) * (y[faces[at + 2]] - y[a]) - (y[faces[at + 1]] - y[a]) * (x[faces[at + 2]] - x[a])
    );
  };
  const patchOf = (cell: number): number => ((cell / width) >> VOTE_BITS) * width + ((cell % width) >> VOTE_BITS);
  const scanner = grid?.viewpoint[2] ?? Infinity;
  const votes = new Float64Array(grid ? patchOf(x.length) + width : 0);
  for (let at = 0; at < faces.length; at += 3) {
    if (z[faces[at]] <= scanner) continue;
    const [a, b, c] = [faces[at], faces[at + 1], faces[at + 2]];
    const alongX = (x[b] - x[a]) * (z[c] - z[a]) - (z[b] - z[a]) * (x[c] - x[a]);
    const alongY = (y[b] - y[a]) * (z[c] - z[a]) - (z[b] - z[a]) * (y[c] - y[a]);
    votes[patchOf(a)] += areaAt(at) - STEEPEST * Math.sqrt(alongX * alongX + alongY * alongY);
  }
  let length = 0;
  for (let at = 0; at < faces.length; at += 3) {
    if (areaAt(at) <= 0 || (z[faces[at]] > scanner && votes[patchOf(faces[at])] <= 0)) continue;
    for (let corner = 0; corner < 3; corner++) faces[length++] = faces[at + corner];
  }
  return faces.subarray(0, length);
}

/** Sorts faces or points by the squares that they may cover, leaving out those that cover no pixel's centre. */
function bySquare(
  corners: Uint32Array,
  size: 1 | 3,
  { x, y }: Patch,
  reach: number,
  request: DrawRequest,
): Map<string, number[]> {
  const { frame, pixelSize } = request;
  const { min, max } = frame.crop?.bounds ?? {};
  const [columns, rows] = [0, 1].map((axis) => (min && max ? (max[axis] - min[axis]) / pixelSize : Infinity));
  const least = frame.crop ? 0 : -Infinity;
  const squares = new Map<string, number[]>();
  let [lastU, lastV, list] = [NaN, NaN, [] as number[]];
  for (let at = 0; at < corners.length; at += size) {
    const a = corners[at];
    const b = corners[at + (size >> 1)];
    const c = corners[at + size - 1];
    const left = Math.ceil(Math.max(least, Math.min(x[a], x[b], x[c]) - reach));
    const right = Math.floor(Math.min(columns, Math.max(x[a], x[b], x[c]) + reach));
    const top = Math.ceil(Math.max(least, Math.min(y[a], y[b], y[c]) - reach));
    const bottom = Math.floor(Math.min(rows, Math.max(y[a], y[b], y[c]) + reach));
    if (left > right || top > bottom) continue;
    for (let v = Math.floor(top / SQUARE); v * SQUARE <= bottom; v++) {
      for (let u = Math.floor(left / SQUARE); u * SQUARE <= right; u++) {
        if (u !== lastU || v !== lastV) {
          [lastU, lastV, list] = [u, v, squares.get(`${u} ${v}`) ?? []];
          squares.set(`${u} ${v}`, list);
        }
        list.push(at);
      }
    }
  }
  return squares;
}

/** Moves a patch into pixels, whose centres lie on whole numbers, and its values into their range. */
function intoPixels(
  { x, y, z, values }: Patch,
  { origin: [left, top, near], pixelSize, range: [low, high] }: DrawRequest,
): void {
  for (let i = 0; i < x.length; i++) {
    x[i] = (x[i] - left) / pixelSize - 0.5;
    y[i] = (top - y[i]) / pixelSize - 0.5;
    z[i] -= near;
  }
  for (const channel of values) for (let i = 0; i < channel.length; i++) channel[i] = (channel[i] - low) / (high - low);
}

function checkExtent({ x, y }: Patch, corners: Uint32Array, pixelSize: number): void {
  const [width, height] = [x, y].map((values) => {
    let [low, high] = [Infinity, -Infinity];
    for (let at = 0; at < corners.length; at += 3) {
      low = Math.min(low, values[corners[at]]);
      high = Math.max(high, values[corners[at]]);
    }
    return high - low;
  });
  checkSize({ width, height, pixelSize });
}

export async function drawPiece(request: DrawRequest, context: TaskContext): Promise<Drawn> {
  const { piece, frame, origin, pixelSize, spacing, path } = request;
  const drawn: Drawn = { runs: [], extent: [Infinity, Infinity, -Infinity, -Infinity, Infinity, -Infinity] };
  const { min, max } = frame.crop?.bounds ?? {
    min: [-Infinity, -Infinity, -Infinity],
    max: [Infinity, Infinity, Infinity],
  };
  const patch = await readPiece(piece, [min, max] as Vector[], context);
  if (!patch) return drawn;
  const { x, y, z, valid, faces, values } = patch;
  const corners = faces
    ? request.bothSides
      ? faces
      : facesSeen(patch, faces)
    : Uint32Array.from(valid.keys()).filter((at) => valid[at]);
  intoPixels(patch, request);
  if (!frame.crop) checkExtent(patch, corners, pixelSize);
  const inCrop = insideOf(frame);
  const reach = faces ? 0 : Math.max(0.71, (SPLAT * spacing) / pixelSize);
  const layers = new Layers(SQUARE, SQUARE, values.length, pixelSize);
  let written = 0;

  for (const [key, list] of bySquare(corners, faces ? 3 : 1, patch, reach, request)) {
    context.throwIfCancelled();
    const [left, top] = key.split(' ').map((index) => Number(index) * SQUARE);
    /** A pixel between three corners, of which the second and the third have these shares. */
    const put = (u: number, v: number, a: number, b: number, c: number, s: number, t: number, weight: number): void => {
      const depth = z[a] + s * (z[b] - z[a]) + t * (z[c] - z[a]);
      if (!inCrop(origin[0] + (u + 0.5) * pixelSize, origin[1] - (v + 0.5) * pixelSize, origin[2] + depth)) return;
      for (let n = 0; n < values.length; n++) {
        const value = values[n];
        layers.next[n] = value[a] + s * (value[b] - value[a]) + t * (value[c] - value[a]);
      }
      layers.add((v - top) * SQUARE + u - left, depth, weight);
    };
    for (const at of list) {
      const a = corners[at];
      const b = faces ? corners[at + 1] : a;
      const c = faces ? corners[at + 2] : a;
      const first = Math.max(left, Math.ceil(Math.min(x[a], x[b], x[c]) - reach));
      const last = Math.min(left + SQUARE - 1, Math.max(x[a], x[b], x[c]) + reach);
      const bottom = Math.min(top + SQUARE - 1, Math.max(y[a], y[b], y[c]) + reach);
      const [bx, by, cx, cy] = [x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]];
      const area = bx * cy - by * cx;
      // The station that saw a place in most detail decides it.
      const weight = 1 / (0.01 + Math.max(bx * bx + by * by, cx * cx + cy * cy, (bx - cx) ** 2 + (by - cy) ** 2)) ** 2;
      for (let v = Math.max(top, Math.ceil(Math.min(y[a], y[b], y[c]) - reach)); v <= bottom; v++) {
        for (let u = first; u <= last; u++) {
          const dx = u - x[a];
          const dy = v - y[a];
          const s = (dx * cy - dy * cx) / area;
          const t = (dy * bx - dx * by) / area;
          if (faces ? !(s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9) : dx * dx + dy * dy > reach * reach) continue;
          if (faces) put(u, v, a, b, c, s, t, weight);
          else put(u, v, a, a, a, 0, 0, 1 / (reach * reach + 30 * (dx * dx + dy * dy)) ** 2);
        }
      }
    }
    const fragments = layers.take(left, top, drawn.extent);
    if (fragments.length === 0) continue;
    writeAt(path, bytesOf(fragments), null);
    drawn.runs.push(left, top, written, (written += fragments.byteLength));
  }
  return drawn;
}
