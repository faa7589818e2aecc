import { readFileSync } from 'node:fs';
import { withJob } from '../../../core/base/jobs/job.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { diffScanSets } from '../../../core/operations/diff/diff.ts';
import type { ExportOptions } from '../../../core/export/common/options.ts';
import { exportE57 } from '../../../core/export/e57/export.ts';
import { openScans, runExporter } from '../../support/scans.ts';

export async function roundTrip(scans: Scan[], options: Partial<ExportOptions> = {}) {
  const { path, warnings } = await runExporter(exportE57, scans, options);
  const file = path('out.e57');
  return { file, warnings, bytes: readFileSync(file), scans: await openScans(file) };
}

export async function differences(a: Scan[], b: Scan[]) {
  const found = await withJob({}, (job) => diffScanSets({ scans: a, photos: [] }, { scans: b, photos: [] }, job));
  return found.map(({ message }) => message);
}
