import { Hono } from 'hono';
import { z } from 'zod';
import { UNIT_IDS } from '../../scan/units.ts';
import { sourcePathOf } from '../../formats/inputs.ts';
import { poseSchema } from '../../operations/schema.ts';
import { MAX_NAME_LENGTH, MAX_NOTES_LENGTH, MAX_TAG_LENGTH } from '../../project/pure/station.ts';
import { relink } from '../../project/sources.ts';
import { setUnits } from '../../project/units.ts';
import { done, imageReply } from '../reply.ts';
import { idSchema, idsSchema, MAX_LIST, pathSchema, stationParam, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const MAX_TAGS = 100;

const changeSchema = z.object({
  id: idSchema,
  name: z.string().trim().min(1).max(MAX_NAME_LENGTH).optional(),
  tags: z
    .array(z.string().trim().min(1).max(MAX_TAG_LENGTH))
    .max(MAX_TAGS)
    .transform((tags) => [...new Set(tags)])
    .optional(),
  notes: z.string().max(MAX_NOTES_LENGTH).optional(),
  visible: z.boolean().optional(),
});

const moveSchema = z.object({ id: idSchema, pose: poseSchema.nullable() });

const byIds = valid('json', z.object({ ids: idsSchema }));

export const stationRoutes = (workspace: Workspace) =>
  new Hono()
    .post('/relabel', valid('json', z.object({ changes: z.array(changeSchema).min(1).max(MAX_LIST) })), (c) =>
      done(c, workspace.project.relabel(c.req.valid('json').changes)),
    )
    .post('/move', valid('json', z.object({ changes: z.array(moveSchema).min(1).max(MAX_LIST) })), (c) =>
      done(c, workspace.project.setPoses(c.req.valid('json').changes)),
    )
    .post('/units', valid('json', z.object({ ids: idsSchema, unit: z.enum(UNIT_IDS).nullable() })), (c) =>
      done(c, setUnits(workspace.project, c.req.valid('json').ids, c.req.valid('json').unit)),
    )
    .post('/remove', byIds, (c) => done(c, workspace.project.remove(c.req.valid('json').ids)))
    .post('/retry', byIds, (c) =>
      done(
        c,
        c.req.valid('json').ids.forEach((id) => workspace.session.indexer.retry(id)),
      ),
    )
    .post('/:id/prefer', stationParam, (c) => done(c, workspace.sessionIfAny?.indexer.prefer(c.req.valid('param').id)))
    .post(
      '/:id/relink',
      stationParam,
      valid('json', z.object({ path: pathSchema, different: z.boolean() })),
      async (c) => {
        const { session, grants } = workspace;
        const { path, different } = c.req.valid('json');
        const { source } = session.project.catalog.station(c.req.valid('param').id);
        const chosen = sourcePathOf(grants.require(path));
        return c.json(
          await session.inTurn('Relinking', (job) =>
            relink(session.project.catalog, source.id, chosen, different, job),
          ),
        );
      },
    )
    .get('/:id/details', stationParam, (c) => c.json(workspace.project.catalog.details(c.req.valid('param').id)))
    .get('/:id/thumbnail', stationParam, (c) => {
      const thumbnail = workspace.project.catalog.thumbnail(c.req.valid('param').id);
      return thumbnail ? imageReply(thumbnail, 'image/png') : c.notFound();
    });
