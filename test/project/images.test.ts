import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import type { Operation } from '../../core/operations/table.ts';
import { loadWorkingStack, reviewWorkingStack, writeWorkingStack } from '../../core/project/images.ts';
import { scanOf } from '../../core/project/scans.ts';
import { statisticsOf } from '../../core/scan/scan-statistics.ts';
import { smallProject } from './support.ts';

const FAR: Operation = { type: 'range', max: 1000 };
const NEAR: Operation = { type: 'range', max: 3 };

async function withImages(...operations: Operation[]) {
  const { project } = await smallProject();
  const station = () => project.catalog.station(1);
  const clean = (...more: Operation[]) =>
    project.setOperations('edit', [{ id: 1, operations: [...station().operations, ...more] }]);
  clean(...operations);
  const stack = await withJob({}, (job) => writeWorkingStack(project, 1, job));
  return {
    project,
    stack,
    station,
    clean,
    review: () => withJob({}, (job) => reviewWorkingStack(project, 1, job)),
    load: () => withJob({}, (job) => loadWorkingStack(project, 1, job)),
    points: () => withJob({}, async (job) => (await statisticsOf(await scanOf(station(), true, job), job)).points),
    paint(file: string, channels: 1 | 3, from: number) {
      const pixels = new Uint8Array(240 * channels).fill(255, from * channels);
      writeFileSync(join(stack, file), encodePng({ width: 24, height: 10, channels, depth: 8 }, pixels));
    },
  };
}

test('images that have not changed make no version, nor do those that are already loaded', async () => {
  const { stack, station, review, load, paint } = await withImages(NEAR);
  copyFileSync(join(stack, 'color.png'), join(stack, 'color.jpg'));
  expect(await review()).toEqual({ changes: [], warnings: [expect.stringMatching(/^color.jpg is ignored/)], kept: [] });
  expect([await load(), station().versions.length]).toEqual([false, 1]);
  paint('color.png', 3, 0);
  expect([await load(), await load(), station().versions.length]).toEqual([true, false, 2]);
  expect(station().warnings).toEqual([expect.stringMatching(/^color.jpg is ignored/)]);
});

test('a change to what stack.json says of the scan counts', async () => {
  const { stack, review } = await withImages();
  const manifest = join(stack, 'stack.json');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('Simulated scanner', 'Another'));
  expect((await review()).changes).toEqual(['stack.json changed']);
});

test('cleaning that was done after the images were written is kept, load after load', async () => {
  const { project, station, clean, review, load, points, paint } = await withImages(FAR);
  const all = await points();
  clean(NEAR);
  const near = await points();
  expect(near).toBeLessThan(all);
  paint('color.png', 3, 0);
  await load();
  expect([station().source.format, station().operations, await points()]).toEqual(['stack', [NEAR], near]);

  const later: Operation = { type: 'range', min: 1 };
  clean(later);
  paint('mask.png', 1, 24);
  expect(await review()).toMatchObject({
    changes: ['mask.png changed in 24 cells', expect.stringMatching(/^color.png/), '24 points removed'],
    kept: [NEAR, later],
  });
  await load();
  expect(station().operations).toEqual([NEAR, later]);
  project.setVersion(1, station().versions[0].id);
  expect(station().operations).toEqual([FAR, NEAR]);
});

test('all cleaning is kept where nothing says what went into the images', async () => {
  const { stack, station, clean, load, paint } = await withImages(FAR);
  rmSync(join(stack, '..', 'written.json'));
  clean(NEAR);
  paint('mask.png', 1, 24);
  await load();
  expect(station().operations).toEqual([FAR, NEAR]);
});
