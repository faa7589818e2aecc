import { readFileSync } from 'node:fs';
import { withJob, type JobSettings } from '../../core/base/jobs/job.ts';
import { DEGREE, poseGap, relativePose } from '../../core/registration/pure/rigid.ts';
import { register, type Request } from '../../core/registration/register.ts';
import type { Pose } from '../../core/scan/pose.ts';
import { withPose } from '../../core/scan/with-pose.ts';
import { sitePath } from '../support/paths.ts';
import { openScans } from '../support/scans.ts';
import type { KnownStation } from './sites.ts';

export function realSite(name: string): Promise<KnownStation[]> {
  const { poses } = JSON.parse(readFileSync(sitePath(`${name}.json`), 'utf8'));
  return Promise.all(
    Object.entries<number[][]>(poses).map(async ([file, [...rows]]) => ({
      scan: (await openScans(sitePath(`${name}/${file}`)))[0],
      truth: {
        matrix: rows.slice(0, 3).flatMap((row) => row.slice(0, 3)),
        translation: rows.slice(0, 3).map((row) => row[3]),
      } as Pose,
      scene: 0,
    })),
  );
}

/** Ids are places in `site`. */
export function run(
  site: (KnownStation & { locked?: boolean })[],
  request: Request = { mode: 'automatic' },
  { order = [...site.keys()], ...settings }: JobSettings & { order?: number[] } = {},
) {
  return withJob(settings, async (job) => {
    const result = await register(
      order.map((id) => ({ ...site[id], id })),
      request,
      job,
    );
    return { ...result, stations: result.stations.sort((a, b) => a.id - b.id) };
  });
}

export const standing = (
  site: KnownStation[],
  poseOf: (station: KnownStation, at: number) => Pose = ({ truth }) => truth,
) => site.map((station, at) => ({ ...station, scan: withPose(station.scan, poseOf(station, at)) }));

/** How far the second of two poses is off, as seen from the first. */
export function errorOf([a, b]: Pose[], [trueA, trueB]: Pose[]) {
  const { shift, angle } = poseGap(relativePose(a, b), relativePose(trueA, trueB));
  return { millimetres: 1000 * shift, degrees: angle / DEGREE };
}

/** The worst of each station against the first of its group, or against the one before it. */
export function worstError(
  site: KnownStation[],
  found: { pose: Pose; group: number }[],
  against: 'first' | 'previous' = 'first',
) {
  const errors = found.map(({ pose, group }, at) => {
    const base = against === 'first' ? found.findIndex((other) => other.group === group) : Math.max(0, at - 1);
    if (site[base].scene !== site[at].scene) return { millimetres: Infinity, degrees: Infinity };
    return errorOf([found[base].pose, pose], [site[base].truth, site[at].truth]);
  });
  return {
    millimetres: Math.max(...errors.map(({ millimetres }) => millimetres)),
    degrees: Math.max(...errors.map(({ degrees }) => degrees)),
  };
}
