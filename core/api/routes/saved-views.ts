import { Hono } from 'hono';
import { z } from 'zod';
import { MAX_VIEW_NAME_LENGTH, viewSchema } from '../../project/pure/view.ts';
import { done } from '../reply.ts';
import { pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const name = z.string().trim().min(1).max(MAX_VIEW_NAME_LENGTH);

export const savedViewRoutes = (workspace: Workspace) =>
  new Hono()
    .get('/', (c) => c.json(workspace.sessionIfAny?.project.views.all ?? { current: null, named: [] }))
    .post('/keep', valid('json', z.object({ project: pathSchema, view: viewSchema })), (c) => {
      const { project: folder, view } = c.req.valid('json');
      const project = workspace.sessionIfAny?.project;
      // The window sends this unasked, and another project may be open by now.
      return done(c, project?.folder === folder && project.views.keep(view));
    })
    .post('/save', valid('json', z.object({ name, view: viewSchema })), (c) => {
      workspace.project.views.save(c.req.valid('json'));
      return c.json(workspace.project.views.all.named);
    })
    .post('/remove', valid('json', z.object({ name })), (c) => {
      workspace.project.views.remove(c.req.valid('json').name);
      return c.json(workspace.project.views.all.named);
    });
