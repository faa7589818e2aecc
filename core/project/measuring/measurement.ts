import { z } from 'zod';
import { applyPose, type Pose } from '../../scan/pose.ts';

export const MEASUREMENT_KINDS = ['point', 'distance', 'polyline', 'angle', 'area'] as const;
export type MeasurementKind = (typeof MEASUREMENT_KINDS)[number];

const MAX_VERTICES = 10_000;
const MAX_NAME_LENGTH = 200;

/** A measurement is complete from `least` vertices on, and takes no more than `most`. */
export const VERTEX_COUNTS: Record<MeasurementKind, { least: number; most: number }> = {
  point: { least: 1, most: 1 },
  distance: { least: 2, most: 2 },
  polyline: { least: 2, most: MAX_VERTICES },
  angle: { least: 3, most: 3 },
  area: { least: 3, most: MAX_VERTICES },
};

export const vectorSchema = z.tuple([z.number(), z.number(), z.number()]);

const vertexSchema = z.object({
  /** Project coordinates of a source point, in metres. */
  position: vectorSchema,
  /** The id of the station that measured the point. */
  station: z.union([z.string().max(MAX_NAME_LENGTH), z.int()]),
  /** Null in a scan without a grid. */
  row: z.int().nullable(),
  column: z.int().nullable(),
});

export const measurementSchema = z
  .object({
    id: z.string().min(1).max(MAX_NAME_LENGTH),
    name: z.string().max(MAX_NAME_LENGTH),
    kind: z.enum(MEASUREMENT_KINDS),
    /** An angle lies at the second of its three. An area closes by itself, so its first is not repeated. */
    vertices: z.array(vertexSchema),
  })
  .refine(
    ({ kind, vertices }) => vertices.length >= VERTEX_COUNTS[kind].least && vertices.length <= VERTEX_COUNTS[kind].most,
    { path: ['vertices'], error: 'the number of vertices does not fit the kind of measurement' },
  );

export type MeasuredVertex = z.infer<typeof vertexSchema>;
export type Measurement = z.infer<typeof measurementSchema>;

/** `motions` are by the id of a station. */
export const movedVertices = (vertices: MeasuredVertex[], motions: ReadonlyMap<number, Pose>): MeasuredVertex[] =>
  vertices.map((vertex) => {
    const motion = motions.get(Number(vertex.station));
    return motion ? { ...vertex, position: applyPose(motion, vertex.position) } : vertex;
  });
