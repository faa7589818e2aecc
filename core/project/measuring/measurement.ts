import { z } from 'zod';
import { applyPose, linearOf, multiply, type Pose, type Vector } from '../../scan/pose.ts';

export const MEASUREMENT_KINDS = ['point', 'distance', 'polyline', 'angle', 'area', 'offset', 'diameter'] as const;
export type MeasurementKind = (typeof MEASUREMENT_KINDS)[number];

export const FIT_SHAPES = ['plane', 'edge', 'corner', 'pipe'] as const;
export type FitShape = (typeof FIT_SHAPES)[number];

/** What a click asks to have fitted. 'auto' takes a corner or an edge that is within reach, or else a plane. */
export type Snap = FitShape | 'auto';

export const AXES = ['x', 'y', 'z'] as const;
export type Axis = (typeof AXES)[number];

const MAX_VERTICES = 10_000;
const MAX_NAME_LENGTH = 200;

/** A measurement is complete from `least` vertices on, and takes no more than `most`. Its first may need a fit. */
export const VERTEX_COUNTS: Record<MeasurementKind, { least: number; most: number; first?: FitShape }> = {
  point: { least: 1, most: 1 },
  distance: { least: 2, most: 2 },
  polyline: { least: 2, most: MAX_VERTICES },
  angle: { least: 3, most: 3 },
  area: { least: 3, most: MAX_VERTICES },
  offset: { least: 2, most: 2, first: 'plane' },
  diameter: { least: 1, most: 1, first: 'pipe' },
};

export const vectorSchema = z.tuple([z.number(), z.number(), z.number()]);

const fitSchema = z.object({
  shape: z.enum(FIT_SHAPES),
  /** The source point that was clicked, which is the one in the vertex's row and column. */
  picked: vectorSchema,
  /** Unit vectors: the normal of a plane, the way that an edge or a pipe runs, or a corner's three edges. */
  directions: z.array(vectorSchema).min(1).max(3),
  /** Of a pipe. */
  radius: z.number().positive().optional(),
  /** How many points it rests on, and their RMS distance from it. */
  points: z.int(),
  rms: z.number(),
});

const vertexSchema = z.object({
  /** Project coordinates in metres: of a source point, or of a place on what was fitted. For a pipe, on its axis. */
  position: vectorSchema,
  /** The id of the station that measured the point. */
  station: z.union([z.string().max(MAX_NAME_LENGTH), z.int()]),
  /** Null in a scan without a grid. */
  row: z.int().nullable(),
  column: z.int().nullable(),
  fit: fitSchema.optional(),
});

export const measurementSchema = z
  .object({
    id: z.string().min(1).max(MAX_NAME_LENGTH),
    name: z.string().max(MAX_NAME_LENGTH),
    kind: z.enum(MEASUREMENT_KINDS),
    /** An angle lies at the second of its three. An area closes by itself, so its first is not repeated. */
    vertices: z.array(vertexSchema),
    /** A distance counts only along this axis of the project. */
    lock: z.enum(AXES).optional(),
    hidden: z.boolean().optional(),
  })
  .refine(
    ({ kind, vertices }) => vertices.length >= VERTEX_COUNTS[kind].least && vertices.length <= VERTEX_COUNTS[kind].most,
    { path: ['vertices'], error: 'the number of vertices does not fit the kind of measurement' },
  )
  .refine(
    ({ kind, vertices }) => {
      const [{ first }, fit] = [VERTEX_COUNTS[kind], vertices[0]?.fit];
      return !first || (fit?.shape === first && (first !== 'pipe' || fit.radius !== undefined));
    },
    { path: ['vertices'], error: 'the first vertex lacks the fit that this kind of measurement needs' },
  );

export type Fit = z.infer<typeof fitSchema>;
export type MeasuredVertex = z.infer<typeof vertexSchema>;
export type Measurement = z.infer<typeof measurementSchema>;
/** All that decides a measurement's results. It may still be being placed. */
export type Placed = Pick<Measurement, 'kind' | 'vertices' | 'lock'>;
export type Snapped = Required<Pick<MeasuredVertex, 'position' | 'fit'>>;

function movedFit(fit: Fit, motion: Pose): Fit {
  const turned = fit.directions.map((direction) => multiply(linearOf(motion), direction));
  const scale = Math.hypot(...turned[0]);
  return {
    ...fit,
    picked: applyPose(motion, fit.picked),
    directions: turned.map((direction) => direction.map((part) => part / Math.hypot(...direction)) as Vector),
    ...(fit.radius && { radius: fit.radius * scale }),
  };
}

/** `motions` are by the id of a station. */
export const movedVertices = (vertices: MeasuredVertex[], motions: ReadonlyMap<number, Pose>): MeasuredVertex[] =>
  vertices.map((vertex) => {
    const motion = motions.get(Number(vertex.station));
    if (!motion) return vertex;
    const { position, fit } = vertex;
    return { ...vertex, position: applyPose(motion, position), ...(fit && { fit: movedFit(fit, motion) }) };
  });
