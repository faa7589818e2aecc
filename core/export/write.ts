import { rename } from 'node:fs/promises';
import { basename, dirname, join, parse } from 'node:path';
import { locate } from '../base/errors.ts';
import { checkTarget, withStaging, type StagingRules } from '../base/io/staging.ts';
import type { Job } from '../base/jobs/job.ts';
import { isMask, operationsOf } from '../operations/table.ts';
import { warnIfUnregistered } from '../registration/unregistered.ts';
import type { PlannedOutput } from './batch-plan.ts';
import { cleanedScans, type Surroundings } from './cleaning.ts';
import type { ExportTarget } from './common/exporter.ts';
import { cleaningOf, EXPORT_KINDS, resolveOptions, type OutputSpec } from './kinds.ts';
import { annotationsOf, type ExportStation } from './station.ts';

/** The share of an output's progress that filters take. */
const FILTERING = 0.5;

/** Writes one output into its staging folder. */
export async function writeOutput(
  { stations, kind, options }: Pick<PlannedOutput<ExportStation>, 'stations' | 'kind' | 'options'>,
  target: ExportTarget,
  job: Job,
  around: Surroundings = { stations },
): Promise<void> {
  const cleaning = cleaningOf(kind, options);
  if (cleaning.spacing !== options.spacing)
    job.note('the points are not thinned, since that would only tear the faces');
  const share = operationsOf(cleaning).some(isMask) ? FILTERING : 0;
  try {
    const exporter = await EXPORT_KINDS[kind].load();
    const scans = await cleanedScans(stations, cleaning, around, job.phase('Cleaning', 0, share));
    for (const { header } of scans) for (const warning of header.warnings) job.warn(warning);
    await warnIfUnregistered(
      scans,
      stations.map(({ group }) => group),
      job.phase('Writing', 0, 0),
    );
    await exporter(
      scans,
      { ...target, notes: stations.map(({ notes }) => notes), annotations: annotationsOf(stations, target.stem) },
      options,
      job.phase('Writing', share, 1),
    );
    job.throwIfCancelled();
  } catch (error) {
    throw locate(error, stations.length === 1 ? { file: stations[0].file, scan: stations[0].name } : {});
  }
}

/** One output under a name that the user chose, with the kind's extension in any case. Returns its files. */
export async function writeOutputAs(
  path: string,
  stations: ExportStation[],
  output: OutputSpec,
  rules: StagingRules,
  job: Job,
): Promise<string[]> {
  const { name: stem, ext } = parse(path);
  checkTarget(path, rules);
  return withStaging(dirname(path), rules, async (folder) => {
    await writeOutput({ stations, kind: output.kind, options: resolveOptions(output) }, { folder, stem }, job);
    await rename(join(folder, stem + ext.toLowerCase()), join(folder, basename(path)));
  });
}
