import { Hono } from 'hono';
import { z } from 'zod';
import { done } from '../reply.ts';
import { keySchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const MAX_SETTINGS = 200;
const MAX_SETTING_LENGTH = 20_000;

const settingsSchema = z
  .record(
    keySchema,
    z.unknown().refine((value) => JSON.stringify(value ?? null).length <= MAX_SETTING_LENGTH, 'too long'),
  )
  .refine((settings) => Object.keys(settings).length <= MAX_SETTINGS, 'too many settings');

const byId = valid('json', z.object({ id: keySchema }));

export const windowRoutes = (workspace: Workspace) =>
  new Hono()
    .get('/events', async (c) => {
      await workspace.start();
      const headers = { 'Content-Type': 'application/x-ndjson', 'Cache-Control': 'no-store' };
      return c.body(
        workspace.feed.stream(() => workspace.state()),
        200,
        headers,
      );
    })
    .get('/settings', (c) => c.json(workspace.preferences.get('settings')))
    .post('/settings', valid('json', settingsSchema), (c) =>
      done(c, workspace.preferences.set({ settings: c.req.valid('json') })),
    )
    .post('/dismiss', byId, (c) => done(c, workspace.notices.dismiss(c.req.valid('json').id)))
    .post('/cancel', byId, (c) => done(c, workspace.session.cancel(c.req.valid('json').id)));
