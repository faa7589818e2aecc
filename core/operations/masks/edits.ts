import { z } from 'zod';

/** Stored lists carry this number, so that a later version can tell how to read them. */
export const EDITS_VERSION = 1;

const MAX_PATH_POINTS = 100_000;

const vector = z.tuple([z.number(), z.number(), z.number()]);
/** Column and row as the scan numbers them. A cell's centre is half a cell beyond its indices. */
const path = z.array(z.tuple([z.number(), z.number()])).max(MAX_PATH_POINTS);
/** The axis along which the grid closes on itself. What the shape covers beyond one end then counts at the other. */
const wrap = z.enum(['column', 'row']).optional();

export const selectionSchema = z.discriminatedUnion('shape', [
  z.strictObject({ shape: z.literal('all') }),
  /** Two opposite corners. */
  z.strictObject({ shape: z.literal('rectangle'), points: path.length(2), wrap }),
  z.strictObject({ shape: z.literal('lasso'), points: path.min(3), wrap }),
  /** The radius is in columns and in rows, because cells need not be square. */
  z.strictObject({
    shape: z.literal('brush'),
    points: path.min(1),
    radius: z.tuple([z.number().positive(), z.number().positive()]),
    wrap,
  }),
  /** In project coordinates, and turned about its own vertical axis by `yaw` radians. */
  z.strictObject({ shape: z.literal('box'), min: vector, max: vector, yaw: z.number().optional() }),
]);

const limits = { min: z.number().optional(), max: z.number().optional() };

export const filterSchema = z.discriminatedUnion('kind', [
  /** Keeps points from `min` to `max` metres from the scanner. */
  z.strictObject({ kind: z.literal('range'), ...limits }),
  /** Keeps points whose real intensity is from `min` to `max`. */
  z.strictObject({ kind: z.literal('intensity'), ...limits }),
  /** Keeps points with this many `neighbours` among the 24 cells around, within about `distance` metres of depth. */
  z.strictObject({ kind: z.literal('stray'), distance: z.number().min(0), neighbours: z.int().min(1).max(24) }),
  /** Hides points between a nearer and a further surface, steeper than `angle` degrees and `distance` metres off both. */
  z.strictObject({ kind: z.literal('mixed'), distance: z.number().min(0), angle: z.number().min(45).max(89.9) }),
]);

export const editSchema = z.discriminatedUnion('action', [
  z.strictObject({ action: z.enum(['hide', 'restore']), selection: selectionSchema }),
  z.strictObject({ action: z.literal('filter'), filter: filterSchema }),
]);

/** A station's edits, in the order in which they apply. */
export const storedEditsSchema = z.strictObject({ version: z.literal(EDITS_VERSION), edits: z.array(editSchema) });

export type Selection = z.infer<typeof selectionSchema>;
export type CellSelection = Extract<Selection, { points: unknown }>;
export type Filter = z.infer<typeof filterSchema>;
export type NeighbourFilter = Extract<Filter, { kind: 'stray' | 'mixed' }>;
export type Edit = z.infer<typeof editSchema>;
