import { nodeAt, numberAt, OWN_NAMESPACE, OWN_PREFIX, structure, withChild, type MetadataNode } from './metadata.ts';
import { applyPose, cross, dot, linearOf, multiply, subtract, type Matrix, type Pose, type Vector } from './pose.ts';
import type { ScanHeader } from './scan.ts';

/** Where the scanner stood, and the axis that it turned about, in stored coordinates. */
export interface Viewpoint {
  position: Vector;
  up: Vector;
}

export const UP: Vector = [0, 0, 1];
export const AT_ORIGIN: Viewpoint = { position: [0, 0, 0], up: UP };

/** Its place in a scan's metadata, by which E57 files and stacks keep it. */
export const VIEWPOINT_NODE = `${OWN_PREFIX}:viewpoint`;

const own = (name: string): string => `${OWN_PREFIX}:${name}`;
const POSITION = ['x', 'y', 'z'].map(own);
const AXIS = ['upX', 'upY', 'upZ'].map(own);

export function unit(vector: Vector): Vector {
  const length = Math.hypot(...vector);
  return length > 0 && length < Infinity ? (vector.map((value) => value / length) as Vector) : UP;
}

/** What the file says, unchecked. `viewpointOf` holds it against the geometry. */
export function statedViewpoint({ metadata }: Pick<ScanHeader, 'metadata'>): Viewpoint | null {
  const node = nodeAt(metadata, VIEWPOINT_NODE);
  const [position, up] = [POSITION, AXIS].map((names) => names.map((name) => numberAt(node, name) ?? NaN) as Vector);
  return position.every(Number.isFinite) ? { position, up: unit(up) } : null;
}

export const isAtOrigin = ({ position, up }: Viewpoint): boolean => !position.some(Boolean) && up[2] === 1;

/** States a viewpoint. An upright scanner at the origin goes without saying. */
export function withViewpoint<Header extends Pick<ScanHeader, 'metadata' | 'namespaces'>>(
  header: Header,
  { position, up = UP }: { position: Vector; up?: Vector },
): Header {
  const values = [...position, ...up];
  const children = [...POSITION, ...AXIS].map((name, at): [string, MetadataNode] => [
    name,
    { type: 'float', value: values[at] + 0 },
  ]);
  const node = isAtOrigin({ position, up }) || !values.every(Number.isFinite) ? undefined : structure(children);
  const namespaces = node ? { ...header.namespaces, [OWN_PREFIX]: OWN_NAMESPACE } : header.namespaces;
  return { ...header, namespaces, metadata: withChild(header.metadata, VIEWPOINT_NODE, node) };
}

/** For points that a writer moves by `pose`. */
export const movedViewpoint = ({ position, up }: Viewpoint, pose: Pose): Viewpoint => ({
  position: applyPose(pose, position),
  up: unit(multiply(linearOf(pose), up)),
});

/** The rotation from stored directions to the scanner's own, in which `up` is +Z. */
export function levelling(up: Vector): Matrix {
  const towards: Vector = Math.abs(up[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
  const x = unit(subtract(towards, up.map((value) => value * dot(up, towards)) as Vector));
  return [...x, ...cross(up, x), ...up];
}
