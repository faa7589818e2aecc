import { extname, resolve } from 'node:path';
import { ScanfoldError } from '../../base/errors.ts';
import { SourceGuard } from '../../base/io/source-guard.ts';
import type { Job } from '../../base/jobs/job.ts';
import { EXPORT_KINDS, MERGING_KINDS } from '../../export/kinds.ts';
import { stationOfScan } from '../../export/station.ts';
import { writeOutputAs } from '../../export/write.ts';
import { sampleScans, type SampleSize } from './sample.ts';

/** Writes the sample site to one file, in the format that its extension names. */
export async function writeSample(path: string, size: SampleSize, overwrite: boolean, job: Job): Promise<string> {
  const target = resolve(path);
  const extension = extname(target).toLowerCase();
  const kind = MERGING_KINDS.find((id) => EXPORT_KINDS[id].formats[0].extension === extension);
  if (!kind) throw new ScanfoldError('usage', `the sample's name must end in .${MERGING_KINDS.join(', .')}`);
  if (size.unregistered && kind !== 'e57' && kind !== 'ptx') {
    throw new ScanfoldError('usage', 'only .e57 and .ptx keep unregistered stations apart in one file');
  }
  // They are meant to be in one file as they are, which needs no warning.
  const stations = sampleScans(size).map((scan) => ({ ...stationOfScan(scan), group: 1 }));
  const rules = { sources: new SourceGuard([]), mayReplace: () => overwrite };
  await writeOutputAs(target, stations, { kind, options: { merge: stations.length > 1 } }, rules, job);
  return target;
}
