import { CUT_SHIFT, DIAGONAL_BC, gridQuads, KEPT_BOTH, type CutRule } from '../../scan/faces/quads.ts';
import { pointFields, type Points } from '../../scan/points.ts';
import { withMargin } from '../../scan/raster/window.ts';
import { pointsOfCells } from './points.ts';
import { isShown } from './pure/planes.ts';
import { tileRectangle, type TileAddress } from './pure/summary.ts';
import { readCells, type Cells, type TileStore } from './store.ts';

/** Which way a grid runs is decided by the quads this far around. */
export const QUAD_MARGIN = 4;
/** How many levels down a coarse tile looks for jumps in depth, which its own long faces would bridge. */
const FINER_LEVELS = 2;

/** Between copies of one point a face has no area, which is no cut. It draws nothing in 3D. */
function keepFlatFaces(quads: Uint8Array, width: number, { x, y, z }: Points): void {
  const same = (a: number, b: number): boolean => x[a] === x[b] && y[a] === y[b] && z[a] === z[b];
  const isFlat = (a: number, b: number, c: number): number => Number(same(a, b) || same(b, c) || same(a, c));
  quads.forEach((quad, a) => {
    const [b, c, d] = [a + 1, a + width, a + width + 1];
    const flat = quad & DIAGONAL_BC ? isFlat(a, b, c) + 2 * isFlat(b, d, c) : isFlat(a, b, d) + 2 * isFlat(a, d, c);
    const uncut = flat & (quad >> CUT_SHIFT);
    quads[a] = (quad & ~(uncut << CUT_SHIFT)) | uncut;
  });
}

function quadsOf(store: TileStore, { width, height }: Cells, points: Points, level: number, rule: CutRule): Uint8Array {
  const maxEdge = rule.maxEdge === undefined ? undefined : rule.maxEdge * 2 ** level;
  const quads = gridQuads(
    { ...points, width, height, viewpoint: store.header.viewpoint.position },
    { ...rule, maxEdge },
  );
  if (store.header.recovered?.spacing) keepFlatFaces(quads, width, points);
  return quads;
}

/** For each quad of a tile, how many triangles are cut among the finer ones that it stands for. */
function finerCuts(store: TileStore, tile: TileAddress, levels: number, rule: CutRule, wrap: boolean): Uint8Array {
  const { x, y, width, height } = tileRectangle(store, tile);
  const level = tile.level - levels;
  const below = { x: x << levels, y: y << levels, width: width << levels, height: height << levels };
  const cells = readCells(
    store,
    { ...tile, level },
    withMargin(below, QUAD_MARGIN),
    pointFields(store.header.fields),
    wrap,
  );
  const quads = quadsOf(store, cells, pointsOfCells(store, cells), level, rule);
  const cuts = new Uint8Array(width * height);
  for (let row = 0; row < below.height; row++) {
    for (let column = 0, at = (row + QUAD_MARGIN) * cells.width + QUAD_MARGIN; column < below.width; column++, at++) {
      const cut = (quads[at] >> CUT_SHIFT) & KEPT_BOTH;
      if (cut) cuts[(row >> levels) * width + (column >> levels)] += cut === KEPT_BOTH ? 2 : 1;
    }
  }
  return cuts;
}

/** The quads of `cells`, which are a tile with a margin of `QUAD_MARGIN`. Hidden points have no faces. */
export function tileQuads(
  store: TileStore,
  tile: TileAddress,
  { cells, points, pointFlags }: { cells: Cells; points: Points; pointFlags: Uint8Array },
  rule: CutRule,
  wrap: boolean,
): Uint8Array {
  const valid = new Uint8Array(pointFlags.length);
  for (let i = 0; i < valid.length; i++) valid[i] = isShown(pointFlags[i]) ? 1 : 0;
  const quads = quadsOf(store, cells, { ...points, valid }, tile.level, rule);
  const levels = Math.min(FINER_LEVELS, tile.level);
  const cuts = levels > 0 ? finerCuts(store, tile, levels, rule, wrap) : null;
  const { width, height } = tileRectangle(store, tile);
  const own = new Uint8Array((width + 1) * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const quad = quads[(y + QUAD_MARGIN) * cells.width + x + QUAD_MARGIN];
      // An edge that crosses the quad cuts a line of triangles. A few here and there are noise.
      const crossed = cuts !== null && cuts[y * width + x] >= 1 << levels;
      own[y * (width + 1) + x] = crossed ? (quad & ~KEPT_BOTH) | ((quad & KEPT_BOTH) << CUT_SHIFT) : quad;
    }
  }
  return own;
}
