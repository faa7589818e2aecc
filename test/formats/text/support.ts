import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withJob } from '../../../core/base/jobs/job.ts';
import { openScanFile } from '../../../core/formats/open.ts';

import { readColumns, tempFolder } from '../../support/scans.ts';

/** Each scan's header, with its values by role or else by name, and with the file's warnings too. */
export async function readCloud(name: string, content: string | Uint8Array, columns?: string) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  const file = await withJob({ inline: true }, (job) => openScanFile(path, job, { columns }));
  const scans = file.scans.map(async (scan) => {
    const { header } = scan;
    const stored = await readColumns(scan);
    const values = header.fields.map(({ name, role }) => [
      role ?? name,
      Array.from(stored[name] as Float64Array, Number),
    ]);
    return {
      ...header,
      values: Object.fromEntries(values) as Record<string, number[]>,
      words: scan.source.columns,
      warnings: [...file.warnings, ...header.warnings],
    };
  });
  return Promise.all(scans);
}
