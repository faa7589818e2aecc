import { writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Hono, type MiddlewareHandler } from 'hono';
import { z } from 'zod';
import { SourceGuard } from '../../base/io/source-guard.ts';
import { withStaging } from '../../base/io/staging.ts';
import { Forbidden } from '../grants.ts';
import { listFolder } from '../listing.ts';
import { done } from '../reply.ts';
import { MAX_LIST, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const saveSchema = z.object({ path: pathSchema, extension: z.enum(['.png', '.csv']) });

export function fileRoutes(workspace: Workspace, browse: boolean) {
  const { grants } = workspace;
  const browsing: MiddlewareHandler = (_c, next) => {
    if (!browse) throw new Forbidden("files are chosen in the system's dialogs");
    return next();
  };
  return new Hono()
    .get('/list', browsing, valid('query', z.object({ path: pathSchema.optional() })), async (c) =>
      c.json(await listFolder(resolve(c.req.valid('query').path ?? '.'))),
    )
    .post('/choose', browsing, valid('json', z.object({ paths: z.array(pathSchema).max(MAX_LIST) })), (c) =>
      done(
        c,
        c.req.valid('json').paths.forEach((path) => grants.add(resolve(path))),
      ),
    )
    .post('/save', valid('query', saveSchema), async (c) => {
      const query = c.req.valid('query');
      const { path, overwrite } = grants.saveTarget(query.path, query.extension);
      const bytes = new Uint8Array(await c.req.arrayBuffer());
      const rules = { sources: new SourceGuard(workspace.sourcePaths), mayReplace: () => overwrite };
      rules.sources.check(path);
      await withStaging(dirname(path), rules, (staging) => writeFile(join(staging, basename(path)), bytes));
      grants.add(path);
      return c.json({ path });
    });
}
