import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import { isMask, isRewrite, rewriteRow, unitIn, type Operation } from './table.ts';

/** Applies the units, the other rewrites and then the masks, each in the order given. The result outlasts the job. */
export async function applyOperations(scan: Scan, operations: readonly Operation[], job: Job): Promise<Scan> {
  try {
    const unit = unitIn(operations);
    const rewrites = operations.filter(isRewrite).filter(({ type }) => type !== 'units');
    if (unit ?? scan.header.units) rewrites.unshift({ type: 'units', unit });
    for (const rewrite of rewrites) scan = await rewriteRow(rewrite).rewrite(rewrite, scan, job);
    const masks = operations.filter(isMask);
    return masks.length > 0 ? await (await import('./clean.ts')).clean(scan, masks, job) : scan;
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
