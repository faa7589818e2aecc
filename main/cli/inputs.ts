import { resolve } from 'node:path';
import { locate, ScanfoldError } from '../../core/base/errors.ts';
import { withJob } from '../../core/base/jobs/job.ts';
import type { ScanFile } from '../../core/scan/scan.ts';
import { findScanPaths } from '../../core/formats/find.ts';
import { openScanFile } from '../../core/formats/open.ts';
import { stationOfScan, type ExportStation } from '../../core/export/station.ts';
import { isProjectPath } from '../../core/project/folder.ts';
import type { Project } from '../../core/project/index.ts';
import type { Terminal } from './terminal.ts';

/** What a command's INPUT words stand for. */
export interface Inputs {
  stations: ExportStation[];
  /** Files that opened, but hold no scan. They may still hold photos. */
  scanless: ScanFile[];
  projects: Project[];
  /** Every source, those that failed to open included. */
  sources: string[];
}

const OPENED_AT_ONCE = 8;

async function addFiles(input: string, inputs: Inputs, terminal: Terminal): Promise<void> {
  const found = await findScanPaths(input);
  if (found.length === 0) throw new ScanfoldError('io', 'there is no E57, PTX or PLY file or image stack in it');
  const known = new Set(inputs.sources);
  const paths = found.filter((path) => !known.has(path));
  inputs.sources.push(...paths);
  for (let at = 0; at < paths.length; at += OPENED_AT_ONCE) {
    const opening = paths
      .slice(at, at + OPENED_AT_ONCE)
      .map((file) => withJob(terminal.watch({ file }), (job) => openScanFile(file, job)));
    for (const outcome of await Promise.allSettled(opening)) {
      if (outcome.status === 'rejected') {
        terminal.fail(outcome.reason);
        continue;
      }
      const file = outcome.value;
      for (const warning of file.warnings) terminal.warn(warning, { file: file.path });
      if (file.scans.length === 0) inputs.scanless.push(file);
      inputs.stations.push(...file.scans.map(stationOfScan));
    }
  }
}

/** Opens headers only. An input that fails is reported, and the rest go on. */
export async function withInputs<T>(
  words: string[],
  terminal: Terminal,
  use: (inputs: Inputs) => Promise<T>,
): Promise<T> {
  const inputs: Inputs = { stations: [], scanless: [], projects: [], sources: [] };
  try {
    for (const path of new Set(words.map((word) => resolve(word)))) {
      try {
        if (!isProjectPath(path)) {
          await addFiles(path, inputs, terminal);
          continue;
        }
        const project = await (await import('./project.ts')).openProject(path, terminal);
        inputs.projects.push(project);
        inputs.stations.push(...project.exportStations());
        inputs.sources.push(...project.sourcePaths);
      } catch (error) {
        terminal.fail(locate(error, { file: path }));
      }
    }
    return await use(inputs);
  } finally {
    for (const project of inputs.projects) project.close();
  }
}

export function warnScanless({ path, photos }: ScanFile, terminal: Terminal): void {
  const hint = photos.length > 0 ? `, only ${photos.length} photos, which "export --to photos" writes` : '';
  terminal.warn(`the file holds no scans${hint}`, { file: path });
}
