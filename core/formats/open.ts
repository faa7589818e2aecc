import { statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { locate, ScanfoldError } from '../base/errors.ts';
import { fileRef, withSource, type SourceRef } from '../base/io/source.ts';
import type { Job } from '../base/jobs/job.ts';
import type { ScanFile } from '../scan/scan.ts';
import { foreignFormatOf } from './foreign.ts';
import { extensionsOf, FORMAT_NAMES, FORMATS, STACK_MANIFEST, type Format, type ReadOptions } from './table.ts';

const SNIFFED_BYTES = 4096;

/** Files that people mistake for one of ours, so that the refusal can say what they are. */
const FOREIGN: [signature: RegExp, what: string][] = [
  [/^[^ -~]{4}Mac OS X/, 'a note that macOS keeps about the file of the same name without "._"'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file that it stands for'],
  [/^\s*<(!doctype html|html)/i, 'a web page; the download may have failed'],
];

const ARCHIVE = /^(PK[^ -~]{2}|.\x8b|7z\xbc\xaf|Rar!)/;

/** The start of a file as Latin-1. Dropping zero bytes makes the ASCII of UTF-16 and UTF-32 readable too. */
function leadingText(source: SourceRef): string {
  const head = withSource(source, (file) => file.read(0, Math.min(file.size, SNIFFED_BYTES)));
  return Buffer.from(head.filter((byte) => byte !== 0))
    .toString('latin1')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)+/, '');
}

/** Content decides. The extension only picks the reader that explains what is wrong with the content. */
function formatOf(source: SourceRef): Format {
  if (source.size === 0) throw new ScanfoldError('damaged', 'the file is empty');
  if (basename(source.path) === STACK_MANIFEST) return FORMATS.stack;
  const text = leadingText(source);
  const formats: Format[] = Object.values(FORMATS);
  const recognised = formats.find((format) => format.signature?.test(text));
  if (recognised) return recognised;
  const foreign = FOREIGN.find(([signature]) => signature.test(text));
  if (foreign) throw new ScanfoldError('unsupported', `this is ${foreign[1]}`);
  // Before archives, since some vendors' files are ZIP files that unpack to nothing readable.
  const other = foreignFormatOf(source.path);
  if (other) throw new ScanfoldError('unsupported', `Scanfold does not read ${other.label} files; ${other.advice}`);
  if (ARCHIVE.test(text)) throw new ScanfoldError('unsupported', 'this is a compressed archive; unpack it first');
  const named = formats.find((format) => extensionsOf(format).includes(extname(source.path).toLowerCase()));
  if (named) return named;
  throw new ScanfoldError('unsupported', `this is not an ${FORMAT_NAMES} file, nor an image stack`);
}

export async function openSourceAsScans(source: SourceRef, job: Job, options: ReadOptions = {}): Promise<ScanFile> {
  try {
    return await (await formatOf(source).load()).open(source, job, options);
  } catch (error) {
    throw locate(error, { file: source.path });
  }
}

/** Opens a scan file or a stack folder, headers only. */
export async function openScanFile(path: string, job: Job, options?: ReadOptions): Promise<ScanFile> {
  const absolute = resolve(path);
  const isFolder = statSync(absolute).isDirectory();
  return openSourceAsScans(fileRef(isFolder ? join(absolute, STACK_MANIFEST) : absolute), job, options);
}
