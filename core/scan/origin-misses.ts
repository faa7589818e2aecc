// A scan that lost its grid often keeps its misses, as 0, 0, 0. One record there is a model's vertex; several are misses.
import type { Job } from '../base/jobs/job.ts';
import type { TaskContext } from '../base/jobs/task.ts';
import { partMemory, spreadParts, withPart } from './parts.ts';
import {
  hasCoordinates,
  isOriginMiss,
  pointFields,
  tallyOf,
  UNFLAGGED_MISSES_WARNING,
  withOriginAsMiss,
} from './points.ts';
import type { Part, Scan } from './scan.ts';

const SAMPLED_PARTS = 4;

export function countAtOrigin(part: Part, context: TaskContext): Promise<number> {
  const fields = withOriginAsMiss(pointFields(part.fields));
  return withPart(part, fields, context, (batch) => tallyOf(fields, batch).unflaggedMisses);
}

async function hasOriginMisses(parts: Part[], job: Job): Promise<boolean> {
  const count = async (some: Part[]): Promise<number> =>
    (await job.phase('Indexing', 0, 0).all('scan.countAtOrigin', some, partMemory(parts))).reduce((a, b) => a + b, 0);
  const sampled = spreadParts(parts, SAMPLED_PARTS);
  const found = await count(sampled);
  return found > 1 || (found === 1 && (await count(parts.filter((part) => !sampled.includes(part)))) > 0);
}

/** For a reader's cloud: its parts say whether the origin is a miss. With `now`, the header gets the warning. */
export async function withOriginMisses(scan: Scan, now: boolean, job: Job): Promise<Scan> {
  const { fields, warnings } = scan.header;
  if (!hasCoordinates(fields) || isOriginMiss(fields)) return scan;
  // Damaged records are reported by whoever reads them, not by opening.
  const look = async (): Promise<boolean> => hasOriginMisses(await scan.plan(job), job);
  let found = now ? await look().catch(() => undefined) : undefined;
  if (found) warnings.push(UNFLAGGED_MISSES_WARNING);
  return {
    ...scan,
    async plan(planning) {
      const parts = await scan.plan(planning);
      found ??= await hasOriginMisses(parts, planning);
      if (found && !now) planning.warn(UNFLAGGED_MISSES_WARNING);
      return found ? parts.map((part) => ({ ...part, fields: withOriginAsMiss(part.fields) })) : parts;
    },
  };
}
