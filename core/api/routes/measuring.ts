import { Hono } from 'hono';
import { z } from 'zod';
import { measurementSchema } from '../../project/measuring/measurement.ts';
import { done } from '../reply.ts';
import { keySchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';
import { floorPlanRoutes } from './floor-plan.ts';

export const measuringRoutes = (workspace: Workspace) =>
  new Hono()
    .post('/save', valid('json', measurementSchema), (c) =>
      done(c, workspace.project.measurements.save(c.req.valid('json'))),
    )
    .post('/remove', valid('json', z.object({ id: keySchema })), (c) =>
      done(c, workspace.project.measurements.remove(c.req.valid('json').id)),
    )
    .route('/floor-plan', floorPlanRoutes(workspace));
