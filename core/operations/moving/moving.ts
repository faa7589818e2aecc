import type { Job } from '../../base/jobs/job.ts';
import { partMemory, partsOf, spreadParts } from '../../scan/parts.ts';
import { applyPose, composePoses, invertPose, subtract, type Pose, type Vector } from '../../scan/pose.ts';
import { newRecordMask, type RecordMask } from '../../scan/record-mask.ts';
import type { Scan } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';

/** Another station, with where its scanner stood in its stored coordinates. */
export interface Onlooker {
  name: string;
  pose: Pose;
  viewpoint: Vector;
  image(job: Job): Promise<Uint16Array>;
}

export interface Outcome {
  records: RecordMask;
  warnings: string[];
}

const MAX_WITNESSES = 10;
const SAMPLED_PARTS = 24;
const SUSPECT_BITS = 2 ** 26;
/** Two stations must have this many places in common for anything to be said of them. */
const FEWEST_PLACES = 20;
/** If a station looked through more of those, the two are not registered. Passers-by make up far fewer. */
const MOST_THROUGH = 0.5;

const shifted = (pose: Pose, by: Vector): Pose => ({ ...pose, translation: subtract(pose.translation, by) });

/** The records of the points that the nearest other stations looked through. */
export async function movingRecords(scan: Scan, others: Onlooker[], margin: number, job: Job): Promise<Outcome> {
  const { name, pose, records } = scan.header;
  const gone = newRecordMask(records);
  const start = job.phase('Finding passers-by', 0, 0);
  const scanner = applyPose(pose, (await viewpointOf(scan, start)).position);
  const distanceTo = (other: Onlooker): number =>
    Math.hypot(...subtract(applyPose(other.pose, other.viewpoint), scanner));
  const nearest = [...others].sort((a, b) => distanceTo(a) - distanceTo(b)).slice(0, MAX_WITNESSES);
  const all = await Promise.all(
    nearest.map(async (other) => ({
      image: await other.image(start),
      pose: shifted(composePoses(invertPose(other.pose), pose), other.viewpoint),
    })),
  );
  const parts = await partsOf(scan, start);
  const memory = 2 * partMemory(parts);
  const sample = { parts: spreadParts(parts, SAMPLED_PARTS), witnesses: all, margin, level: shifted(pose, scanner) };
  const tallies = all.length > 0 ? await job.run('moving.compare', sample, memory) : [];
  const clashes = tallies.map(({ agreed, through }) => through > MOST_THROUGH * (agreed + through));
  const witnesses = all.filter((_, at) => !clashes[at] && tallies[at].agreed >= FEWEST_PLACES);
  const clashing = nearest.filter((_, at) => clashes[at] && tallies[at].through >= FEWEST_PLACES);
  const unfit = `"${name}" is not registered to ${clashing.map((other) => `"${other.name}"`).join(', ')}`;
  if (witnesses.length === 0) {
    const why = clashing.length > 0 ? unfit : `no other station is seen to overlap "${name}"`;
    return { records: gone, warnings: records > 0 ? [`${why}, so none of its passers-by are removed`] : [] };
  }
  const suspect = newRecordMask(SUSPECT_BITS);
  const hearings = parts.map((part) => ({ part, witnesses, margin, gone, suspect }));
  await job.phase('Finding passers-by', 0.2, 0.8).all('moving.markGone', hearings, memory);
  await job.phase('Finding passers-by', 0.8, 1).all('moving.growGone', hearings, memory);
  return {
    records: gone,
    warnings: clashing.length > 0 ? [`${unfit}, so only other stations find its passers-by`] : [],
  };
}
