import { existsSync, statSync } from 'node:fs';
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { cancelled, located, usage } from '../base/errors.ts';
import { withJob, type Job } from '../base/jobs/job.ts';
import { MAX_TEXT_BYTES } from '../base/options.ts';
import { stackWarnings } from '../scan/image-edits.ts';
import type { Scan as CoreScan } from '../scan/scan.ts';
import { openInputs } from '../formats/inputs.ts';
import { diffScanSets, type Compared } from '../operations/diff/diff.ts';
import type { Difference } from '../operations/diff/difference.ts';
import { ExportBatch } from '../export/batch.ts';
import { planBatch } from '../export/batch-plan.ts';
import { registerStations } from '../export/registered.ts';
import { stationOfScan, type ExportStation } from '../export/station.ts';
import { isProjectPath } from '../project/folder.ts';
import { scanOfContent } from './create.ts';
import { publicScan, settingsOf, sourcesBehind } from './scan.ts';
import { scanOf, sourcesOf, type Source } from './source.ts';
import type { ExportRequest, OpenOptions, RegisteredScans, RunOptions, Scan, ScanContent } from './types.ts';

/** The share of an export's progress that registering takes. */
const REGISTERING = 0.5;

async function openFiles(path: string, { columns, allFormats }: OpenOptions, job: Job): Promise<Source[]> {
  const scans: CoreScan[] = [];
  for await (const input of openInputs([path], job, undefined, { columns, allFormats })) {
    if ('file' in input) {
      for (const warning of [...input.file.warnings, ...input.file.scans.flatMap(stackWarnings)])
        input.job.warn(warning);
      scans.push(...input.file.scans);
    } else if (!input.empty) throw input.error;
  }
  return sourcesOf(scans.map(stationOfScan), job);
}

async function openProject(path: string, job: Job): Promise<Source[]> {
  const project = await (await import('../project/project.ts')).Project.open(path, { readOnly: true });
  try {
    await project.checkSources(job.phase('Reading', 0, 0));
    const protect = project.sourcePaths;
    return (await sourcesOf(project.exportStations(), job)).map((source) => ({ ...source, protect }));
  } finally {
    project.close();
  }
}

/** The scans of a file, of an image stack, of all those below a folder, or of a project. */
export function openScans(path: string, options: OpenOptions = {}): Promise<Scan[]> {
  return withJob(settingsOf(options), async (job) =>
    (await (isProjectPath(path) ? openProject(path, job) : openFiles(path, options, job))).map(publicScan),
  );
}

/** A scan over copies of these arrays. A record whose x, y or z is NaN is a miss. */
export function createScan(content: ScanContent): Scan {
  const known = scanOfContent(content);
  const { name, records } = known.header;
  const station = { name, records, file: '', revision: randomUUID(), load: () => Promise.resolve(known) };
  return publicScan({ station, known });
}

/** The same scans at the poses that their points give. Each group keeps the frame of its first scan. */
export function registerScans(scans: readonly Scan[], options: RunOptions = {}): Promise<RegisteredScans> {
  return withJob(settingsOf(options), async (job) => {
    const given = sourcesBehind(scans);
    const { stations, links } = await registerStations(
      given.map(({ station }) => station),
      undefined,
      job,
    );
    const sources = await sourcesOf(stations, job.phase('Reading', 1, 1));
    return Object.assign(
      sources.map((source, at) => publicScan({ ...source, protect: given[at].protect })),
      {
        groups: stations.map(({ group }) => group),
        links: links.map(({ a, b, overlap, rms, within6mm, strength, seenThrough, quality, joins }) => ({
          ...{ from: stations[a].name, to: stations[b].name, stations: [a, b] as [number, number] },
          ...{ overlap, rms, within6mm, strength, seenThrough, quality, joins },
        })),
      },
    );
  });
}

function stationsNamed(names: string | readonly string[], stations: ExportStation[]): ExportStation[] {
  const wanted = [names].flat();
  const absent = wanted.find((name) => !stations.some((station) => station.name === name));
  if (absent !== undefined) throw usage(`there is no station named "${absent}"`);
  return stations.filter(({ name }) => wanted.includes(name));
}

/** The command takes a path, and a program may have the text itself. */
const crsText = async (crs?: string): Promise<string | undefined> =>
  crs && existsSync(crs) && statSync(crs).isFile() && statSync(crs).size <= MAX_TEXT_BYTES
    ? readFile(crs, 'utf8')
    : crs;

/** Writes one output a scan, and returns the paths. If one fails, the others finish before the promise rejects. */
export async function exportScans(scans: Scan | readonly Scan[], request: ExportRequest): Promise<string[]> {
  const { to, out, pattern, overwrite, station, register, signal, onProgress, onWarning, ...flags } = request;
  const sources = sourcesBehind(scans);
  const all = sources.map((source) => source.station);
  const projects = new Set(all.map(({ annotations }) => annotations?.name));
  const spec = {
    outputs: [{ kind: to, options: { ...flags, crs: await crsText(flags.crs) } }],
    project: projects.size === 1 ? all[0].annotations?.name : undefined,
    protect: [...new Set([...all.map(({ file }) => file), ...sources.flatMap(({ protect = [] }) => protect)])],
    ...{ pattern, folder: out, overwrite },
  };
  // Wrong usage is refused before any work.
  planBatch([], spec);
  if (typeof out !== 'string') throw usage('out must be the folder to write into');
  const named = station === undefined ? all : stationsNamed(station, all);
  const before = register ? REGISTERING : 0;
  const { stations } = register
    ? await withJob(settingsOf(request), (job) => registerStations(named, flags.units, job.phase('Reading', 0, before)))
    : { stations: named };
  const others = register ? [] : all.filter((each) => !named.includes(each));
  const batch: ExportBatch = new ExportBatch(stations, { ...spec, others }, ({ state, stage, station, warnings }) => {
    onProgress?.({ stage, fraction: before + (1 - before) * batch.fraction });
    if (state === 'done') for (const warning of warnings) onWarning?.(located(warning, { scan: station }));
  });
  const stop = (): void => batch.cancel();
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  await batch.run().finally(() => signal?.removeEventListener('abort', stop));
  const unfinished = batch.items.find((item) => item.state !== 'done');
  if (unfinished) throw batch.failureOf(unfinished.id) ?? cancelled();
  return batch.items.flatMap((item) => item.files);
}

/** Every way in which two scans, or two lists of them, differ. An empty result means the same records and metadata. */
export function diffScans(
  a: Scan | readonly Scan[],
  b: Scan | readonly Scan[],
  options: RunOptions = {},
): Promise<Difference[]> {
  return withJob(settingsOf(options), async (job) => {
    const compared = async (side: typeof a): Promise<Compared> => {
      const scans = [];
      for (const source of sourcesBehind(side)) scans.push(await scanOf(source, job.phase('Cleaning', 0, 0)));
      return { scans, photos: [] };
    };
    return diffScanSets(await compared(a), await compared(b), job);
  });
}
