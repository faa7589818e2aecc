// Chooses the pieces to draw. A tile holds a quarter of the points of its four children, and is replaced by them.
import { Box3, Matrix4, Vector3, type Frustum } from 'three';
import type { Box } from '../../../core/scan/box.ts';
import { linearOf, multiply, type Pose } from '../../../core/scan/pose.ts';
import {
  childrenOf,
  extentOf,
  levelCount,
  looksAllRound,
  tileRectangle,
  type TileAddress,
  type TileExtent,
} from '../../../core/project/tiles/pure/summary.ts';
import type { Want } from '../data/node-cache.ts';
import type { StationStyle } from '../data/station-style.ts';
import type { Rig } from './rig.ts';

export interface Sight {
  rig: Rig;
  frustum: Frustum;
  /** What lies outside is not drawn. */
  clip: Box3;
  cutaway: boolean;
}

interface Candidate extends Want {
  address: TileAddress;
  cost: number;
  /** Pixels between its points. */
  gap: number;
}

/** Finer than this shows nothing more. */
const FINEST_GAP = 1.3;
/** What a cell of the grid mesh, and a stored triangle, cost in points. */
export const CELL_COST = 2;
export const TRIANGLE_COST = 0.4;
/** A tile with next to no points must still be fetched and kept. */
const EMPTY_COST = 0.12;
/** A mesh with more triangles in sight shows as points until the camera is closer. */
const MOST_TRIANGLES = 1_500_000;

export function poseMatrix(pose: Pose): Matrix4 {
  const [a, b, c, d, e, f, g, h, i] = linearOf(pose);
  const [x, y, z] = pose.translation;
  return new Matrix4(a, b, c, x, d, e, f, y, g, h, i, z, 0, 0, 0, 1);
}

export const toBox3 = ({ min, max }: Box): Box3 => new Box3(new Vector3(...min), new Vector3(...max));

export const fromBox3 = ({ min, max }: Box3): Box => ({ min: min.toArray(), max: max.toArray() });

/** The box in the project frame, if any of it can be seen. */
function inSight({ pyramid }: StationStyle, box: Box, { frustum, clip }: Sight): Box3 | null {
  const placed = toBox3(box).applyMatrix4(poseMatrix(pyramid.header.pose));
  return clip.intersectsBox(placed) && frustum.intersectsBox(placed) ? placed : null;
}

/** Less than 1 for a tile that will mostly be cut away, such as a ceiling seen from above. */
function worthOf({ pyramid }: StationStyle, { facing }: TileExtent, box: Box3, { rig, cutaway }: Sight): number {
  if (!cutaway || !facing || !looksAllRound(pyramid)) return 1;
  const away = rig.parallel ? rig.forward : box.getCenter(new Vector3()).sub(rig.eye).normalize();
  const turned = new Vector3(...multiply(linearOf(pyramid.header.pose), facing)).dot(away);
  return Math.min(1, Math.max(0.25, 1.2 - 2 * turned));
}

function candidates(stationStyle: StationStyle, addresses: TileAddress[], sight: Sight): Candidate[] {
  return addresses.flatMap((address) => {
    const extent = extentOf(stationStyle.pyramid, address);
    const box = extent && inSight(stationStyle, extent, sight);
    if (!extent || !box) return [];
    // A camera within a large box is seldom close to its points.
    const distance = Math.max(box.distanceToPoint(sight.rig.eye), 0.15 * box.min.distanceTo(box.max), 1e-6);
    // Further layers add little to the first.
    const worth = worthOf(stationStyle, extent, box, sight) / (1 + address.layer);
    const drawn = stationStyle.needs.quads ? extent.points * CELL_COST : extent.points - (extent.copies ?? 0);
    const { width, height } = tileRectangle(stationStyle.pyramid, address);
    const cost = Math.max(drawn, stationStyle.pyramid.grid ? EMPTY_COST * width * height : 0);
    return [{ stationStyle, address, cost, gap: extent.spacing * sight.rig.pixelsPerMetre(distance) * worth }];
  });
}

export const rootsOf = ({ pyramid }: StationStyle): TileAddress[] =>
  pyramid.extents.map((_, layer) => ({ layer, level: levelCount(pyramid) - 1, x: 0, y: 0 }));

/** The stored faces and edges in sight, or null when they cost more than `budget`. */
function chunksOf(stationStyle: StationStyle, sight: Sight, budget: number): { wants: Want[]; cost: number } | null {
  const seen = (stationStyle.pyramid.surface?.chunks ?? []).flatMap(({ box, corners }, chunk) =>
    inSight(stationStyle, box, sight) ? [{ stationStyle, address: { chunk }, triangles: corners / 3 }] : [],
  );
  const triangles = seen.reduce((sum, chunk) => sum + chunk.triangles, 0);
  const cost = triangles * TRIANGLE_COST;
  return triangles <= MOST_TRIANGLES && cost <= budget ? { wants: seen, cost } : null;
}

/** Refines wherever points lie farthest apart in the view, for as long as the budget lasts. */
export function chooseNodes(stationStyles: readonly StationStyle[], sight: Sight, budget: number): Want[] {
  const chosen: Want[] = [];
  const open: Candidate[] = [];
  let left = budget;
  for (const stationStyle of stationStyles) {
    const chunks = chunksOf(stationStyle, sight, left);
    const roots =
      chunks && stationStyle.pyramid.surface?.triangles ? [] : candidates(stationStyle, rootsOf(stationStyle), sight);
    chosen.push(...(chunks?.wants ?? []));
    open.push(...roots);
    left -= roots.reduce((sum, root) => sum + root.cost, chunks?.cost ?? 0);
  }
  open.sort((a, b) => a.gap - b.gap);
  for (let tile = open.pop(); tile; tile = open.pop()) {
    const { stationStyle, address, cost, gap } = tile;
    const children =
      gap > FINEST_GAP &&
      address.level > 0 &&
      candidates(stationStyle, childrenOf(stationStyle.pyramid, address), sight);
    const more = children ? children.reduce((sum, child) => sum + child.cost, -cost) : Infinity;
    if (!children || more > Math.max(0, left)) {
      chosen.push(tile);
      continue;
    }
    left -= more;
    open.push(...children);
    open.sort((a, b) => a.gap - b.gap);
  }
  return chosen;
}
