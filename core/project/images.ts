// "Edit as images": a station goes out as a stack, and comes back as a new version.
import { createHash } from 'node:crypto';
import { cp, mkdir, mkdtemp, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { ScanfoldError } from '../base/errors.ts';
import { SourceGuard } from '../base/io/source-guard.ts';
import { removeFolder } from '../base/io/temporary.ts';
import type { Job } from '../base/jobs/job.ts';
import { safeStem, VERSIONS_FOLDER } from '../base/names.ts';
import { describeEdits, listEdits } from '../scan/image-edits.ts';
import type { Scan } from '../scan/scan.ts';
import { statisticsOf } from '../scan/scan-statistics.ts';
import { openScanFile } from '../formats/open.ts';
import { STACK_EXTENSION, STACK_MANIFEST } from '../formats/table.ts';
import { isMask, type Operation } from '../operations/table.ts';
import { writeOutputAs } from '../export/write.ts';
import { haveSameBytes, identify } from './fingerprint.ts';
import { IMAGES_FOLDER } from './folder.ts';
import type { Project } from './project.ts';
import { exportStationOf, unmoved } from './scans.ts';

const folderOf = (project: Project, id: number): string => join(project.folder, IMAGES_FOLDER, String(id));

/** Lies beside a working stack, and says what went into it. */
const WRITTEN_FILE = 'written.json';
const writtenSchema = z.object({ operations: z.array(z.unknown()), manifest: z.string() });

const hashOfManifest = async (stack: string): Promise<string> =>
  createHash('sha256')
    .update(await readFile(join(stack, STACK_MANIFEST)))
    .digest('hex');

/** Null for a stack of version 0.1, which kept no such record. */
const writtenInto = (stack: string): Promise<z.infer<typeof writtenSchema> | null> =>
  readFile(join(dirname(stack), WRITTEN_FILE), 'utf8')
    .then((text) => writtenSchema.parse(JSON.parse(text)))
    .catch(() => null);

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
  await writeOutputAs(
    path,
    [exportStationOf(unmoved(station), project.site)],
    { kind: 'stack', options: {} },
    rules,
    job,
  );
  if (earlier && earlier.toLowerCase() !== path.toLowerCase()) await removeFolder(earlier);
  const written = { operations: station.operations, manifest: await hashOfManifest(path) };
  await writeFile(join(dirname(path), WRITTEN_FILE), JSON.stringify(written));
  return path;
}

/** What loading a working stack would do. */
export interface Review {
  /** Empty where there is nothing to load. */
  changes: string[];
  warnings: string[];
  /** The station's edits that the images do not hold yet. */
  kept: Operation[];
}

async function review(project: Project, id: number, job: Job): Promise<Review & { working: string; scan: Scan }> {
  const { name, operations, source } = project.catalog.station(id);
  const working = await workingStackOf(project, id);
  if (!working) throw new ScanfoldError('usage', 'write the images first', { scan: name });
  const [scan] = (await openScanFile(working, job)).scans;
  const { edits, header } = scan;
  const warnings = header.warnings.filter((warning) => !edits || warning !== describeEdits(edits));
  const written = await writtenInto(working);
  const changes = edits ? listEdits(edits) : [];
  // The stack's own checksum leaves out names, ranges and metadata.
  if (written && !edits?.others.includes(STACK_MANIFEST) && written.manifest !== (await hashOfManifest(working))) {
    changes.unshift(`${STACK_MANIFEST} changed`);
  }
  const isLoaded =
    changes.length > 0 &&
    source.format === 'stack' &&
    !source.missing &&
    (await haveSameBytes(working, source.path, job));
  if (isLoaded) return { working, scan, changes: [], warnings, kept: [] };

  const baked = [...(written?.operations ?? [])];
  const later = operations.filter((operation) => {
    const at = baked.findIndex((other) => isDeepStrictEqual(other, operation));
    if (at >= 0) baked.splice(at, 1);
    return at < 0;
  });
  const repainted = edits?.images.some(({ file }) => /(^|\/)(color|red|green|blue)\./i.test(file));
  const kept = later.filter((operation) => isMask(operation) || !repainted);
  if (changes.length > 0 && written && kept.length < later.length) {
    warnings.push('the colour from photos is left out, since it would cover the colours of the images');
  }
  if (changes.length > 0 && later.some(({ type }) => type === 'restore')) {
    warnings.push('points that were hidden when the images were written are not in them, and cannot be restored there');
  }
  return { working, scan, changes, warnings, kept };
}

export async function reviewWorkingStack(project: Project, id: number, job: Job): Promise<Review> {
  const { changes, warnings, kept } = await review(project, id, job);
  return { changes, warnings, kept };
}

/**
 * Makes a copy of the working stack the station's current version, so that further painting cannot change it.
 * False where nothing has changed, which makes no version.
 */
export async function loadWorkingStack(project: Project, id: number, job: Job): Promise<boolean> {
  const { catalog } = project;
  const { versions } = catalog.station(id);
  const { working, scan, changes, kept } = await review(project, id, job.phase('Checking', 0, 0.4));
  if (changes.length === 0) return false;
  // Reading it all finds a damaged image now, under the name by which the user knows it.
  await statisticsOf(scan, job.phase('Checking', 0.4, 0.8));
  await mkdir(join(project.folder, VERSIONS_FOLDER), { recursive: true });
  const path = join(await mkdtemp(join(project.folder, VERSIONS_FOLDER, `${id}-`)), basename(working));
  let version: number;
  try {
    await cp(working, path, { recursive: true, dereference: true });
    const [file, identity] = await Promise.all([openScanFile(path, job), identify(path, job)]);
    version = catalog.commit(() => {
      const added = catalog.addVersion(
        id,
        `Images ${versions.length}`,
        catalog.addSource(path, identity, file),
        file,
        0,
      );
      catalog.setOperations({ ...catalog.station(id), version: added }, kept);
      return added;
    });
  } catch (error) {
    await removeFolder(dirname(path));
    throw error;
  }
  project.setVersion(id, version);
  return true;
}
