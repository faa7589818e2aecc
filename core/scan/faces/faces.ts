import type { GridPoints } from './points.ts';
import { CUT_SHIFT, DIAGONAL_BC, gridQuads, KEPT_FIRST, KEPT_SECOND, REVERSED, type CutRule } from './quads.ts';

/** Triangles as three cell numbers each (row * width + column). */
export interface GridFaces {
  /** Counter-clockwise as seen from the scanner. */
  kept: Uint32Array;
  /** Those that have their three points, but bridge a jump in depth, fold back or have no area. */
  cut: Uint32Array;
}

/** The triangles of quads from `gridQuads`. */
export function facesOfQuads(quads: Uint8Array, width: number, which: keyof GridFaces): Uint32Array {
  const shift = which === 'cut' ? CUT_SHIFT : 0;
  let count = 0;
  for (let a = 0; a < quads.length; a++) count += ((quads[a] >> shift) & 1) + ((quads[a] >> (shift + 1)) & 1);
  const faces = new Uint32Array(3 * count);
  for (let a = 0, at = 0; a < quads.length; a++) {
    const quad = quads[a];
    const c = a + width;
    const second = quad & REVERSED ? 2 : 1;
    if ((quad >> shift) & KEPT_FIRST) {
      faces[at] = a;
      faces[at + second] = a + 1;
      faces[at + 3 - second] = quad & DIAGONAL_BC ? c : c + 1;
      at += 3;
    }
    if ((quad >> shift) & KEPT_SECOND) {
      faces[at] = quad & DIAGONAL_BC ? a + 1 : a;
      faces[at + second] = c + 1;
      faces[at + 3 - second] = c;
      at += 3;
    }
  }
  return faces;
}

/** Joins each point to its neighbours. Rectangles that share a row or column of cells join without a gap. */
export function gridFaces(points: GridPoints, rule: CutRule): GridFaces {
  const quads = gridQuads(points, rule);
  return { kept: facesOfQuads(quads, points.width, 'kept'), cut: facesOfQuads(quads, points.width, 'cut') };
}
