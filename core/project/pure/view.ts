import { z } from 'zod';

export const MAX_VIEW_NAME_LENGTH = 200;

const vector = z.tuple([z.number(), z.number(), z.number()]);
const pair = z.tuple([z.number(), z.number()]);
const box = z.object({ min: vector, max: vector });

const cameraSchema = z.object({
  eye: vector,
  /** Heading and pitch, in radians. */
  direction: pair,
  /** Metres to what it turns about. */
  reach: z.number().positive(),
  /** What it keeps in the view whatever the pane's size, until the user moves it. */
  fitted: box.nullable(),
});

const scaleSchema = z.object({
  range: pair.optional(),
  colormap: z.string().max(100).optional(),
  brightness: z.number().positive().optional(),
});

/** How the window looks at a project. */
export const viewSchema = z.object({
  /** Null frames the whole site. */
  camera: cameraSchema.nullable(),
  orthographic: z.boolean(),
  /** The station from which it looks around, and then its direction and field of view. */
  standing: z.int().nullable(),
  look: z.object({ direction: pair, field: z.number().positive().max(3) }).nullable(),
  photo: z.boolean(),
  attribute: z.string().max(10_000).nullable(),
  byStation: z.boolean(),
  scales: z.array(z.tuple([z.string().max(10_000), scaleSchema])).max(1000),
  clip: z.object({
    box: box.extend({ heading: z.number().optional() }).nullable(),
    slice: z.object({ bottom: z.number(), top: z.number() }).nullable(),
  }),
});

export type SavedView = z.infer<typeof viewSchema>;
export type Camera = z.infer<typeof cameraSchema>;

export interface NamedView {
  name: string;
  view: SavedView;
}
