import type { PlyArray } from './codec/model.ts';
import type { TriangleSink } from './polygons.ts';

/** Cuts strips, which -1 separates. Triangles that repeat a vertex only join strips, and are left out. */
export function cutStrips(vertices: PlyArray, emit: TriangleSink): void {
  for (let at = 0, start = 0; at < vertices.length; at++) {
    const [a, b, c] = [vertices[at - 2], vertices[at - 1], vertices[at]];
    if (isStripEnd(c)) start = at + 1;
    else if (at - start < 2 || a === b || b === c || a === c) continue;
    else if ((at - start) % 2 === 0) emit(at - 2, at - 1, at);
    else emit(at - 1, at - 2, at);
  }
}

/** -1, also where it was stored without a sign. */
export const isStripEnd = (index: number): boolean => index === -1 || index === 0xffffffff;
