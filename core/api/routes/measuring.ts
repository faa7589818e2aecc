import { Hono } from 'hono';
import { z } from 'zod';
import { floorPlanSchema } from '../../export/plan/slice.ts';
import { scanOf } from '../../project/index.ts';
import { measurementSchema } from '../../project/measuring/measurement.ts';
import { done } from '../reply.ts';
import { idsSchema, keySchema, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const planSchema = z.object({ stations: idsSchema, options: floorPlanSchema, path: pathSchema });

export const measuringRoutes = (workspace: Workspace) =>
  new Hono()
    .post('/save', valid('json', measurementSchema), (c) =>
      done(c, workspace.project.measurements.save(c.req.valid('json'))),
    )
    .post('/remove', valid('json', z.object({ id: keySchema })), (c) =>
      done(c, workspace.project.measurements.remove(c.req.valid('json').id)),
    )
    .post('/floor-plan', valid('json', planSchema), async (c) => {
      const { session, grants } = workspace;
      const request = c.req.valid('json');
      const target = { ...grants.saveTarget(request.path, '.png'), protect: workspace.sourcePaths };
      const stations = request.stations.map((id) => session.project.catalog.station(id));
      const plan = await session.report('Drawing the floor plan', async (job) => {
        const { writeFloorPlan } = await import('../../export/plan/export.ts');
        const scans = [];
        for (const station of stations) scans.push(await scanOf(station, true, job.phase('Opening', 0, 0)));
        return writeFloorPlan(scans, request.options, target, job);
      });
      for (const file of plan.files) grants.add(file);
      return c.json(plan);
    });
