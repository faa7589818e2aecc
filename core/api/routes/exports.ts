import { Hono } from 'hono';
import { z } from 'zod';
import { MAX_TAG_LENGTH } from '../../project/pure/station.ts';
import { batchRequestSchema, batchSpecSchema } from '../batch-request.ts';
import { done } from '../reply.ts';
import { keySchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const presetSchema = batchSpecSchema.extend({
  name: z.string().trim().pipe(keySchema),
  tag: z.string().max(MAX_TAG_LENGTH).nullable(),
});

/** A batch, or one of its outputs. */
const target = valid('json', z.object({ batch: keySchema, item: z.int().nonnegative().optional() }));

export function exportRoutes(workspace: Workspace) {
  const { queue, grants } = workspace;
  return new Hono()
    .post('/start', valid('json', batchRequestSchema), async (c) => {
      const request = c.req.valid('json');
      const folder = grants.require(request.folder);
      await workspace.session.checkSources();
      return c.json({ batch: queue.start(workspace.project, { ...request, folder }) });
    })
    .post('/resume', target, async (c) => {
      await workspace.session.checkSources();
      // The user chose this folder when the batch began.
      return done(c, grants.add(queue.resume(workspace.project, c.req.valid('json').batch)));
    })
    .post('/cancel', target, (c) => done(c, queue.cancel(c.req.valid('json').batch, c.req.valid('json').item)))
    .post('/retry', target, (c) => done(c, queue.retry(c.req.valid('json').batch, c.req.valid('json').item)))
    .post('/clear', target, (c) => done(c, queue.clear(c.req.valid('json').batch)))
    .post('/save-preset', valid('json', presetSchema), (c) =>
      done(c, workspace.project.presets.save(c.req.valid('json'))),
    )
    .post('/remove-preset', valid('json', z.object({ name: keySchema })), (c) =>
      done(c, workspace.project.presets.remove(c.req.valid('json').name)),
    );
}
