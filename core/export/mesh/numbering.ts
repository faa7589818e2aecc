import { enclosingBox, type Box } from '../../scan/box.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { BlockSummary } from './block.ts';
import type { Lattice } from './lattice.ts';

/** Where a block's vertices and faces stand among those of the whole mesh. */
export interface Placement {
  /** The block's own vertices are those of its rim that no earlier block has, and then its inner ones. */
  firstVertex: number;
  vertices: number;
  firstFace: number;
  /** The number of each vertex of the rim. */
  rim: Uint32Array;
}

/** Numbers the vertices of blocks that come row by row, so that neighbours share those between them. */
export class Numbering {
  vertices = 0;
  faces = 0;
  /** Vertices that repeat another, on the far side of a seam that is not welded. */
  copies = 0;
  /** Null while there is no face. */
  bounds: Box | null = null;
  readonly #columns: number;
  readonly #welded: boolean;
  /** By lattice row and column, for the rows that later blocks can touch. */
  readonly #numbers = new Map<number, Map<number, number>>();

  constructor(lattice: Lattice, welded: boolean) {
    this.#columns = lattice.columns.count;
    this.#welded = welded;
  }

  place(block: Rectangle, { faces, inner, rim, bounds }: BlockSummary): Placement {
    for (const row of this.#numbers.keys()) if (row < block.y) this.#numbers.delete(row);
    const [firstVertex, firstFace] = [this.vertices, this.faces];
    const numbers = Uint32Array.from({ length: rim.length / 2 }, (_, at) => this.#number(rim[2 * at], rim[2 * at + 1]));
    this.vertices += inner;
    this.faces += faces;
    this.bounds = enclosingBox([this.bounds, bounds]);
    return { firstVertex, vertices: this.vertices - firstVertex, firstFace, rim: numbers };
  }

  #number(column: number, row: number): number {
    const inRow = this.#numbers.get(row) ?? new Map<number, number>();
    this.#numbers.set(row, inRow);
    const key = this.#welded ? column % this.#columns : column;
    const known = inRow.get(key);
    if (known !== undefined) return known;
    if (key % this.#columns === 0 && inRow.has(this.#columns - key)) this.copies++;
    inRow.set(key, this.vertices);
    return this.vertices++;
  }
}
