import { Hono } from 'hono';
import { z } from 'zod';
import { done } from '../reply.ts';
import { MAX_LIST, pathBody, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

export function projectRoutes(workspace: Workspace) {
  const { grants } = workspace;
  return new Hono()
    .post('/create', pathBody, (c) => done(c, workspace.create(grants.require(c.req.valid('json').path))))
    .post('/open', pathBody, (c) => {
      const { path } = c.req.valid('json');
      return done(c, workspace.openProject(workspace.isRecent(path) ? path : grants.require(path)));
    })
    .post('/import', valid('json', z.object({ paths: z.array(pathSchema).min(1).max(MAX_LIST) })), (c) =>
      done(c, workspace.open(c.req.valid('json').paths.map((path) => grants.require(path)))),
    )
    .post('/sample', (c) => done(c, workspace.openSample()))
    .post('/save', pathBody, (c) => done(c, workspace.saveAs(grants.require(c.req.valid('json').path))))
    .post('/close', (c) => done(c, workspace.closeProject()))
    .post('/forget', pathBody, (c) => done(c, workspace.forget(c.req.valid('json').path)))
    .post('/check', (c) => done(c, workspace.sessionIfAny?.checkSources()))
    .post('/undo', (c) => done(c, workspace.project.history.undo()))
    .post('/redo', (c) => done(c, workspace.project.history.redo()));
}
