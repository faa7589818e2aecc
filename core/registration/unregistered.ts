import type { Job } from '../base/jobs/job.ts';
import type { TaskContext } from '../base/jobs/task.ts';
import { partMemory, partsOf, withPart } from '../scan/parts.ts';
import { pointFields, pointsOf } from '../scan/points.ts';
import { applyPose } from '../scan/pose.ts';
import type { Part, Scan } from '../scan/scan.ts';
import { viewpointOf } from '../scan/viewpoint-search/search.ts';
import { isAtOrigin } from './pure/links.ts';

const WITHIN_SIGHT = 100;

export const comesNearOrigin = (part: Part, context: TaskContext): Promise<boolean> =>
  withPart(part, pointFields(part.fields), context, (batch) => {
    const { x, y, z, valid } = pointsOf(part.fields, batch);
    return valid.some((isPoint, i) => isPoint && x[i] ** 2 + y[i] ** 2 + z[i] ** 2 < WITHIN_SIGHT ** 2);
  });

/** A station whose points are stored in site coordinates has no pose either, and nor has a tile of a survey. */
async function isRaw(scan: Scan, job: Job): Promise<boolean> {
  const { pose, grid } = scan.header;
  if (!isAtOrigin(applyPose(pose, (await viewpointOf(scan, job)).position))) return false;
  const parts = await partsOf(scan, job);
  return parts.length > 0 && (grid !== null || job.run('registration.comesNearOrigin', parts[0], partMemory(parts)));
}

/** For stations that go into one output. `groups` are those of a registration, where there has been one. */
export async function warnIfUnregistered(
  scans: readonly Scan[],
  groups: readonly (number | undefined)[],
  job: Job,
): Promise<void> {
  const { size } = new Set(groups.filter((group) => group !== undefined));
  if (size > 1) return job.warn(`the stations form ${size} groups that are not registered to each other`);
  const unposed = scans.filter(({ header }) => isAtOrigin(header.pose.translation));
  if (unposed.length < 2 || !groups.includes(undefined)) return;
  let raw = 0;
  for (const scan of unposed) if (await isRaw(scan, job)) raw++;
  if (raw > 1)
    job.warn(`${raw} stations share one place, so they seem not to be registered; "export --register" places them`);
}

/** Why stations stay apart. Those of one group that are apart for one reason share a line. */
export function groupWarnings(stations: readonly { name: string; group: number; reason?: string }[]): string[] {
  const count = Math.max(0, ...stations.map(({ group }) => group));
  if (count < 2) return [];
  const apart = stations.filter(({ reason }) => reason).sort((a, b) => a.group - b.group);
  const lines = apart.map(({ group, reason }) => {
    const alike = stations.filter((other) => other.group === group && other.reason === reason);
    return `group ${group} (${alike.map(({ name }) => `"${name}"`).join(', ')}) stays apart: ${reason}`;
  });
  return [`the stations form ${count} groups that are not registered to each other`, ...new Set(lines)];
}
