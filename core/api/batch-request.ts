import { z } from 'zod';
import { MAX_TEXT_BYTES } from '../base/options.ts';
import type { ExportOptions } from '../export/common/options.ts';
import { KIND_IDS } from '../export/kinds.ts';
import { idSchema, idsSchema, MAX_LIST, pathSchema } from './validate.ts';

const optionValue = z.union([
  z.boolean(),
  z.number(),
  z.string().max(MAX_TEXT_BYTES),
  z.array(z.string().max(300).or(z.number())).max(300),
]);
export const optionsSchema = z.custom<Partial<ExportOptions>>(
  (value) => z.record(z.string(), optionValue).safeParse(value).success,
);

/** The shape only. `planBatch` then checks each option against the table of export kinds. */
export const batchSpecSchema = z.object({
  outputs: z
    .array(z.object({ kind: z.enum(KIND_IDS), options: optionsSchema }))
    .min(1)
    .max(50),
  pattern: z.string().max(300),
});

export const batchRequestSchema = batchSpecSchema.extend({
  stations: idsSchema,
  /** For each output, the stations that lack what it needs. */
  leftOut: z.array(z.array(idSchema).max(MAX_LIST)).max(50).optional(),
  folder: pathSchema,
  overwrite: z.boolean(),
});

export type WindowBatchRequest = z.infer<typeof batchRequestSchema>;
