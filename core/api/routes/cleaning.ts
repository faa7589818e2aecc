import { Hono } from 'hono';
import { z } from 'zod';
import { operationSchema } from '../../operations/schema.ts';
import { withinLimits, withOperation } from '../../operations/table.ts';
import { done } from '../reply.ts';
import { idSchema, keySchema, MAX_LIST, stationParam, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';
import { countRoutes } from './counts.ts';

const additionSchema = z.object({
  label: keySchema,
  additions: z
    .array(z.object({ station: idSchema, operation: operationSchema.refine(withinLimits) }))
    .min(1)
    .max(MAX_LIST),
});
const dropSchema = z.object({ label: keySchema, positions: z.array(z.int()).max(MAX_LIST) });

const images = () => import('../../project/images.ts');

export const cleaningRoutes = (workspace: Workspace) =>
  new Hono()
    // These change nothing, so they come before the check.
    .route('/counts', countRoutes(workspace))
    .use((c, next) => {
      // Before any work: images are written into the project's folder.
      if (c.req.method === 'POST') workspace.project.requireWritable();
      return next();
    })
    .post('/add', valid('json', additionSchema), (c) => {
      const { project } = workspace;
      const { label, additions } = c.req.valid('json');
      const lists = new Map(
        additions.map(({ station }) => [station, [...project.catalog.station(station).operations]]),
      );
      for (const { station, operation } of additions)
        lists.set(station, withOperation(lists.get(station) ?? [], operation));
      const changes = [...lists].map(([id, operations]) => ({ id, operations }));
      return done(c, project.setOperations(label, changes));
    })
    .post('/:id/drop', stationParam, valid('json', dropSchema), (c) => {
      const { id, operations } = workspace.project.catalog.station(c.req.valid('param').id);
      const { label, positions } = c.req.valid('json');
      const kept = operations.filter((_, at) => !positions.includes(at));
      return done(c, workspace.project.setOperations(label, [{ id, operations: kept }]));
    })
    .post('/:id/version', stationParam, valid('json', z.object({ version: idSchema })), (c) =>
      done(c, workspace.project.setVersion(c.req.valid('param').id, c.req.valid('json').version)),
    )
    .get('/:id/images', stationParam, async (c) =>
      c.json({ path: await (await images()).workingStackOf(workspace.project, c.req.valid('param').id) }),
    )
    .post('/:id/write-images', stationParam, async (c) => {
      const [{ session }, { writeWorkingStack }] = [workspace, await images()];
      const { id } = c.req.valid('param');
      return c.json({
        path: await session.report('Writing images', (job) => writeWorkingStack(session.project, id, job)),
      });
    })
    .post('/:id/review-images', stationParam, async (c) => {
      const [{ session }, { reviewWorkingStack }] = [workspace, await images()];
      const { id } = c.req.valid('param');
      return c.json(await session.report('Checking images', (job) => reviewWorkingStack(session.project, id, job)));
    })
    .post('/:id/load-images', stationParam, async (c) => {
      const [{ session }, { loadWorkingStack }] = [workspace, await images()];
      const { id } = c.req.valid('param');
      return c.json({
        loaded: await session.report('Loading images', (job) => loadWorkingStack(session.project, id, job)),
      });
    });
