// A station as pieces of surface that any thread can read: blocks of its grid, the faces of a mesh file, or else points.
import { readdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { runTask, type Deferred, type TaskContext } from '../../base/jobs/task.ts';
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import { attributeFields, attributeValues } from '../../scan/attributes/values.ts';
import { facesOfQuads } from '../../scan/faces/faces.ts';
import { gridQuads, QUAD_MARGIN } from '../../scan/faces/quads.ts';
import { partsOf, readPart } from '../../scan/parts.ts';
import { pointFields, pointsOf, type Points } from '../../scan/points.ts';
import {
  applyPose,
  applyPoseToColumns,
  composePoses,
  determinant,
  linearOf,
  type Pose,
  type Vector,
} from '../../scan/pose.ts';
import { layoutOf, measureGrid } from '../../scan/raster/angular-steps.ts';
import { rasterise } from '../../scan/raster/raster.ts';
import { widened } from '../../scan/raster/widen.ts';
import { readWindow, type Rectangle } from '../../scan/raster/window.ts';
import { recoveredGridOf } from '../../scan/recovered-grid.ts';
import type { Part, Scan } from '../../scan/scan.ts';
import type { Surface } from '../../scan/surface.ts';
import { regrid } from '../../operations/regrid/regrid.ts';
import { blocksOf, latticeOf, readLattice, type Lattice } from '../mesh/lattice.ts';
import { windowOf } from '../mesh/plan.ts';
import type { Frame } from './frame.ts';
import { withoutJumps, type MadeGrid } from './jumps.ts';

interface GridPiece {
  lattice: Lattice;
  block: Rectangle;
  /** In the scan's own frame. */
  viewpoint: Vector;
  handedness: 1 | -1;
  made: MadeGrid | null;
}

/** `pose` takes it into the frame. */
export type Piece = { pose: Pose; attribute?: Attribute } & (GridPiece | { parts: Part[]; surface?: Deferred });

/** A piece in the frame. */
export interface Patch extends Points {
  /** Anticlockwise from the side that was seen. Null for bare points. */
  faces: Uint32Array | null;
  /** The attribute, an array a channel. */
  values: Float64Array[];
  /** Of a grid: the cells in a row, and where the scanner stood. */
  grid?: { width: number; viewpoint: Vector };
}

export const PIECE_MEMORY = 48 << 20;
/** A mesh file is read whole. One with more vertices is dense enough to be drawn from those. */
const MOST_VERTICES = 500_000;
/** Nearly every face passes, since floors are seen at a glancing angle. Jumps are told by their neighbours instead. */
const RULE = { maxAngle: 89 };

export const ownFaces = ({ header, surface }: Scan): Deferred | undefined =>
  !header.grid && header.faces && header.records <= MOST_VERTICES ? surface : undefined;

/** The scan with a sound grid if it can be given one, and else without any. */
export async function gridded(scan: Scan, job: Job): Promise<Scan> {
  const { header } = scan;
  if (header.grid ? (await measureGrid(scan, job)).matches || recoveredGridOf(header) : header.faces) return scan;
  try {
    return await regrid(scan, {}, job);
  } catch (error) {
    if (!(error instanceof ScanfoldError) || (error.kind !== 'unsupported' && error.kind !== 'limit')) throw error;
    job.note('the scan has no grid and is no single station, so it is drawn from its points');
    return { ...scan, header: { ...header, grid: null } };
  }
}

/** Lends a station's pieces. Their scratch files go at once, so that a site needs no more disk than one station. */
export async function withPieces<T>(
  scan: Scan,
  { frame, attribute }: { frame: Frame; attribute?: Attribute },
  job: Job,
  use: (pieces: Piece[], job: Job) => Promise<T>,
): Promise<T> {
  const { header } = scan;
  const common = { pose: composePoses(frame.pose, header.pose), attribute };
  if (!header.grid) {
    const parts = await partsOf(scan, job);
    const surface = ownFaces(scan);
    return use(surface ? [{ ...common, parts, surface }] : parts.map((part) => ({ ...common, parts: [part] })), job);
  }
  const wanted = [...pointFields(header.fields), ...(attribute ? attributeFields(attribute, header.fields) : [])];
  const fields = header.fields.filter((field) => wanted.includes(field));
  const reading = job.phase('Decoding', 0, 0.4);
  const { steps: angularSteps } = await measureGrid(scan, reading);
  const layout = await layoutOf(scan, 'upright', 'drawing', reading);
  const raster = await rasterise(await widened(scan, reading), { layout, fields }, reading);
  const { seam, handedness } = await job.run('mesh.topologyOf', { raster, angularSteps });
  const recovered = recoveredGridOf(header);
  // The points at the ends of a made grid lie too far apart for a seam to be found.
  const isRound = recovered?.spacing && Math.abs(raster.width - 360 / recovered.azimuthStep) < 2;
  const lattice = latticeOf(raster, 1, isRound ? { first: 0, last: raster.width - 1 } : seam);
  const up = frame.fromAbove ? 'z' : 'y';
  const made: MadeGrid | null = recovered?.spacing
    ? { spacing: recovered.spacing, step: (recovered.elevationStep * Math.PI) / 180, up }
    : null;
  const grid = { ...common, lattice, handedness, made, viewpoint: angularSteps.viewpoint };
  const result = await use(
    blocksOf(lattice).map((block) => ({ ...grid, block })),
    job.phase('', 0.4, 1),
  );
  const folder = dirname(raster.path);
  for (const name of await readdir(folder))
    if (name.startsWith(`${basename(raster.path)}.`)) await rm(join(folder, name));
  return result;
}

function gridValues({ lattice, block }: GridPiece, attribute: Attribute): Float64Array[] {
  const { raster, columns, closed } = lattice;
  const area = windowOf(block);
  const read = (x: number, width: number): Float64Array[] => {
    const fields = attributeFields(attribute, raster.fields);
    return attributeValues(
      attribute,
      raster.fields,
      readWindow(raster, { ...area, x: x + columns.first, width }, { fields }),
    );
  };
  const values = read(area.x, area.width);
  if (closed && block.x + block.width === columns.count) {
    read(0, 1).forEach((first, channel) =>
      first.forEach((value, row) => (values[channel][row * area.width + columns.count - area.x] = value)),
    );
  }
  return values;
}

function readGrid(piece: Piece & GridPiece, isWanted: (points: Points) => boolean, context: TaskContext): Patch | null {
  const { block, pose, attribute } = piece;
  const area = windowOf(block);
  const { width, height } = area;
  const viewpoint = applyPose(pose, piece.viewpoint);
  const points = { width, height, viewpoint, ...readLattice(piece.lattice, area, context) };
  applyPoseToColumns(pose, points.x, points.y, points.z);
  if (!isWanted(points)) return null;
  const quads = gridQuads(points, RULE, piece.handedness * determinant(linearOf(pose)) > 0 ? 1 : -1);
  quads.fill(0, 0, QUAD_MARGIN * width).fill(0, (QUAD_MARGIN + block.height) * width);
  for (let start = 0; start < quads.length; start += width)
    quads.fill(0, start, start + QUAD_MARGIN).fill(0, start + QUAD_MARGIN + block.width, start + width);
  const faces = withoutJumps(facesOfQuads(quads, width, 'kept'), points, piece.made);
  return { ...points, faces, values: attribute ? gridValues(piece, attribute) : [], grid: { width, viewpoint } };
}

/** Null where no point lies within these bounds in the frame, nor any face between them. */
export async function readPiece(piece: Piece, [low, high]: Vector[], context: TaskContext): Promise<Patch | null> {
  const isWanted = ({ x, y, z, valid }: Points): boolean =>
    [x, y, z].every((values, axis) => {
      let sides = 0;
      for (let i = 0; i < valid.length && sides !== 3; i++)
        if (valid[i]) sides |= (values[i] >= low[axis] ? 1 : 0) | (values[i] <= high[axis] ? 2 : 0);
      return sides === 3;
    });
  if ('lattice' in piece) return readGrid(piece, isWanted, context);

  const { parts, surface, attribute, pose } = piece;
  const count = parts.reduce((sum, part) => sum + part.records, 0);
  const [x, y, z, ...values] = Array.from({ length: 3 + (attribute?.channels ?? 0) }, () => new Float64Array(count));
  const points = { x, y, z, valid: new Uint8Array(count) };
  for (const part of parts) {
    const { fields, first } = part;
    const batch = await readPart(
      part,
      [...pointFields(fields), ...(attribute ? attributeFields(attribute, fields) : [])],
      context,
    );
    const read = pointsOf(fields, batch);
    for (const name of ['x', 'y', 'z', 'valid'] as const) points[name].set(read[name], first - parts[0].first);
    if (attribute)
      attributeValues(attribute, fields, batch).forEach((some, channel) =>
        values[channel].set(some, first - parts[0].first),
      );
  }
  applyPoseToColumns(pose, x, y, z);
  if (!isWanted(points)) return null;
  const corners = surface && ((await runTask(surface, context)) as Surface).triangles;
  const isWhole = (at: number): boolean => [0, 1, 2].every((n) => corners && points.valid[corners[at - (at % 3) + n]]);
  return { ...points, values, faces: corners?.filter((_, at) => isWhole(at)) ?? null };
}
