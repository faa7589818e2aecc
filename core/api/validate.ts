import { isAbsolute } from 'node:path';
import { zValidator } from '@hono/zod-validator';
import { z } from 'zod';
import { ScanfoldError } from '../base/errors.ts';

/** Checks one part of a request. What does not fit is a `usage` error. */
export const valid = <Target extends 'json' | 'query' | 'param', Schema extends z.ZodType>(
  target: Target,
  schema: Schema,
) =>
  zValidator(target, schema, (result) => {
    if (result.success) return;
    const [{ path, message }] = result.error.issues;
    throw new ScanfoldError(
      'usage',
      `the request is not valid: ${[path.join('.'), message].filter(Boolean).join(': ')}`,
    );
  });

export const pathSchema = z
  .string()
  .max(32_767)
  .refine((path) => isAbsolute(path) && !path.includes('\0'), 'must be an absolute path');

export const idSchema = z.int().positive();

/** Far more than a project holds. */
export const MAX_LIST = 100_000;

export const idsSchema = z.array(idSchema).min(1).max(MAX_LIST);

export const stationParam = valid('param', z.object({ id: z.coerce.number<string>().int().positive() }));

/** The name or generated id of something. */
export const keySchema = z.string().min(1).max(200);

export const pathBody = valid('json', z.object({ path: pathSchema }));
