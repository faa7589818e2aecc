import { Hono } from 'hono';
import { z } from 'zod';
import { SourceGuard } from '../../base/io/source-guard.ts';
import { writeOutputAs } from '../../export/write.ts';
import { measurementSchema } from '../../project/measuring/measurement.ts';
import { optionsSchema } from '../batch-request.ts';
import { done } from '../reply.ts';
import { idsSchema, keySchema, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const planSchema = z.object({ stations: idsSchema, options: optionsSchema, path: pathSchema });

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
      const { path, overwrite } = grants.saveTarget(request.path, '.png');
      const rules = { sources: new SourceGuard(workspace.sourcePaths), mayReplace: () => overwrite };
      const stations = request.stations.map((id) => session.project.exportStation(id));
      const output = { kind: 'plan', options: request.options } as const;
      const files = await session.report('Drawing the floor plan', (job) =>
        writeOutputAs(path, stations, output, rules, job),
      );
      for (const file of files) grants.add(file);
      return c.json({ path });
    });
