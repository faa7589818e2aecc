import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { Project } from '../../core/project/index.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { tempFolder } from '../support/scans.ts';

export const writeScan = (path: string, stations = 1, columns = 24) =>
  withJob({}, (job) => writeSample(path, { columns, rows: 10, stations }, true, job));

export const add = (project: Project, ...paths: string[]) => withJob({}, (job) => project.add(paths, job));

export const check = (project: Project) => withJob({}, (job) => project.checkSources(job));

export const names = (project: Project) => project.stations.map(({ name }) => name);

/** Closes it when the test ends, unless the test has. */
export async function kept(opening: Promise<Project>) {
  const project = await opening;
  onTestFinished(() => project.close());
  return project;
}

/** `site/job.scanfold`, with the two stations of `site/scans/hall.e57`. */
export async function smallProject() {
  const root = tempFolder();
  const source = await writeScan(join(root, 'site', 'scans', 'hall.e57'), 2);
  const project = await kept(Project.create(join(root, 'site', 'job')));
  await add(project, source);
  return { root, source, project };
}
