// Stations at other poses than their own, which are saved nowhere.
import type { Job } from '../base/jobs/job.ts';
import type { Scan } from '../scan/scan.ts';
import type { Unit } from '../scan/units.ts';
import { withPose } from '../scan/with-pose.ts';
import { applyOperations } from '../operations/apply.ts';
import type { Link } from '../registration/pure/links.ts';
import { groupWarnings } from '../registration/unregistered.ts';
import type { ExportStation } from './station.ts';

/** A station whose scans pass through `change`, of which `revision` says all that its result depends on. */
export function changedStation(
  station: ExportStation,
  revision: string,
  change: (scan: Scan, job: Job, withEdits: boolean) => Scan | Promise<Scan>,
): ExportStation {
  return {
    ...station,
    revision: `${station.revision} ${revision}`,
    load: async (job, withEdits) => change(await station.load(job.phase('Reading', 0, 0), withEdits), job, withEdits),
  };
}

/** A project's measurements would stay behind. */
export const withoutMeasurements = (station: ExportStation): ExportStation => ({
  ...station,
  annotations: station.annotations && { ...station.annotations, measurements: [] },
});

/** The same stations, in metres and at the poses that their points give. Links name them by their places. */
export async function registerStations(
  stations: readonly ExportStation[],
  unit: Unit | undefined,
  job: Job,
): Promise<{ stations: (ExportStation & { group: number })[]; links: Link[] }> {
  const inMetres = (scan: Scan, job: Job): Promise<Scan> =>
    applyOperations(scan, unit ? [{ type: 'units', unit }] : [], job);
  const inputs = [];
  for (const [id, station] of stations.entries())
    inputs.push({ id, scan: await inMetres(await station.load(job.phase('Reading', 0, 0), true), job) });
  const { register } = await import('../registration/register.ts');
  const { stations: placed, links } = await register(inputs, { mode: 'automatic' }, job);
  for (const warning of groupWarnings(placed.map((each) => ({ ...each, name: stations[each.id].name }))))
    job.warn(warning);
  const moved = placed.map(({ id, pose, group }) => {
    const move = async (scan: Scan, job: Job): Promise<Scan> => withPose(await inMetres(scan, job), pose);
    return { ...changedStation(withoutMeasurements(stations[id]), JSON.stringify(pose), move), group };
  });
  return { stations: moved, links };
}
