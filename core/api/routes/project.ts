import { Hono } from 'hono';
import { z } from 'zod';
import { fileRef } from '../../base/io/source.ts';
import { withJob } from '../../base/jobs/job.ts';
import { done } from '../reply.ts';
import { MAX_LIST, pathBody, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const importSchema = z.object({
  paths: z.array(pathSchema).min(1).max(MAX_LIST),
  columns: z.string().max(32_767).optional(),
});

export function projectRoutes(workspace: Workspace) {
  const { grants } = workspace;
  const readable = (path: string): string => (workspace.sourcePaths.includes(path) ? path : grants.require(path));
  return new Hono()
    .post('/create', pathBody, (c) => done(c, workspace.create(grants.require(c.req.valid('json').path))))
    .post('/open', pathBody, (c) => {
      const { path } = c.req.valid('json');
      return done(c, workspace.openProject(workspace.isRecent(path) ? path : grants.require(path)));
    })
    .post('/import', valid('json', importSchema), (c) => {
      const { paths, columns } = c.req.valid('json');
      return done(c, workspace.open(paths.map(readable), columns));
    })
    .post('/preview', pathBody, async (c) => {
      const source = fileRef(readable(c.req.valid('json').path));
      const { preview } = await import('../../formats/text/open.ts');
      return c.json(await withJob({ urgent: true }, (job) => preview(source, job)));
    })
    .post('/sample', (c) => done(c, workspace.openSample()))
    .post('/raw-sample', (c) => done(c, workspace.openSample(true)))
    .post('/save', pathBody, (c) => done(c, workspace.saveAs(grants.require(c.req.valid('json').path))))
    .post('/close', (c) => done(c, workspace.closeProject()))
    .post('/forget', pathBody, (c) => done(c, workspace.forget(c.req.valid('json').path)))
    .post('/check', (c) => done(c, workspace.sessionIfAny?.checkSources()))
    .post('/undo', (c) => done(c, workspace.project.history.undo()))
    .post('/redo', (c) => done(c, workspace.project.history.redo()));
}
