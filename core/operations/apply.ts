import { locate } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { placeOf, type Scan } from '../scan/scan.ts';
import type { WholeMasks } from './clean.ts';
import { isMask, isRewrite, rewriteRow, unitIn, type Operation } from './table.ts';

/** Applies the units, the other rewrites and then the masks, each in the order given. The result outlasts the job. */
export async function applyOperations(
  scan: Scan,
  operations: readonly Operation[],
  job: Job,
  whole?: WholeMasks,
): Promise<Scan> {
  try {
    const unit = unitIn(operations);
    const rewrites = operations.filter(isRewrite).filter(({ type }) => type !== 'units');
    if (unit ?? scan.header.units) rewrites.unshift({ type: 'units', unit });
    for (const rewrite of rewrites) scan = await rewriteRow(rewrite).rewrite(rewrite, scan, job);
    const masks = operations.filter(isMask);
    if (masks.length === 0) return scan;
    whole ??= (await import('./site.ts')).alone(scan, masks);
    return await (await import('./clean.ts')).clean(scan, masks, whole, job);
  } catch (error) {
    throw locate(error, placeOf(scan));
  }
}
