// What an output's own operations do to its stations.
import type { Job } from '../base/jobs/job.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { applyOperations } from '../operations/apply.ts';
import type { WholeMasks } from '../operations/clean.ts';
import type { SiteMemory } from '../operations/site.ts';
import { operationsOf, type Operation } from '../operations/table.ts';
import type { ExportOptions } from './common/options.ts';
import type { ExportStation } from './station.ts';

/** Stations that tell each other's passers-by, and what the outputs of a batch have learnt of them. */
export interface Surroundings {
  stations: readonly ExportStation[];
  memory?: SiteMemory;
}

/** The others count as they were measured, since an edit does not change what a scanner saw. */
const wholeMasksOf =
  (station: ExportStation, around: Surroundings, operations: Operation[]): WholeMasks =>
  async (mask, scan, job) => {
    const { Site, SiteMemory } = await import('../operations/site.ts');
    const units = operations.filter(({ type }) => type === 'units');
    const members = around.stations.map((each, id) => ({
      ...{ id, name: each.name, content: JSON.stringify([id, units]), place: '', masks: [] },
      scan: async (job: Job) => applyOperations(await each.load(job, false), units, job),
    }));
    const site = new Site(members, (around.memory ??= new SiteMemory()));
    return site.wholeMasksAt(members[around.stations.indexOf(station)])(mask, scan, job);
  };

/** Operations apply to each station as its project shows it. Thinning comes last, and takes the stations together. */
export async function cleanedScans(
  stations: readonly ExportStation[],
  options: ExportOptions,
  around: Surroundings,
  job: Job,
): Promise<Scan[]> {
  const { spacing } = options;
  const operations = operationsOf(options).filter(({ type }) => type !== 'thin');
  const share = (spacing === undefined ? 1 : 0.4) / stations.length;
  const scans: Scan[] = [];
  for (const [at, station] of stations.entries()) {
    const half = (from: number): Job => job.phase('Cleaning', (at + from) * share, (at + from + 0.5) * share);
    const scan = await station.load(half(0), !options.ignoreEdits);
    const own = stations.length > 1 ? half(0.5).about(placeOf(scan)) : half(0.5);
    scans.push(await applyOperations(scan, operations, own, wholeMasksOf(station, around, operations)));
  }
  if (spacing === undefined) return scans;
  const [{ thinnedRecords }, { withoutMasked }] = await Promise.all([
    import('../operations/thin/thin.ts'),
    import('../operations/clean.ts'),
  ]);
  const thinned = await thinnedRecords(
    scans.map((scan) => ({ scan })),
    spacing,
    job.phase('Thinning', 0.4, 0.9),
  );
  for (const [at, scan] of scans.entries())
    scans[at] = await withoutMasked(scan, thinned[at], job.phase('Thinning', 0.9, 0.9));
  return scans;
}
