import type { SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';

import { describeEdits } from '../../scan/image-edits.ts';
import type { Scan, ScanFile } from '../../scan/scan.ts';
import { applyEdits, isVersion } from './edits.ts';
import { planStack } from './plan.ts';

/** `source` is the stack.json. Pixels are read only from images that another program has saved. */
export async function open(source: SourceRef, job: Job): Promise<ScanFile> {
  const stack = await job.run('stack.inspect', source);
  await applyEdits(stack, job);
  if (stack.edits && !isVersion(stack)) stack.header.warnings.unshift(describeEdits(stack.edits));
  const scan: Scan = {
    header: stack.header,
    source: stack.source,
    ...(stack.changed && { changed: true }),
    ...(stack.edits && { edits: stack.edits }),
    plan: (planning) => planStack(stack, planning),
  };
  return { format: stack.source.format, path: stack.source.path, scans: [scan], photos: [], warnings: [] };
}
