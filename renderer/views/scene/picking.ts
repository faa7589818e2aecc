// Picks among the points that were last drawn. It runs on the CPU, so that moving the pointer costs the GPU nothing.
import { Matrix4, Vector3, type Ray } from 'three';
import type { Selection } from '../../../core/operations/schema.ts';
import { isShown } from '../../../core/project/tiles/pure/planes.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import type { Spot } from '../stage/gestures.ts';
import type { Target } from '../tools/pointing.ts';
import { eyeIn, type Style } from './painter.ts';
import type { Rig } from './rig.ts';
import { OVERLAP, POINT_SIZES, TURNED_AWAY } from './shaders.ts';
import type { TileNode } from './tile-node.ts';

export interface Hit extends Target {
  /** As drawn, which may be a little off the source. */
  position: Vector3;
}

interface Near {
  node: TileNode;
  vertex: number;
  depth: number;
  /** Pixels from the pointer. */
  away: number;
  /** What is drawn for it lies under the pointer. */
  covers: boolean;
  /** Metres behind it within which points belong to the same surface. */
  thickness: number;
  /** On a stored face, the place under the pointer. */
  touch?: Vector3;
}

export interface Aim {
  rig: Rig;
  view: Size;
  at: Spot;
  ray: Ray;
  style: Style;
}

/** How far beside a point the pointer may be. */
const REACH_PIXELS = 7;

function pointsNear(node: TileNode, { rig, view, at, style }: Aim, found: Near[]): void {
  const toView = new Matrix4().makeBasis(rig.right, rig.up, rig.forward).setPosition(rig.eye).invert();
  const m = toView.multiply(node.matrix).elements;
  const { positions, normals } = node.geometry;
  const { pointFlags, scanner, spacing, spread } = node;
  const [pointerX, pointerY] = [at[0] - view.width / 2, view.height / 2 - at[1]];
  const { parallel } = rig;
  const unitScale = rig.pixelsPerMetre(1);
  const eye = eyeIn(node, rig);
  const [point, normal, toEye] = [new Vector3(), new Vector3(), new Vector3()];
  for (let vertex = 0; vertex < pointFlags.length; vertex++) {
    const x = positions[3 * vertex];
    const y = positions[3 * vertex + 1];
    const z = positions[3 * vertex + 2];
    const depth = m[2] * x + m[6] * y + m[10] * z + m[14];
    const scale = parallel ? unitScale : unitScale / depth;
    const across = (m[0] * x + m[4] * y + m[8] * z + m[12]) * scale - pointerX;
    if (!(scale > 0 && Math.abs(across) <= POINT_SIZES.most && isShown(pointFlags[vertex]))) continue;
    const down = (m[1] * x + m[5] * y + m[9] * z + m[13]) * scale - pointerY;
    if (Math.abs(down) > POINT_SIZES.most) continue;
    const away = Math.sqrt(across * across + down * down);
    const gap = spacing + spread * scanner.distanceTo(point.set(x, y, z));
    const radius = Math.max(POINT_SIZES.least, (OVERLAP * gap * scale) / 2);
    if (away > radius + REACH_PIXELS) continue;
    if (style.cutaway && node.enclosed && normals) {
      toEye.set(eye.x, eye.y, eye.z).addScaledVector(point, -eye.w).normalize();
      if (normal.fromArray(normals, 3 * vertex).dot(toEye) < -127 * TURNED_AWAY) continue;
    }
    if (!style.clip.containsPoint(point.applyMatrix4(node.matrix))) continue;
    found.push({ node, vertex, depth, away, covers: away <= radius, thickness: 3 * gap + REACH_PIXELS / scale });
  }
}

function facesNear(node: TileNode, { rig, ray, style }: Aim, found: Near[]): void {
  const local = ray.clone().applyMatrix4(node.matrix.clone().invert());
  const { pointFlags, geometry } = node;
  const corners = [new Vector3(), new Vector3(), new Vector3()] as const;
  const met = new Vector3();
  for (let first = 0; first < pointFlags.length; first += 3) {
    for (let n = 0; n < 3; n++) corners[n].fromArray(geometry.positions, 3 * (first + n));
    if (!local.intersectTriangle(...corners, false, met) || !pointFlags.subarray(first, first + 3).every(isShown))
      continue;
    const touch = met.clone().applyMatrix4(node.matrix);
    if (!style.clip.containsPoint(touch)) continue;
    const distances = corners.map((corner) => corner.distanceTo(met));
    const vertex = first + distances.indexOf(Math.min(...distances));
    found.push({ node, vertex, depth: rig.depthOf(touch), away: 0, covers: true, thickness: 0, touch });
  }
}

function mayHold({ box }: TileNode, { rig, ray }: Aim): boolean {
  const farthest = box.getCenter(new Vector3()).distanceTo(rig.eye) + box.min.distanceTo(box.max) / 2;
  return ray.intersectsBox(box.clone().expandByScalar((2 * REACH_PIXELS) / rig.pixelsPerMetre(farthest)));
}

const least = (among: Near[], key: 'depth' | 'away'): Near => among.reduce((a, b) => (b[key] < a[key] ? b : a));

/** Of the surface in front, the point nearest to the pointer. */
export function pick(nodes: readonly TileNode[], aim: Aim): Hit | null {
  const found: Near[] = [];
  for (const node of nodes) {
    if (node.chunk?.lines || !mayHold(node, aim)) continue;
    (node.chunk ? facesNear : pointsNear)(node, aim, found);
  }
  if (found.length === 0) return null;
  const covering = found.filter(({ covers }) => covers);
  const front = covering.length > 0 ? least(covering, 'depth') : least(found, 'away');
  const surface = found.filter(({ depth }) => Math.abs(depth - front.depth) <= front.thickness);
  const { node, vertex, touch, depth } = least(surface, 'away');
  const metres = 1 / aim.rig.pixelsPerMetre(depth);
  return {
    tiles: node.tiles,
    cell: node.cellOf(vertex),
    position: touch ?? node.positionOf(vertex),
    pixelSize: () => metres,
  };
}

/** All that shows within an outline, whose spots count from the middle of the view. */
export function seenWithin(rig: Rig, outline: Spot[]): Extract<Selection, { shape: 'view' }> {
  const scale = rig.pixelsPerMetre(1);
  const [across, down] = [rig.right.clone().multiplyScalar(scale), rig.up.clone().multiplyScalar(-scale)];
  return {
    shape: 'view',
    outline,
    eye: rig.eye.toArray(),
    axes: [across.toArray(), down.toArray(), rig.forward.toArray()],
    perspective: !rig.parallel,
  };
}
