import { Hono } from 'hono';
import { z } from 'zod';
import { editSchema } from '../../operations/masks/edits.ts';
import { done } from '../reply.ts';
import { idSchema, keySchema, MAX_LIST, stationParam, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const additionSchema = z.object({
  label: keySchema,
  edits: z
    .array(z.object({ station: idSchema, edit: editSchema }))
    .min(1)
    .max(MAX_LIST),
});

const images = () => import('../../project/images.ts');

export const cleaningRoutes = (workspace: Workspace) =>
  new Hono()
    .post('/edits', valid('json', additionSchema), (c) => {
      const { project } = workspace;
      const { label, edits } = c.req.valid('json');
      const lists = new Map(edits.map(({ station }) => [station, [...project.catalog.station(station).edits]]));
      for (const { station, edit } of edits) lists.get(station)?.push(edit);
      return done(
        c,
        project.setEdits(
          label,
          [...lists].map(([id, list]) => ({ id, edits: list })),
        ),
      );
    })
    .post('/:id/drop', stationParam, valid('json', z.object({ position: z.int().nonnegative().nullable() })), (c) => {
      const { id, edits } = workspace.project.catalog.station(c.req.valid('param').id);
      const { position } = c.req.valid('json');
      const kept = position === null ? [] : edits.filter((_, at) => at !== position);
      return done(c, workspace.project.setEdits('removal of edits', [{ id, edits: kept }]));
    })
    .post('/:id/photo-color', stationParam, valid('json', z.object({ on: z.boolean() })), (c) =>
      done(c, workspace.project.setPhotoColor(c.req.valid('param').id, c.req.valid('json').on)),
    )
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
    .post('/:id/load-images', stationParam, async (c) => {
      const [{ session }, { loadWorkingStack }] = [workspace, await images()];
      const { id } = c.req.valid('param');
      return done(
        c,
        session.report('Loading images', (job) => loadWorkingStack(session.project, id, job)),
      );
    });
