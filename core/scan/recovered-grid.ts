import { nodeAt, numberAt, OWN_NAMESPACE, OWN_PREFIX, structure, withChild, type MetadataNode } from './metadata.ts';
import type { ScanHeader } from './scan.ts';

/** How a scan got its grid, where that is not from its scanner. */
export interface RecoveredGrid {
  /** Degrees. */
  azimuthStep: number;
  elevationStep: number;
  /** The share of the cells that hold a point. */
  filled: number;
  /**
   * 0 for the scanner's own lattice. In a grid that was made, the usual distance between points, in metres: they are
   * drawn that wide, and a cell shows its nearest one.
   */
  spacing: number;
}

/** Its place in a scan's metadata. */
export const GRID_NODE = `${OWN_PREFIX}:grid`;
export const GRID_MEMBERS = ['azimuthStep', 'elevationStep', 'filled', 'spacing'] as const;

export function recoveredGridOf({ metadata }: Pick<ScanHeader, 'metadata'>): RecoveredGrid | null {
  const node = nodeAt(metadata, GRID_NODE);
  const values = GRID_MEMBERS.map((name) => numberAt(node, `${OWN_PREFIX}:${name}`) ?? NaN);
  const [azimuthStep, elevationStep, filled, spacing] = values;
  const isSound = values.every((value) => value >= 0 && value < Infinity) && azimuthStep * elevationStep > 0;
  return isSound ? { azimuthStep, elevationStep, filled, spacing } : null;
}

export const isMadeGrid = (header: Pick<ScanHeader, 'metadata'>): boolean => Boolean(recoveredGridOf(header)?.spacing);

export function withRecoveredGrid<Header extends Pick<ScanHeader, 'metadata' | 'namespaces'>>(
  header: Header,
  grid: RecoveredGrid,
): Header {
  const children = GRID_MEMBERS.map((name): [string, MetadataNode] => [
    `${OWN_PREFIX}:${name}`,
    { type: 'float', value: grid[name] },
  ]);
  const namespaces = { ...header.namespaces, [OWN_PREFIX]: OWN_NAMESPACE };
  return { ...header, namespaces, metadata: withChild(header.metadata, GRID_NODE, structure(children)) };
}

export function describeRecoveredGrid({ azimuthStep, elevationStep, filled, spacing }: RecoveredGrid): string {
  const steps = [azimuthStep, elevationStep].map((step) => Number(step.toPrecision(4))).join(' x ');
  const how = spacing > 0 ? "made, as the scanner's lattice was not found" : "the scanner's lattice, recovered";
  return `${how}; steps of ${steps} degrees; ${Math.round(100 * filled)}% of the cells filled`;
}
