// "Edit as images": a station goes out as a stack, and comes back as a new version.
import { cp, mkdir, mkdtemp, readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ScanfoldError } from '../base/errors.ts';
import { SourceGuard } from '../base/io/source-guard.ts';
import { removeFolder } from '../base/io/temporary.ts';
import type { Job } from '../base/jobs/job.ts';
import { safeStem } from '../base/names.ts';
import { statisticsOf } from '../scan/scan-statistics.ts';
import { openScanFile } from '../formats/open.ts';
import { STACK_EXTENSION } from '../formats/table.ts';
import { writeOutputAs } from '../export/write.ts';
import { identify } from './fingerprint.ts';
import { IMAGES_FOLDER, VERSIONS_FOLDER } from './folder.ts';
import type { Project } from './project.ts';
import { exportStationOf, unmoved } from './scans.ts';

const folderOf = (project: Project, id: number): string => join(project.folder, IMAGES_FOLDER, String(id));

/** The stack that was written for a station, under whatever name the station had then. */
export async function workingStackOf(project: Project, id: number): Promise<string | null> {
  const names = await readdir(folderOf(project, id)).catch(() => []);
  const name = names.find((candidate) => candidate.endsWith(STACK_EXTENSION));
  return name ? join(folderOf(project, id), name) : null;
}

/** Writes the station with its edits and at its file's pose, in place of its earlier working stack. */
export async function writeWorkingStack(project: Project, id: number, job: Job): Promise<string> {
  const station = project.catalog.station(id);
  const earlier = await workingStackOf(project, id);
  const rules = { sources: new SourceGuard(project.sourcePaths), mayReplace: () => true };
  if (earlier) rules.sources.check(earlier);
  const path = join(folderOf(project, id), safeStem(station.name) + STACK_EXTENSION);
  await writeOutputAs(path, [exportStationOf(unmoved(station))], { kind: 'stack', options: {} }, rules, job);
  if (earlier && earlier.toLowerCase() !== path.toLowerCase()) await removeFolder(earlier);
  return path;
}

/** Makes a copy of the working stack the station's current version, so that further painting cannot change it. */
export async function loadWorkingStack(project: Project, id: number, job: Job): Promise<void> {
  const { catalog } = project;
  const { name, versions } = catalog.station(id);
  const working = await workingStackOf(project, id);
  if (!working) throw new ScanfoldError('usage', 'write the images first', { scan: name });
  // Reading it all finds a resized or damaged image now, under the name by which the user knows it.
  await statisticsOf((await openScanFile(working, job)).scans[0], job.phase('Checking', 0, 0.8));
  await mkdir(join(project.folder, VERSIONS_FOLDER), { recursive: true });
  const path = join(await mkdtemp(join(project.folder, VERSIONS_FOLDER, `${id}-`)), basename(working));
  let version: number;
  try {
    await cp(working, path, { recursive: true, dereference: true });
    const [file, identity] = await Promise.all([openScanFile(path, job), identify(path, job)]);
    version = catalog.commit(() =>
      catalog.addVersion(id, `Images ${versions.length}`, catalog.addSource(path, identity, file), file, 0),
    );
  } catch (error) {
    await removeFolder(dirname(path));
    throw error;
  }
  project.setVersion(id, version);
}
