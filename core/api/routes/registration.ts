import { Hono } from 'hono';
import { z } from 'zod';
import { withJob } from '../../base/jobs/job.ts';
import { poseSchema } from '../../operations/schema.ts';
import { isMask } from '../../operations/table.ts';
import { readSurvey } from '../../registration/control-file.ts';
import { sliceOf } from '../../registration/slice.ts';
import { scanOf } from '../../project/index.ts';
import { vectorSchema } from '../../project/measuring/measurement.ts';
import { REGISTRATION_WORK } from '../pure/words.ts';
import { done } from '../reply.ts';
import { idSchema, idsSchema, MAX_LIST, pathBody, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const MAX_PAIRS = 1000;

const placeSchema = z.object({
  ids: idsSchema,
  pairs: z.array(z.object({ from: vectorSchema, to: vectorSchema })).max(MAX_PAIRS),
  against: idSchema.optional(),
});
const decisionSchema = z
  .object({ a: idSchema, b: idSchema, decision: z.enum(['accepted', 'rejected']).nullable() })
  .refine(({ a, b }) => a !== b, 'a link needs two stations');
const surveyedSchema = z.array(z.object({ name: z.string().min(1), position: vectorSchema })).max(MAX_LIST);
const sliceSchema = z.object({ id: idSchema, frame: poseSchema, thickness: z.number().positive() });

export function registrationRoutes(workspace: Workspace) {
  const { grants, notices } = workspace;
  return new Hono()
    .post('/run', valid('json', z.object({ mode: z.enum(['automatic', 'refine', 'check']) })), (c) => {
      const { session } = workspace;
      const { mode } = c.req.valid('json');
      return done(
        c,
        session.inTurn(REGISTRATION_WORK[mode], (job) => session.project.registration.run(mode, job)),
      );
    })
    .post('/place', valid('json', placeSchema), async (c) => {
      const { session } = workspace;
      const { registration, catalog } = session.project;
      const { ids, ...start } = c.req.valid('json');
      await session.inTurn(REGISTRATION_WORK.place, (job) => registration.place(ids, start, job));
      const { links, reasons } = registration.state;
      const name = `“${catalog.station(ids[0]).name}”${ids.length > 1 ? ' with its group' : ''}`;
      if (links.some(({ a, b, joins }) => joins && ids.includes(a) !== ids.includes(b))) {
        notices.add('info', `${name} is placed`);
      } else {
        const reason = ids.map((id) => reasons[id]).find(Boolean) ?? 'it fits no other station there';
        notices.add('warning', `${name} was moved, but has not joined: ${reason}`, [
          'Undo takes it back. If it does stand right, Check measures its links, which you can then accept.',
        ]);
      }
      return done(c, null);
    })
    .post('/square-up', (c) => {
      const { session } = workspace;
      return done(
        c,
        session.inTurn(REGISTRATION_WORK.square, (job) => session.project.registration.squareUp(job)),
      );
    })
    .get('/footprints', (c) => {
      const stations = workspace.sessionIfAny?.project.registration.mapStations ?? [];
      return c.json(Object.fromEntries(stations.map(({ id, footprint }) => [id, footprint])));
    })
    .post('/footprints', (c) => {
      const { session } = workspace;
      return done(
        c,
        session.inTurn(REGISTRATION_WORK.read, (job) => session.project.registration.readFootprints(job)),
      );
    })
    .post('/lock', valid('json', z.object({ ids: idsSchema, locked: z.boolean() })), (c) =>
      done(c, workspace.project.registration.setLocked(c.req.valid('json').ids, c.req.valid('json').locked)),
    )
    .post('/decide', valid('json', decisionSchema), (c) => {
      const { a, b, decision } = c.req.valid('json');
      return done(c, workspace.project.registration.decide(a, b, decision));
    })
    .post('/slice', valid('json', sliceSchema), async (c) => {
      const { id, frame, thickness } = c.req.valid('json');
      const station = workspace.project.catalog.station(id);
      const masked = { ...station, operations: station.operations.filter(isMask) };
      const points = await withJob({ signal: c.req.raw.signal }, async (job) =>
        sliceOf(await scanOf(masked, true, job), frame, thickness, job),
      );
      return c.body(points.buffer as ArrayBuffer, 200, { 'Content-Type': 'application/octet-stream' });
    })
    .post('/read-control', pathBody, async (c) => c.json(await readSurvey(grants.require(c.req.valid('json').path))))
    .post('/surveyed', valid('json', z.object({ surveyed: surveyedSchema })), (c) =>
      done(c, workspace.project.registration.setSurveyed(c.req.valid('json').surveyed)),
    )
    .post('/fit', valid('json', z.object({ level: z.boolean() })), (c) => {
      const { session } = workspace;
      const { registration } = session.project;
      const control = { surveyed: registration.state.surveyed, ...c.req.valid('json') };
      return done(
        c,
        session.report('Fitting to control', async (job) => registration.fitToControl(control, job)),
      );
    })
    .post('/report', pathBody, async (c) => {
      const { path, overwrite } = grants.saveTarget(c.req.valid('json').path, '.html');
      await workspace.project.registration.writeReport(path, overwrite);
      grants.add(path);
      return c.json({ path });
    });
}
