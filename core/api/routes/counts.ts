import { Hono } from 'hono';
import { z } from 'zod';
import { ScanfoldError } from '../../base/errors.ts';
import { isWhole } from '../../operations/evaluate.ts';
import { done } from '../reply.ts';
import { idSchema, idsSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';
import { filterSchema, pyramids } from './views.ts';

const countSchema = z.object({
  station: idSchema,
  /** A filter that is tried on these stations. */
  preview: z.object({ filter: filterSchema, stations: idsSchema }).optional(),
});

const labelOf = (preview: boolean): string => (preview ? 'Trying the filter' : 'Applying edits');

export const countRoutes = (workspace: Workspace) =>
  new Hono()
    .post('/station', valid('json', countSchema), async (c) => {
      const { session } = workspace;
      const { station: id, preview } = c.req.valid('json');
      const {
        folder,
        station: { stamp, source },
      } = session.indexed(id);
      const site = preview
        ? session.project.site.with(preview.filter, [id, ...preview.stations])
        : session.project.site;
      const request = { site, station: site.station(id), preview: preview !== undefined, readable: !source.missing };
      // The others are soon counted, and the status bar would flicker.
      const label = request.station.masks.some((mask) => isWhole(mask, false)) ? labelOf(request.preview) : '';
      try {
        return c.json(await session.activities.run(label, (job) => pyramids.count(folder, stamp ?? '', request, job)));
      } catch (error) {
        const isOfTiles = error instanceof ScanfoldError && error.kind === 'damaged' && error.message.includes(folder);
        if (isOfTiles) session.indexer.rebuild(id);
        throw error;
      }
    })
    .post('/stop', valid('json', z.object({ preview: z.boolean() })), (c) => {
      const { activities } = workspace.session;
      for (const { id, label } of activities.list)
        if (label === labelOf(c.req.valid('json').preview)) activities.cancel(id);
      return done(c, undefined);
    });
