import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { bytesOf } from '../../core/scan/field.ts';
import { partsOf } from '../../core/scan/parts.ts';
import type { Batch } from '../../core/scan/scan.ts';
import { statisticsOf } from '../../core/scan/scan-statistics.ts';
import { scanfold } from '../support/cli.ts';
import { openScans, tempFolder } from '../support/scans.ts';

const sameBytes = (a: Batch, b: Batch) =>
  [...a.columns].every(([name, column]) => Buffer.compare(bytesOf(column), bytesOf(b.columns.get(name)!)) === 0);

test.each(['e57', 'ptx', 'ply'])(
  'parts of an %s that take turns on one thread keep their own values',
  async (format) => {
    const file = join(tempFolder(), `site.${format}`);
    scanfold(['sample', '--out', file, '--columns', '700', '--rows', '400', '--stations', '1']);
    const [scan] = await openScans(file);
    const [inline, onWorkers] = await Promise.all(
      [true, false].map((isInline) =>
        withJob({ inline: isInline }, async (job) => {
          const inputs = (await partsOf(scan, job)).map((part) => ({ part, wanted: part.fields }));
          const [batches, statistics] = await Promise.all([job.all('scan.decode', inputs), statisticsOf(scan, job)]);
          return { batches, statistics };
        }),
      ),
    );
    expect(inline.batches.length).toBeGreaterThan(2);
    expect(inline.batches.every((batch, at) => sameBytes(batch, onWorkers.batches[at]))).toBe(true);
    expect(inline.statistics).toEqual(onWorkers.statistics);
  },
);
