import { z } from 'zod';
import type { OptionSpecs } from '../base/options.ts';
import type { Pose } from '../scan/pose.ts';
import { OPERATIONS, type Operation } from './table.ts';

const MAX_PATH_POINTS = 100_000;
const MAX_PIXELS = 50_000;

const vector = z.tuple([z.number(), z.number(), z.number()]);
const numbers = (count: number): z.ZodType => z.array(z.number()).length(count);
export const poseSchema = z.union([
  z.strictObject({ translation: vector, rotation: numbers(4) }),
  z.strictObject({ translation: vector, matrix: numbers(9) }),
]) as z.ZodType<Pose, Pose>;
/** Column and row as the scan numbers them. A cell's centre is half a cell beyond its indices. */
const path = z.array(z.tuple([z.number(), z.number()])).max(MAX_PATH_POINTS);
/** The axis along which the grid closes on itself. What the shape covers beyond one end then counts at the other. */
const wrap = z.enum(['column', 'row']).optional();

/** In project coordinates, and turned about its own vertical axis by `yaw` radians. */
const box = { min: vector, max: vector, yaw: z.number().optional() };
/** That of the station when the shape was drawn. With it the shape covers the same points wherever the station goes. */
const pose = poseSchema.optional();
/** What the 3D view was clipped to. Nothing outside it is selected. */
const clip = z
  .strictObject({
    box: z.strictObject(box).optional(),
    slice: z.strictObject({ bottom: z.number(), top: z.number() }).optional(),
  })
  .optional();
const pixel = z.number().min(-MAX_PIXELS).max(MAX_PIXELS);

const drawnSchema = z.discriminatedUnion('shape', [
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
  z.strictObject({ shape: z.literal('box'), ...box, pose }),
  /**
   * What a camera sees within an outline, at any depth. `axes` take a point's offset from `eye` to pixels right of
   * and below the middle of the view, and to its depth. In perspective the pixels are then divided by the depth.
   */
  z.strictObject({
    shape: z.literal('view'),
    /** A lasso, or two opposite corners of a rectangle. */
    outline: z
      .array(z.tuple([pixel, pixel]))
      .min(2)
      .max(MAX_PATH_POINTS),
    eye: vector,
    axes: z.tuple([vector, vector, vector]),
    perspective: z.boolean(),
    clip,
    pose,
  }),
]);

export const selectionSchema = z.discriminatedUnion('shape', [
  ...drawnSchema.options,
  /** The points that lie in none of these shapes. */
  z.strictObject({ shape: z.literal('inverse'), of: z.array(drawnSchema).min(1), clip, pose }),
]);

export type DrawnSelection = z.infer<typeof drawnSchema>;
export type SelectionClip = NonNullable<z.infer<typeof clip>>;
export type Selection = z.infer<typeof selectionSchema>;
export type CellSelection = Extract<Selection, { points: unknown }>;

/** The shape only, so that a stored operation opens even where its limits have narrowed since. */
export const operationSchema = z.union(
  Object.entries(OPERATIONS).map(([type, { options }]) => {
    const members = Object.entries(options as OptionSpecs).map(([name, spec]) => {
      const value = spec.type === 'number' ? z.number() : z.json();
      return [name, spec.default === undefined ? value.optional() : value] as const;
    });
    const selection = type === 'hide' || type === 'restore' ? { selection: selectionSchema } : {};
    return z.strictObject({ type: z.literal(type), ...selection, ...Object.fromEntries(members) });
  }),
) as unknown as z.ZodType<Operation, Operation>;
