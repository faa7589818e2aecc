// A thin slice of a station's own points, in which a bad fit shows as a doubled wall.
import type { Job } from '../base/jobs/job.ts';
import type { TaskContext } from '../base/jobs/task.ts';
import { partMemory, partsOf, withPart } from '../scan/parts.ts';
import { pointFields, pointsOf } from '../scan/points.ts';
import { applyPoseToColumns, composePoses, type Pose } from '../scan/pose.ts';
import type { Part, Scan } from '../scan/scan.ts';

const MAX_POINTS = 120_000;

/** Keeps each of the pairs with this chance. It is not every nth, which would fall in step with a grid. */
function thinned(pairs: Float32Array, share: number): Float32Array {
  if (share >= 1) return pairs;
  return pairs.filter((_, at) => (Math.imul(at >> 1, 0x9e3779b1) >>> 0) / 2 ** 32 < share);
}

export function slicePart(
  { part, pose, thickness }: { part: Part; pose: Pose; thickness: number },
  context: TaskContext,
): Promise<Float32Array> {
  return withPart(part, pointFields(part.fields), context, (batch) => {
    const { x, y, z, valid } = pointsOf(part.fields, batch);
    applyPoseToColumns(pose, x, y, z);
    const pairs: number[] = [];
    for (let i = 0; i < batch.records; i++) if (valid[i] && Math.abs(z[i]) <= thickness / 2) pairs.push(x[i], y[i]);
    return Float32Array.from(pairs);
  });
}

/** X and Y, in turn, of the points near Z = 0 in `frame`. Many are thinned evenly. */
export async function sliceOf(scan: Scan, frame: Pose, thickness: number, job: Job): Promise<Float32Array> {
  const parts = await partsOf(scan, job);
  const inputs = parts.map((part) => ({ part, pose: composePoses(frame, scan.header.pose), thickness }));
  let [kept, share]: [Float32Array, number] = [new Float32Array(), 1];
  for await (const found of job.map('registration.slicePart', inputs, partMemory(parts))) {
    const more = thinned(found, share);
    const all = new Float32Array(kept.length + more.length);
    all.set(kept);
    all.set(more, kept.length);
    for (kept = all; kept.length > 2 * MAX_POINTS; share /= 2) kept = thinned(kept, 0.5);
  }
  return kept;
}
