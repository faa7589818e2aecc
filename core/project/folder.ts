import { existsSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { PROJECT_EXTENSION } from '../base/names.ts';

export const CATALOG_FILE = 'project.db';
export const CACHE_FOLDER = 'cache';
/** Stacks that the user edits. */
export const IMAGES_FOLDER = 'images';

const hasExtension = (path: string): boolean => extname(path).toLowerCase() === PROJECT_EXTENSION;

/** Whether a path names a project or its catalog. It needs no SQLite, so any Node may ask. */
export const isProjectPath = (path: string): boolean =>
  hasExtension(path) || basename(path) === CATALOG_FILE || existsSync(join(path, CATALOG_FILE));

/** The folder that a path stands for. The extension may be left out, and the catalog stands for its project. */
export function projectFolderOf(path: string): string {
  const absolute = resolve(path);
  if (basename(absolute) === CATALOG_FILE) return dirname(absolute);
  return isProjectPath(absolute) ? absolute : absolute + PROJECT_EXTENSION;
}

export const projectNameOf = (folder: string): string =>
  hasExtension(folder) ? basename(folder, extname(folder)) : basename(folder);

export const isInside = (folder: string, path: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
