// The stray filter for points that have no lattice: their neighbours are sought in space.
import type { Job } from '../../base/jobs/job.ts';
import { partMemory, partsOf } from '../../scan/parts.ts';
import { newRecordMask, type RecordMask } from '../../scan/record-mask.ts';
import type { Part, Scan } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';

const TREE_RECORDS = 2 ** 19;
const TREE_MEMORY = 48 * TREE_RECORDS;
const PROBES = 2000;

export async function loneRecords(
  scan: Scan,
  { distance, neighbours }: { distance: number; neighbours: number },
  job: Job,
): Promise<RecordMask> {
  const { records } = scan.header;
  const mask = newRecordMask(records);
  const parts = await partsOf(scan, job.phase('Cleaning', 0, 0));
  const runs: Part[][] = [];
  for (const part of parts) (runs[Math.floor(part.first / TREE_RECORDS)] ??= []).push(part);
  const requests = runs.filter(Boolean).map((run) => {
    const share = run.reduce((sum, part) => sum + part.records, 0) / (records || 1);
    return { parts: run, path: job.scratchPath('tree'), probes: Math.ceil(PROBES * share) };
  });
  const planted = await job.phase('Cleaning', 0, 0.7).all('lone.plantTree', requests, TREE_MEMORY + partMemory(parts));
  const trees = planted.filter((tree) => tree !== null);
  const viewpoint = (await viewpointOf(scan, job)).position;
  const reach = await job.run('lone.measureReach', { trees, viewpoint, neighbours, least: distance }, TREE_MEMORY);
  const bare = trees.map((tree) => ({ ...tree, probes: [] }));
  const searches = reach ? trees.map((_, number) => ({ trees: bare, number, reach, mask })) : [];
  await job.phase('Cleaning', 0.7, 1).all('lone.markLone', searches, TREE_MEMORY);
  return mask;
}
