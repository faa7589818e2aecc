import { renameSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { SourceGuard } from '../../base/io/source-guard.ts';
import { checkTarget, withStaging } from '../../base/io/staging.ts';
import type { Job } from '../../base/jobs/job.ts';
import { EXPORTERS } from '../../export/exporters.ts';
import { EXPORT_KINDS, resolveOptions } from '../../export/kinds.ts';
import { sampleScans, type SampleSize } from './sample.ts';

const KINDS = ['e57', 'ptx', 'ply', 'las'] as const;

/** Writes the sample site to one file, in the format that its extension names. */
export async function writeSample(path: string, size: SampleSize, overwrite: boolean, job: Job): Promise<string> {
  const target = resolve(path);
  const extension = extname(target).toLowerCase();
  const kind = KINDS.find((id) => EXPORT_KINDS[id].formats[0].extension === extension);
  if (!kind) throw new ScanfoldError('usage', `the sample's name must end in .${KINDS.join(', .')}`);
  const scans = sampleScans(size);
  const rules = { sources: new SourceGuard([]), mayReplace: () => overwrite };
  checkTarget(target, rules);
  await withStaging(dirname(target), rules, async (folder) => {
    const options = resolveOptions({ kind, options: { merge: scans.length > 1 } });
    await (
      await EXPORTERS[kind]()
    )(scans, { folder, stem: 'sample' }, options, job);
    renameSync(join(folder, `sample${extension}`), join(folder, basename(target)));
  });
  return target;
}
