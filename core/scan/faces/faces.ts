import { CUT_SHIFT, DIAGONAL_BC, KEPT_FIRST, KEPT_SECOND, REVERSED } from './quads.ts';

/**
 * The triangles of quads from `gridQuads`, as three cell numbers each, counter-clockwise as seen from the scanner.
 * Cut ones have their three points, but bridge a jump in depth, fold back or have no area.
 */
export function facesOfQuads(quads: Uint8Array, width: number, which: 'kept' | 'cut'): Uint32Array {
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
