import { toExact } from '../../scan/field.ts';
import { nodeAt, numberAt, structure, type MetadataNode } from '../../scan/metadata.ts';
import { determinant, IDENTITY_POSE, linearOf, type Matrix, type Pose } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import { floatsNode, SCANNER, SCANNER_PARTS } from '../../scan/with-pose.ts';

/** Where a PTX header puts its scan. */
export interface Placement {
  /** Position, then the X, Y and Z axes. They place nothing, but are written back. */
  scanner: number[];
  /** 4 x 4, line by line. World = [x y z 1] times this. */
  matrix: number[];
}

export const PTX_NAMESPACES = { ptx: 'urn:scanfold:ptx:1' };

const AXES = ['x', 'y', 'z'];
/** Only there when the pose cannot hold all of the matrix. */
const MATRIX = 'ptx:matrix';
export const PLACEMENT_METADATA = new RegExp(`^(${SCANNER}|${MATRIX})$`);

const float = (value: number): MetadataNode => ({ type: 'float', value: toExact(value) });

function matrixOf(pose: Pose): number[] {
  const [a, b, c, d, e, f, g, h, i] = linearOf(pose);
  return [a, d, g, 0, b, e, h, 0, c, f, i, 0, ...pose.translation, 1];
}

function poseOf(m: number[]): { pose: Pose; warnings: string[] } {
  // JSON has no -0, and a pose must survive a stack unchanged.
  const [a, d, g, , b, e, h, , c, f, i, , x, y, z] = m.map((value) => value + 0);
  const matrix: Matrix = [a, b, c, d, e, f, g, h, i];
  if (matrix.every((value) => value === 0)) {
    const pose = { matrix: linearOf(IDENTITY_POSE), translation: [x, y, z] } satisfies Pose;
    return { pose, warnings: ["the matrix's rotation is all zeros; the points are not turned"] };
  }
  const warnings = [
    ...(determinant(matrix) === 0 ? ['the matrix flattens the scan: its determinant is 0'] : []),
    ...(m[3] !== 0 || m[7] !== 0 || m[11] !== 0 || m[15] !== 1
      ? ["the matrix's last column is not 0 0 0 1 and is ignored; the translation is taken from its last line"]
      : []),
  ];
  return { pose: { matrix, translation: [x, y, z] }, warnings };
}

const sameNumbers = (a: number[], b: number[]): boolean => a.every((value, at) => value === b[at]);

/** A placement as a pose, and as the metadata that brings the rest of it back. */
export function describePlacement({ scanner, matrix }: Placement): Pick<ScanHeader, 'pose' | 'metadata' | 'warnings'> {
  const { pose, warnings } = poseOf(matrix);
  const part = (at: number): MetadataNode => floatsNode('xyz', scanner.slice(3 * at, 3 * at + 3));
  const metadata = structure([[SCANNER, structure(SCANNER_PARTS.map((name, at) => [name, part(at)]))]]);
  if (!sameNumbers(matrix, matrixOf(pose))) {
    metadata.children.push([MATRIX, { type: 'vector', heterogeneous: false, items: matrix.map(float) }]);
  }
  return { pose, metadata, warnings };
}

/** Whether a scan was read from a PTX file, perhaps by way of other formats. */
export const cameFromPtx = (header: ScanHeader): boolean => nodeAt(header.metadata, SCANNER) !== undefined;

const allFinite = (values: (number | undefined)[]): values is number[] => values.every(Number.isFinite);

/** What its PTX file said of a scan where that is kept, and otherwise what follows from its pose. */
export function placementOf({ pose, metadata }: ScanHeader): Placement {
  const matrix = matrixOf(pose);
  const scanner = SCANNER_PARTS.flatMap((name) => AXES.map((axis) => numberAt(metadata, SCANNER, name, axis)));
  const node = nodeAt(metadata, MATRIX);
  const kept = node?.type === 'vector' ? node.items.map((item) => numberAt(item)) : [];
  const stillHolds =
    kept.length === matrix.length && allFinite(kept) && sameNumbers(matrixOf(poseOf(kept).pose), matrix);
  return {
    scanner: allFinite(scanner) ? scanner : [12, 0, 4, 8].flatMap((start) => matrix.slice(start, start + 3)),
    matrix: stillHolds ? kept : matrix,
  };
}
