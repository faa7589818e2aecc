import { z } from 'zod';
import { vectorSchema } from './measurement.ts';

/** What a floor plan shows, in project coordinates and metres. */
export const floorPlanSchema = z
  .object({
    /** Heights between which points count. */
    bottom: z.number(),
    top: z.number(),
    /** Metres a pixel. */
    scale: z.number().positive(),
    /** Leaves out the points beyond it. */
    box: z
      .object({ min: vectorSchema, max: vectorSchema })
      .refine(({ min, max }) => min.every((low, axis) => low <= max[axis]), 'the box ends before it starts')
      .optional(),
  })
  .refine(({ bottom, top }) => bottom < top, 'the top of the slice must lie above its bottom');

export type FloorPlanOptions = z.infer<typeof floorPlanSchema>;
