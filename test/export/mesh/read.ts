// Readers that share no code with the writers, and checks that need nothing but the files.
import { readFileSync } from 'node:fs';
import { cross, dot, subtract, type Vector } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import type { ExportOptions } from '../../../core/export/common/options.ts';
import { exportMesh } from '../../../core/export/mesh/export.ts';
import { runExporter } from '../../support/scans.ts';

type Triple<T> = [T, T, T];
type Uv = [number, number];

export interface TestMesh {
  points: Vector[];
  normals: Vector[];
  faces: Triple<number>[];
  /** For each corner of each face, with v up. */
  uv: Triple<Uv>[];
}

const times = <T>(length: number, make: (at: number) => T) => Array.from({ length }, (_, at) => make(at));
const three = <T>(make: (at: number) => T): Triple<T> => [make(0), make(1), make(2)];

function readPly(file: Buffer): TestMesh {
  const body = file.indexOf('end_header\n') + 11;
  const [vertices, faces] = [...file.toString('latin1', 0, body).matchAll(/element \w+ (\d+)/g)].map((m) => +m[1]);
  const face = (n: number) => body + 36 * vertices + 38 * n;
  if (face(faces) !== file.length) throw new Error('The PLY has the wrong length.');
  return {
    points: times(vertices, (n) => three((axis) => file.readDoubleLE(body + 36 * n + 8 * axis))),
    normals: times(vertices, (n) => three((axis) => file.readFloatLE(body + 36 * n + 24 + 4 * axis))),
    faces: times(faces, (n) => three((corner) => file.readInt32LE(face(n) + 1 + 4 * corner))),
    uv: times(faces, (n) =>
      three((corner): Uv => [file.readFloatLE(face(n) + 14 + 8 * corner), file.readFloatLE(face(n) + 18 + 8 * corner)]),
    ),
  };
}

function readObj(file: Buffer): TestMesh {
  const lines: Record<string, number[][]> = { v: [], vt: [], vn: [], f: [] };
  for (const line of file.toString().split('\n')) {
    const [keyword, ...words] = line.split(/[ /]/);
    lines[keyword]?.push(words.map(Number));
  }
  return {
    points: lines.v as Vector[],
    normals: lines.vn as Vector[],
    faces: lines.f.map((face) => three((corner) => face[3 * corner] - 1)),
    uv: lines.f.map((face) => three((corner) => lines.vt[face[3 * corner + 1] - 1] as Uv)),
  };
}

export function glbParts(file: Buffer) {
  const start = 28 + file.readUInt32LE(12);
  const json = JSON.parse(file.toString('utf8', 20, start - 8));
  const view = (n: number) => {
    const { byteOffset = 0, byteLength } = json.bufferViews[n];
    return file.subarray(start + byteOffset, start + byteOffset + byteLength);
  };
  return { json, view };
}

function readGlb(file: Buffer): TestMesh {
  const { json, view } = glbParts(file);
  const [{ attributes, indices }] = json.meshes[0].primitives;
  const floats = (accessor: number, size: number) => {
    const { bufferView, byteOffset, count } = json.accessors[accessor];
    const [bytes, stride] = [view(bufferView), json.bufferViews[bufferView].byteStride];
    return times(count, (n) => times(size, (part) => bytes.readFloatLE(byteOffset + stride * n + 4 * part)));
  };
  const zUp = ([x, y, z]: number[]): Vector => [x, -z, y];
  const indexBytes = view(json.accessors[indices].bufferView);
  const faces = times(indexBytes.length / 12, (n) => three((corner) => indexBytes.readUInt32LE(12 * n + 4 * corner)));
  const uv = floats(attributes.TEXCOORD_0, 2);
  return {
    points: floats(attributes.POSITION, 3).map((p) => zUp(three((axis) => p[axis] + json.nodes[0].translation[axis]))),
    normals: floats(attributes.NORMAL, 3).map(zUp),
    faces,
    uv: faces.map((face) => three((corner): Uv => [uv[face[corner]][0], 1 - uv[face[corner]][1]])),
  };
}

const READERS: Record<string, (file: Buffer) => TestMesh> = { ply: readPly, obj: readObj, glb: readGlb };

export async function meshOf(scan: Scan, options: Partial<ExportOptions> = {}) {
  const { format = 'ply' } = options;
  const output = await runExporter(exportMesh, [scan], { ...options, format });
  return { ...output, ...READERS[format](readFileSync(output.path(`out.${format}`))) };
}

export const cornersOf = ({ points }: TestMesh, face: Triple<number>) => three((corner) => points[face[corner]]);

export const crossesSeam = ({ uv }: TestMesh) => uv.some((face) => face.some(([u]) => u > 1));

export const distance = (a: Vector, b: Vector) => Math.hypot(...subtract(a, b));

/** The largest angle, in degrees, between a face's normal and its way to the scanner. NaN if a face has no area. */
export function steepestFace(mesh: TestMesh, scanner: Vector) {
  const least = mesh.faces.reduce((cosine, face) => {
    const [a, b, c] = cornersOf(mesh, face);
    const normal = cross(subtract(b, a), subtract(c, a));
    const back = three((axis) => scanner[axis] - (a[axis] + b[axis] + c[axis]) / 3);
    return Math.min(cosine, dot(normal, back) / Math.sqrt(dot(normal, normal) * dot(back, back)));
  }, 1);
  return (Math.acos(least) * 180) / Math.PI;
}

/** The edges that have a face on one side only. Throws where two faces lie on the same side of one, as in a fold. */
export function openEdges({ points, faces }: TestMesh) {
  const count = points.length;
  const edges = new Set<number>();
  for (const [a, b, c] of faces) {
    edges.add(a * count + b);
    edges.add(b * count + c);
    edges.add(c * count + a);
  }
  if (edges.size !== 3 * faces.length) throw new Error('Two faces lie on the same side of an edge.');
  const ends = (edge: number) => [Math.floor(edge / count), edge % count];
  return [...edges].filter((edge) => !edges.has((edge % count) * count + Math.floor(edge / count))).map(ends);
}

/** The pixel of each vertex in a panorama of this size. Throws if its corners disagree, or miss a pixel's centre. */
export function pixelsOf({ faces, uv }: TestMesh, width: number, height: number) {
  const pixels: Uv[] = [];
  faces.forEach((face, n) =>
    uv[n].forEach(([u, v], corner) => {
      const [x, y] = [(u % 1) * width - 0.5, (1 - v) * height - 0.5];
      const known = (pixels[face[corner]] ??= [Math.abs(Math.round(x)), Math.abs(Math.round(y))]);
      if (Math.hypot(x - known[0], y - known[1]) > 0.01) throw new Error(`The uv of face ${n} is off its pixel.`);
    }),
  );
  return pixels;
}
