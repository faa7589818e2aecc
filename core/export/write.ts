import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import type { Scan } from '../scan/scan.ts';
import { editsOfOptions } from '../operations/masks/filters.ts';
import type { PlannedOutput } from './batch-plan.ts';
import type { ExportTarget } from './common/exporter.ts';
import type { ExportOptions } from './common/options.ts';
import { EXPORTERS } from './exporters.ts';
import type { ExportStation } from './station.ts';

/** The share of an output's progress that filters take. */
const FILTERING = 0.5;

/** The scan that an exporter gets: the station's, after the cleaning options. */
async function prepareScan(station: ExportStation, options: ExportOptions, job: Job): Promise<Scan> {
  let scan = await station.load(job.phase('Cleaning', 0, 0.5), !options.ignoreEdits);
  const filters = editsOfOptions(options);
  if (filters.length > 0) {
    scan = await (await import('../operations/apply.ts')).applyEdits(scan, filters, job.phase('Cleaning', 0.5, 1));
  }
  return options.colorFromPhotos ? (await import('../operations/photo-color/colorize.ts')).colorFromPhotos(scan) : scan;
}

/** Writes one output of a batch into its staging folder. */
export async function writeOutput(output: PlannedOutput<ExportStation>, target: ExportTarget, job: Job): Promise<void> {
  const { stations, kind, options } = output;
  const share = editsOfOptions(options).length > 0 ? FILTERING / stations.length : 0;
  try {
    const exporter = await EXPORTERS[kind]();
    const scans: Scan[] = [];
    for (const [at, station] of stations.entries()) {
      scans.push(await prepareScan(station, options, job.phase('Preparing', at * share, (at + 1) * share)));
    }
    for (const { header } of scans) for (const warning of header.warnings) job.warn(warning);
    await exporter(scans, target, options, job.phase('Writing', stations.length * share, 1));
    job.throwIfCancelled();
  } catch (error) {
    throw locate(error, stations.length === 1 ? { file: stations[0].file, scan: stations[0].name } : {});
  }
}
