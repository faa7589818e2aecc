import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { isMask, isRewrite, rewriteRow, type Operation } from './table.ts';

/** Applies the rewrites and then the masks, each in the order given. The result outlasts the job. */
export async function applyOperations(scan: Scan, operations: readonly Operation[], job: Job): Promise<Scan> {
  try {
    for (const rewrite of operations.filter(isRewrite)) scan = await rewriteRow(rewrite).rewrite(rewrite, scan, job);
    const masks = operations.filter(isMask);
    return masks.length > 0 ? await (await import('./clean.ts')).clean(scan, masks, job) : scan;
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
