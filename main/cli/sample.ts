import { printable } from '../../core/base/errors.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import { DEFAULT_SAMPLE, type SampleSize } from '../../core/project/sample/sample.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import type { Terminal } from './terminal.ts';

interface SampleFlags extends Partial<SampleSize> {
  out: string;
  overwrite?: true;
}

export async function sample({ out, overwrite, ...chosen }: SampleFlags, terminal: Terminal): Promise<void> {
  const size = { ...DEFAULT_SAMPLE, ...chosen };
  const path = await withJob(terminal.watch({ file: out }), (job) => writeSample(out, size, Boolean(overwrite), job));
  terminal.print(printable(path));
}
