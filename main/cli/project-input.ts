import { existsSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import type { BatchSpec } from '../../core/export/plan.ts';
import type { ExportStation } from '../../core/export/station.ts';

export interface ProjectInput {
  name: string;
  stations: ExportStation[];
  presets: Map<string, BatchSpec>;
  close(): Promise<void>;
}

/** Told without loading the project code, which a conversion never needs. */
export const isProjectPath = (path: string): boolean =>
  extname(path).toLowerCase() === '.scanfold' ||
  basename(path) === 'project.db' ||
  existsSync(join(path, 'project.db'));
