import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { newColumn, type Column } from '../../core/scan/field.ts';
import { batchesOf } from '../../core/scan/parts.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { openScanFile } from '../../core/formats/open.ts';
import type { Exporter } from '../../core/export/common/exporter.ts';
import { DEFAULT_OPTIONS, type ExportOptions } from '../../core/export/common/options.ts';
import { noScans, scanPath } from './paths.ts';

export { noScans, scanPath };

/** Values from independent readers, keyed by path below the scans folder. */
export const expected = noScans ? {} : JSON.parse(readFileSync(scanPath('expected.json'), 'utf8'));

export const scanNames = (extension: string) => Object.keys(expected).filter((name) => name.endsWith(extension));

/** A folder that is removed when the running test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'scanfold-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A temporary copy of a folder that can be written to, even if the folder cannot. */
export function copyOf(folder: string) {
  const copy = realpathSync(tempFolder());
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile())) {
    const from = join(entry.parentPath, entry.name);
    const to = join(copy, relative(folder, from));
    mkdirSync(dirname(to), { recursive: true });
    writeFileSync(to, readFileSync(from));
  }
  return copy;
}

export const openScans = (path: string) => withJob({}, async (job) => (await openScanFile(path, job)).scans);

/** Every record of a small scan, by field name. */
export function readColumns(scan: Scan): Promise<Record<string, Column>> {
  const { fields, records } = scan.header;
  return withJob({}, async (job) => {
    const all = Object.fromEntries(fields.map((field) => [field.name, newColumn(field.storage, records)]));
    for await (const batch of batchesOf(scan, fields, job)) {
      for (const { name } of fields) all[name].set(batch.columns.get(name) as never, batch.first);
    }
    return all;
  });
}

/** Runs one exporter into a new folder, with the stem `out`. */
export async function runExporter(exporter: Exporter, scans: Scan[], options: Partial<ExportOptions> = {}) {
  const folder = tempFolder();
  const warnings: string[] = [];
  await withJob({ onWarning: (warning) => warnings.push(warning) }, (job) =>
    exporter(scans, { folder, stem: 'out' }, { format: '', ...DEFAULT_OPTIONS, ...options }, job),
  );
  return { folder, warnings, files: readdirSync(folder).sort(), path: (name: string) => join(folder, name) };
}
