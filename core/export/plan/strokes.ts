/** A short bit of a section. */
export interface Stroke {
  x: number;
  y: number;
  /** Its direction, which tells the two faces of a thin wall apart. Zero for bare points. */
  dx: number;
  dy: number;
  weight: number;
  /** The distance between the points that it was drawn from. */
  coarseness: number;
}

const MEMBERS = ['x', 'y', 'dx', 'dy', 'weight', 'coarseness'] as const;
const CELLS = 2 ** 24;

/** One number for a cell of the plane. It repeats only after millions of cells. */
export const keyOf = (column: number, row: number): number => (column & (CELLS - 1)) * CELLS + (row & (CELLS - 1));

/** Averages strokes by cell, so that their number follows the length of the walls, and not that of the points. */
export class Strokes {
  readonly #cells = new Map<number, Stroke>();
  readonly #side: number;
  readonly #keepsDirections: boolean;

  /** One station sees one face in a cell, and its noise cancels out there. Several must keep their directions apart. */
  constructor(side: number, keepsDirections: boolean) {
    this.#side = side;
    this.#keepsDirections = keepsDirections;
  }

  get size(): number {
    return this.#cells.size;
  }

  get all(): Stroke[] {
    return [...this.#cells.values()];
  }

  add(stroke: Stroke): void {
    const { x, y, dx, dy, weight, coarseness } = stroke;
    const quarter = Math.abs(dx) > Math.abs(dy) ? 1 + Number(dx > 0) : dy === 0 ? 0 : 3 + Number(dy > 0);
    const key =
      8 * keyOf(Math.floor(x / this.#side), Math.floor(y / this.#side)) + (this.#keepsDirections ? quarter : 0);
    const mean = this.#cells.get(key);
    if (!mean) return void this.#cells.set(key, stroke);
    const share = weight / (mean.weight += weight);
    mean.x += share * (x - mean.x);
    mean.y += share * (y - mean.y);
    mean.coarseness += share * (coarseness - mean.coarseness);
    mean.dx += dx;
    mean.dy += dy;
  }

  pack(): Float64Array {
    return Float64Array.from(this.all.flatMap((stroke) => MEMBERS.map((name) => stroke[name])));
  }

  addPacked(values: Float64Array): void {
    for (let at = 0; at < values.length; at += MEMBERS.length) {
      const [x, y, dx, dy, weight, coarseness] = values.subarray(at, at + MEMBERS.length);
      this.add({ x, y, dx, dy, weight, coarseness });
    }
  }
}
