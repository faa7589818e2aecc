import { nodeAt, numberAt, OWN_NAMESPACE, OWN_PREFIX, structure, withChild, type MetadataNode } from './metadata.ts';
import {
  applyPose,
  cross,
  dot,
  invertPose,
  linearOf,
  multiply,
  subtract,
  type Matrix,
  type Pose,
  type Vector,
} from './pose.ts';
import type { ScanHeader } from './scan.ts';
import { SCANNER, SCANNER_PARTS } from './with-pose.ts';

/** Where the scanner stood, and the axis that it turned about, in stored coordinates. */
export interface Viewpoint {
  position: Vector;
  up: Vector;
}

export interface FoundViewpoint extends Viewpoint {
  /** `given` is by the user and `stated` by the file. A `distant` position stands for infinity, and an `unknown` one is the middle of the points. */
  source: 'given' | 'stated' | 'origin' | 'estimated' | 'distant' | 'unknown';
}

export const UP: Vector = [0, 0, 1];
export const AT_ORIGIN: Viewpoint = { position: [0, 0, 0], up: UP };

/** Its place in a scan's metadata, by which E57 files and stacks keep it. */
export const VIEWPOINT_NODE = `${OWN_PREFIX}:viewpoint`;

const own = (name: string): string => `${OWN_PREFIX}:${name}`;
const POSITION = ['x', 'y', 'z'].map(own);
const AXIS = ['upX', 'upY', 'upZ'].map(own);

const GIVEN = own('given');

export function unit(vector: Vector): Vector {
  const length = Math.hypot(...vector);
  return length > 0 && length < Infinity ? (vector.map((value) => value / length) as Vector) : UP;
}

/** A PTX's position line is in the project frame. Most repeat the pose's translation, or leave the line at zero. */
function ptxViewpoint({ metadata, pose }: Pick<ScanHeader, 'metadata' | 'pose'>): Viewpoint | null {
  const line = [...'xyz'].map((axis) => numberAt(metadata, SCANNER, SCANNER_PARTS[0], axis) ?? 0) as Vector;
  const position = applyPose(invertPose(pose), line);
  return line.some(Boolean) && Math.hypot(...position) > 0.01 && position.every(Number.isFinite)
    ? { position, up: UP }
    : null;
}

/** What the file says, unchecked. `viewpointOf` holds it against the geometry. */
export function statedViewpoint(header: Pick<ScanHeader, 'metadata' | 'pose'>): Viewpoint | null {
  const node = nodeAt(header.metadata, VIEWPOINT_NODE);
  const [position, up] = [POSITION, AXIS].map((names) => names.map((name) => numberAt(node, name) ?? NaN) as Vector);
  return position.every(Number.isFinite) ? { position, up: unit(up) } : ptxViewpoint(header);
}

/** The user has named the stated viewpoint, so no estimate overrules it. */
export const isGiven = ({ metadata }: Pick<ScanHeader, 'metadata'>): boolean =>
  numberAt(metadata, VIEWPOINT_NODE, GIVEN) === 1;

/** To the millimetre, as `--viewpoint` takes it. */
export const formatPosition = (position: Vector): string => position.map((value) => Number(value.toFixed(3))).join(',');

const SOURCES = {
  given: 'as given',
  stated: 'as the file states',
  origin: 'the origin',
  estimated: 'estimated from the points',
  distant: 'for a scanner that looked down the z axis from afar',
  unknown: 'unknown; this is the middle of the points',
};

export const describeViewpoint = ({ position, source }: Pick<FoundViewpoint, 'position' | 'source'>): string =>
  `${formatPosition(position)} (${SOURCES[source]})`;

/** Within 10 degrees a scanner counts as upright: its panorama and its seam are the same. */
export const uprightOr = (up: Vector): Vector => (up[2] < Math.cos(Math.PI / 18) ? up : UP);

export const isAtOrigin = ({ position, up }: Viewpoint): boolean => !position.some(Boolean) && up[2] === 1;

/** States a viewpoint. An upright scanner at the origin goes without saying. */
export function withViewpoint<Header extends Pick<ScanHeader, 'metadata' | 'namespaces'>>(
  header: Header,
  { position, up = UP, source }: Pick<Viewpoint, 'position'> & Partial<FoundViewpoint>,
): Header {
  const values = [...position, ...up];
  const children = [...POSITION, ...AXIS].map((name, at): [string, MetadataNode] => [
    name,
    { type: 'float', value: values[at] + 0 },
  ]);
  if (source === 'given') children.push([GIVEN, { type: 'integer', value: 1 }]);
  const isPlain = source !== 'given' && isAtOrigin({ position, up });
  const node = isPlain || !values.every(Number.isFinite) ? undefined : structure(children);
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
