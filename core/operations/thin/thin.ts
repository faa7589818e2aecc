import { locate } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { applyPose, type Vector } from '../../scan/pose.ts';
import { newRecordMask, type RecordMask } from '../../scan/record-mask.ts';
import { PART_RECORDS, placeOf, type Scan } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';
import { FIRST, STARTS, STATION, type Election } from './cubes.ts';

const BUCKET_RECORDS = 2 ** 19;
/** The index grows with parts times buckets, so beyond this the buckets grow instead. */
const MAX_BUCKETS = 512;
const BYTES_PER_RECORD = 48;

/** For each scan, the records that go when one point is kept in each cube of the project frame. */
export async function thinnedRecords(
  members: readonly { scan: Scan; hidden?: RecordMask }[],
  spacing: number,
  job: Job,
): Promise<RecordMask[]> {
  const records = members.reduce((sum, { scan }) => sum + scan.header.records, 0);
  const buckets = Math.min(MAX_BUCKETS, Math.floor(records / BUCKET_RECORDS) + 1);
  const width = STARTS + buckets + 1;
  const planned = [];
  for (const { scan } of members) planned.push(await partsOf(scan, job.phase('Thinning', 0, 0)));
  const index = new Float64Array(new SharedArrayBuffer(8 * width * planned.flat().length));
  const thinning = { spacing, buckets, index, path: job.scratchPath('cubes') };
  const stations: Election['stations'] = [];
  let row = -width;
  for (const [at, { scan, hidden }] of members.entries()) {
    const { pose } = scan.header;
    const thinned = newRecordMask(scan.header.records);
    const requests = planned[at].map((part) => {
      row += width;
      [index[row + STATION], index[row + FIRST]] = [at, part.first];
      return { ...thinning, part, row, pose, hidden, thinned };
    });
    const phase = job.phase('Thinning', (0.7 * at) / members.length, (0.7 * (at + 1)) / members.length);
    try {
      const alone: Vector = [0, 0, 0];
      const viewpoint = members.length > 1 ? (await viewpointOf(scan, phase.about(placeOf(scan)))).position : alone;
      stations.push({ scanner: applyPose(pose, viewpoint), thinned });
      await phase.all('thin.nominate', requests, partMemory(planned[at]) + 2 * BYTES_PER_RECORD * PART_RECORDS);
    } catch (error) {
      throw locate(error, placeOf(scan));
    }
  }
  const elections = Array.from({ length: buckets }, (_, bucket) => ({ ...thinning, bucket, stations }));
  await job.phase('Thinning', 0.7, 1).all('thin.elect', elections, (BYTES_PER_RECORD * records) / buckets);
  return stations.map(({ thinned }) => thinned);
}
