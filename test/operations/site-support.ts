import { withJob } from '../../core/base/jobs/job.ts';
import { Site } from '../../core/operations/site.ts';
import type { Mask } from '../../core/operations/table.ts';
import { distanceTo, type Solid } from '../../core/project/sample/solids.ts';
import { batchesOf } from '../../core/scan/parts.ts';
import { pointFields, pointsOf } from '../../core/scan/points.ts';
import { applyPose, subtract, type Vector } from '../../core/scan/pose.ts';
import { isMasked } from '../../core/scan/record-mask.ts';
import type { Scan } from '../../core/scan/scan.ts';

/** Each record's place in the project frame, or null for a miss. */
export const placesOf = (scan: Scan) =>
  withJob({}, async (job) => {
    const places: (Vector | null)[] = [];
    const { fields, pose } = scan.header;
    for await (const batch of batchesOf(scan, pointFields(fields), job)) {
      const { x, y, z, valid } = pointsOf(fields, batch);
      valid.forEach((isPoint, i) => places.push(isPoint ? applyPose(pose, [x[i], y[i], z[i]]) : null));
    }
    return places;
  });

export const siteOf = (scans: Scan[], masks: Mask[]) =>
  new Site(
    scans.map((scan, id) => ({
      id,
      name: scan.header.name,
      content: `${id}`,
      place: '',
      masks,
      scan: async () => scan,
    })),
  );

/** For each scan, what the mask hides of it when they all have it. */
export async function outcomesOf(scans: Scan[], mask: Mask) {
  const site = siteOf(scans, [mask]);
  const outcomes = [];
  for (const station of site.stations) outcomes.push(await withJob({}, (job) => site.outcomeOf(station, mask, job)));
  return outcomes;
}

/** The shares that go of the points of passers-by, which lie before the solids, and of the rest. */
export async function sharesRemoved(scans: Scan[], solids: Solid[]) {
  const outcomes = await outcomesOf(scans, { type: 'moving', margin: 0.03 });
  const [all, gone] = [
    [0, 0],
    [0, 0],
  ];
  for (const [at, scan] of scans.entries()) {
    const origin = scan.header.pose.translation;
    for (const [record, place] of (await placesOf(scan)).entries()) {
      const ray = subtract(place!, origin);
      const range = Math.hypot(...ray);
      const direction = ray.map((value) => value / range) as Vector;
      const sort = Number(solids.some((solid) => distanceTo(solid, origin, direction) < range + 0.01));
      all[sort]++;
      gone[sort] += isMasked(outcomes[at].records, record);
    }
  }
  return { people: gone[0] / all[0], rest: gone[1] / all[1], warnings: outcomes.flatMap(({ warnings }) => warnings) };
}
