import { Hono } from 'hono';
import { z } from 'zod';
import { withinLimits } from '../../operations/table.ts';
import { regridStations } from '../../project/regridding.ts';
import { counted } from '../pure/words.ts';
import { done } from '../reply.ts';
import { idsSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const regridSchema = z
  .strictObject({
    type: z.literal('regrid'),
    viewpoint: z.array(z.number()).optional(),
    angularStep: z.number().optional(),
  })
  .refine(withinLimits);

export const gridRoutes = (workspace: Workspace) =>
  new Hono().post(
    '/recover',
    valid('json', z.object({ ids: idsSchema, regrid: regridSchema.nullable() })),
    async (c) => {
      const { session, notices } = workspace;
      const { ids, regrid } = c.req.valid('json');
      session.project.requireWritable();
      // Indexing gives each station its warnings.
      const { refusals, notes } = await session.activities.run(
        'Recovering grids',
        (job) => regridStations(session.project, ids, regrid, job),
        () => undefined,
      );
      if (refusals.length > 0) notices.add('error', `${counted(refusals.length, 'station')} got no grid`, refusals);
      if (notes.length > 0) notices.add('info', notes[0], notes.slice(1));
      return done(c, null);
    },
  );
