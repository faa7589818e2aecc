import { existsSync, promises, statSync, type Dirent } from 'node:fs';
import { extname, join, relative } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { PROJECT_EXTENSION } from '../base/names.ts';
import { foreignFormatOf, type Foreign } from './foreign.ts';
import { SCAN_EXTENSIONS, SECONDARY_EXTENSIONS, STACK_EXTENSION, STACK_MANIFEST } from './table.ts';

/** Where systems, archivers and file servers keep deleted files, snapshots and their own records. */
const SYSTEM_FOLDERS = [
  /^(System Volume Information|\$Recycle\.Bin|found\.\d{3}|lost\+found|__MACOSX|Network Trash Folder)$/i,
  /^([#@]recycle|[#~]snapshot|@Recently-Snapshot|@eaDir)$/i,
  // In small letters these may well be a surveyor's own.
  /^RECYCLE[RD]$/,
];
/** Version 0.1 left this when it was killed while replacing a stack. */
const REPLACED_STACK = /\.stack\.\d+\.old$/i;
/** Pix4D keeps the origin of a model beside it, as one line. */
const SIDECAR = /_offset\.xyz$/i;
/** Its text files are no scans. */
const CAMERA_SET = '.colmap';
const MAX_SIDECAR_BYTES = 1024;
const MAX_NAMED = 100;

/** Hidden names are unfinished output, trash, or the resource forks that macOS leaves on other disks. */
export const isPassedOver = (name: string): boolean =>
  name.startsWith('.') || SYSTEM_FOLDERS.some((pattern) => pattern.test(name));

const isStack = (folder: string): boolean =>
  existsSync(join(folder, STACK_MANIFEST)) || extname(folder).toLowerCase() === STACK_EXTENSION;

const isSidecar = (path: string): boolean =>
  SIDECAR.test(path) && (statSync(path, { throwIfNoEntry: false })?.size ?? 0) <= MAX_SIDECAR_BYTES;

interface Search {
  job: Job;
  taken: string[];
  foreign: Map<Foreign, string[]>;
}

async function visit(entry: Dirent, path: string, search: Search): Promise<void> {
  const extension = extname(entry.name).toLowerCase();
  const warn = (what: string): void => search.job.about({ file: path }).warn(what);
  // The stacks inside a project are versions of its stations, not further scans.
  if (isPassedOver(entry.name) || extension === PROJECT_EXTENSION || (!entry.isDirectory() && isSidecar(path))) return;
  if (entry.isDirectory() && extension === CAMERA_SET) return;
  if (REPLACED_STACK.test(entry.name)) return warn('left out: an interrupted export was replacing this stack');
  if (entry.isDirectory() ? isStack(path) : SCAN_EXTENSIONS.includes(extension)) return void search.taken.push(path);

  const format = foreignFormatOf(entry.name);
  if (format)
    search.foreign
      .set(format, search.foreign.get(format) ?? [])
      .get(format)
      ?.push(path);
  if (entry.isDirectory()) {
    // A FARO scan is a folder, whose parts need no naming.
    await searchFolder(path, format ? { ...search, foreign: new Map() } : search).catch((thrown: unknown) => {
      const error = locate(thrown);
      if (!(error instanceof ScanfoldError && error.kind === 'io')) throw error;
      warn(`left out, as the folder cannot be read: ${error.reason}`);
    });
  } else if (entry.isSymbolicLink() && (await promises.stat(path).catch(() => null))?.isDirectory()) {
    warn('left out: a link to a folder is followed only when it is given by name');
  }
}

async function searchFolder(folder: string, search: Search): Promise<void> {
  search.job.throwIfCancelled();
  const entries = await promises.readdir(folder, { withFileTypes: true });
  const byName = new Intl.Collator('en', { numeric: true });
  for (const entry of entries.sort((a, b) => byName.compare(a.name, b.name))) {
    await visit(entry, join(folder, entry.name), search);
  }
}

/**
 * The scan files and stacks that a path stands for: itself, or those anywhere below a folder, in name order.
 * Secondary formats count with `allFormats`, or where there is nothing else. What may hold scans and is left out is named in the job's
 * warnings.
 */
export async function findScanPaths(path: string, job: Job, allFormats = false): Promise<string[]> {
  if (!statSync(path).isDirectory() || isStack(path)) return [path];
  const search: Search = { job, taken: [], foreign: new Map() };
  await searchFolder(path, search);
  const leaveOut = (files: string[], why: string): void => {
    const names = files.slice(0, MAX_NAMED).map((file) => relative(path, file));
    if (files.length > MAX_NAMED) names.push(`and ${files.length - MAX_NAMED} more`);
    job.about({ file: path }).warn(`left out ${names.join(', ')}: ${why}`);
  };
  for (const [{ label, advice }, files] of search.foreign)
    leaveOut(files, `Scanfold does not read ${label} files; ${advice}`);
  const isSecondary = (file: string): boolean => SECONDARY_EXTENSIONS.includes(extname(file).toLowerCase());
  const primary = search.taken.filter((file) => !isSecondary(file));
  if (allFormats || primary.length === 0 || primary.length === search.taken.length) return search.taken;
  leaveOut(
    search.taken.filter(isSecondary),
    'these clouds may be copies of the scans beside them; --all-formats takes them too',
  );
  return primary;
}
