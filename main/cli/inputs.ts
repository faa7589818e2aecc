import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { locate } from '../../core/base/errors.ts';
import { withJob, type Job } from '../../core/base/jobs/job.ts';
import { preferCallingThread } from '../../core/base/jobs/pool.ts';
import type { ScanFile } from '../../core/scan/scan.ts';
import { openInputs, type InputOptions } from '../../core/formats/inputs.ts';
import { stationOfScan, type ExportStation } from '../../core/export/station.ts';
import { isProjectPath } from '../../core/project/folder.ts';
import type { Project } from '../../core/project/index.ts';
import type { Terminal } from './terminal.ts';
import { expandWildcards } from './wildcards.ts';

/** What a command's INPUT words stand for. */
export interface Inputs {
  stations: ExportStation[];
  /** Files that opened, but hold no scan. They may still hold photos. */
  scanless: ScanFile[];
  projects: Project[];
  /** Every source, those that failed to open included. */
  sources: string[];
}

/** A byte of LAZ takes about this many times as long as one of the other formats. */
const LAZ_WEIGHT = 100;

/** Starts no threads for files that hold fewer bytes than this. A folder may hold any number. */
export function workAloneBelow(bytes: number, paths: string[]): void {
  const weights = paths.filter(existsSync).map((path) => {
    const stats = statSync(path);
    return stats.isFile() ? stats.size * (/\.laz$/i.test(path) ? LAZ_WEIGHT : 1) : Infinity;
  });
  if (weights.reduce((sum, weight) => sum + weight, 0) < bytes) preferCallingThread();
}

async function addFiles(
  path: string,
  inputs: Inputs,
  terminal: Terminal,
  job: Job,
  options: InputOptions,
): Promise<void> {
  for await (const input of openInputs([path], job, new Set(inputs.sources), options)) {
    if (!('empty' in input)) inputs.sources.push(input.path);
    if ('error' in input) {
      terminal.fail(input.error);
      continue;
    }
    const { file } = input;
    for (const warning of file.warnings) terminal.warn(warning, { file: file.path });
    if (file.scans.length === 0) inputs.scanless.push(file);
    inputs.stations.push(...file.scans.map(stationOfScan));
  }
}

/** Opens headers only. An input that fails is reported, and the rest go on. */
export async function withInputs<T>(
  words: string[],
  terminal: Terminal,
  use: (inputs: Inputs) => Promise<T>,
  options: InputOptions = {},
): Promise<T> {
  const inputs: Inputs = { stations: [], scanless: [], projects: [], sources: [] };
  try {
    for (const path of new Set(expandWildcards(words).map((word) => resolve(word)))) {
      try {
        if (!isProjectPath(path)) {
          await withJob(terminal.watch(), (job) => addFiles(path, inputs, terminal, job, options));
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
