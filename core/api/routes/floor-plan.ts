import { Hono } from 'hono';
import { z } from 'zod';
import { SourceGuard } from '../../base/io/source-guard.ts';
import type { Scan } from '../../scan/scan.ts';
import { operationsOf } from '../../operations/table.ts';
import { cleanedScans } from '../../export/cleaning.ts';
import { cleaningOf, resolveOptions } from '../../export/kinds.ts';
import { frameOf } from '../../export/projection/frame.ts';
import { annotationsOf } from '../../export/station.ts';
import { writeOutputAs } from '../../export/write.ts';
import { optionsSchema } from '../batch-request.ts';
import { PREVIEWING } from '../../export/plan/pure/drawing.ts';
import { idsSchema, pathSchema, valid } from '../validate.ts';
import type { Workspace } from '../workspace.ts';

const previewSchema = z.object({ stations: idsSchema, options: optionsSchema });

export function floorPlanRoutes(workspace: Workspace) {
  /** The stations of the last preview, since giving them grids takes longer than cutting them. */
  let prepared: { key: string; scans: Scan[] } | undefined;

  return new Hono()
    .post('/preview', valid('json', previewSchema), async (c) => {
      const { activities, project } = workspace.session;
      const request = c.req.valid('json');
      const options = resolveOptions({ kind: 'plan', options: request.options });
      const cleaning = cleaningOf('plan', options);
      const stations = request.stations.map((id) => project.exportStation(id));
      const key = JSON.stringify([
        stations.map(({ name, file, revision }) => [name, file, revision]),
        operationsOf(cleaning),
        options.ignoreEdits,
      ]);
      const [{ drawSection }, { gridded }] = await Promise.all([
        import('../../export/plan/section.ts'),
        import('../../export/projection/pieces.ts'),
      ]);
      for (const { id, label } of activities.list) if (label === PREVIEWING) activities.cancel(id);
      const drawing = await activities.run(PREVIEWING, async (job) => {
        if (prepared?.key !== key) {
          const scans: Scan[] = [];
          for (const [at, scan] of (
            await cleanedScans(stations, cleaning, { stations }, job.phase('Cleaning', 0, 0.1))
          ).entries())
            scans.push(
              await gridded(
                scan,
                job.phase('Preparing', 0.1 + (0.2 * at) / stations.length, 0.1 + (0.2 * (at + 1)) / stations.length),
              ),
            );
          prepared = { key, scans };
        }
        const { scans } = prepared;
        return drawSection(
          scans,
          annotationsOf(stations, project.name),
          frameOf(options),
          options,
          job.phase('Cutting', 0.3, 1),
        );
      });
      return c.json(drawing);
    })
    .post('/', valid('json', previewSchema.extend({ path: pathSchema })), async (c) => {
      const { session, grants } = workspace;
      const request = c.req.valid('json');
      const output = { kind: 'plan', options: request.options } as const;
      const { path, overwrite } = grants.saveTarget(request.path, `.${resolveOptions(output).format}`);
      const rules = { sources: new SourceGuard(workspace.sourcePaths), mayReplace: () => overwrite };
      const stations = request.stations.map((id) => session.project.exportStation(id));
      const files = await session.report('Drawing the floor plan', (job) =>
        writeOutputAs(path, stations, output, rules, job),
      );
      for (const file of files) grants.add(file);
      return c.json({ path });
    });
}
