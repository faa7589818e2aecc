// PTS and delimited text. They differ in that a count starts a new scan in PTS, whose lines begin with x, y and z.
import { extname } from 'node:path';
import { located, usage } from '../../base/errors.ts';
import type { SourceRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { intensityScaleOf, isUsualScale } from '../../scan/intensity.ts';
import { newHeader } from '../../scan/memory-scan.ts';

import { defaultScanName } from '../../scan/naming.ts';
import { withOriginMisses } from '../../scan/origin-misses.ts';
import type { Part, Scan, ScanFile, ScanHeader } from '../../scan/scan.ts';

import type { DecodeInput } from './decode.ts';
import { describeColumns, warningsOf } from './describe.ts';
import { checkLayout, layoutOf, quoted, wordOf, type Layout } from './layout.ts';
import { columnsProblem, columnWords, SKIP, type TextPreview } from './pure/columns.ts';
import type { Remark, TextFile } from './rows.ts';
import type { Sniffed } from './sniff.ts';
import { addProfile, MAX_BLOCKS, newProfile, survey, type Block, type Counts, type Survey } from './survey.ts';

/** Lines that lack most of their columns would otherwise fill the memory. */
const MAX_PART_VALUES = 2 ** 21;
const CHECKED_AT_ONCE_BYTES = 256 << 10;
const PREVIEW_ROWS = 8;

const isPtsFile = ({ path }: SourceRef): boolean => extname(path).toLowerCase() === '.pts';

async function start(
  source: SourceRef,
  job: Job,
): Promise<{
  file: TextFile;
  sniffed: Sniffed;
  surveyed(counts: Counts, chunks?: number): Promise<Survey>;
}> {
  const { chunks, ...sniffed } = await job.run('text.cut', source);
  const { encoding, dialect, body, claim, remark } = sniffed;

  const file: TextFile = { source, encoding, dialect };
  const reading = job.phase('Reading lines', 0, 0);
  return {
    file,
    sniffed,
    surveyed: (counts, most) => {
      const above = { line: body.line, remark, claim: counts === 'ignore' ? undefined : claim };
      return survey(file, chunks.slice(0, most), counts, above, reading);
    },
  };
}

/** The scans of one file come from one program, so they share a scale. */
function intensityRangeOf(layouts: readonly Layout[]): Pick<ScanHeader, 'intensityRange'> {
  const all = newProfile();
  for (const column of layouts.flatMap(({ columns }) => columns))
    if (column.role === 'intensity') addProfile(all, column);
  const scale = intensityScaleOf(all.min, all.max, all.whole);
  return isUsualScale(scale) ? { intensityRange: scale } : {};
}

function partsOf({ pieces }: Block, { fields }: ScanHeader, shared: Omit<DecodeInput, 'piece'>): Part[] {
  const most = Math.floor(MAX_PART_VALUES / shared.width);
  const parts: Part[] = [];
  let first = 0;
  for (const { chunk, skipped, records: all } of pieces) {
    for (let done = 0; done < all; done += most) {
      const records = Math.min(most, all - done);
      const input: DecodeInput = { ...shared, piece: { chunk, skipped: skipped + done, records } };
      parts.push({ first, records, fields, decoder: { task: 'text.decode', input } });
      first += records;
    }
  }
  return parts;
}

function remarkWarning({ line, text, count }: Remark): string {
  const others = count > 1 ? `, like ${count - 1} more` : '';
  return located(`${quoted(text.trim())} is no point and is passed over${others}`, { line });
}

function givenWords(columns: string): string[] {
  const words = columnWords(columns);
  const problem = columnsProblem(words);
  if (problem) throw usage(`in the columns ${quoted(columns)}, ${problem}`);
  return words;
}

export async function open(source: SourceRef, job: Job, options: { columns?: string }): Promise<ScanFile> {
  const given = options.columns === undefined ? undefined : givenWords(options.columns);
  const isPts = isPtsFile(source);
  const { file, sniffed, surveyed } = await start(source, job);
  const warnings: string[] = [];
  let found = await surveyed(isPts ? 'split' : 'remark');
  if (found.blocks.length > MAX_BLOCKS) {
    warnings.push(`the file has over ${MAX_BLOCKS} blocks, which are read as one scan`);
    found = await surveyed('ignore');
  }
  if (found.remark) warnings.push(remarkWarning(found.remark));
  for (const { claim, records } of found.blocks) {
    if (claim?.count && records === 0)
      warnings.push(located(`the count is ${claim.count}, but no points follow`, { line: claim.line }));
  }

  const blocks = found.blocks.filter(({ records }) => records > 0);
  const layouts = blocks.map((block) => layoutOf(block, sniffed, isPts, given));
  const widest = Math.max(...layouts.map(({ columns }) => columns.length));
  if (given?.slice(widest).some((word) => word !== SKIP)) {
    throw usage(`${given.length} columns are given, but the lines have ${widest}`, { line: sniffed.body.line });
  }
  const [format, { path }] = [isPts ? 'pts' : 'text', source];
  const intensityRange = intensityRangeOf(layouts);
  const scans = blocks.map((block, index): Scan => {
    const { columns, spread } = layouts[index];
    checkLayout(layouts[index], sniffed, !!given);
    const { places, ...described } = describeColumns(columns, block.records);
    const header = newHeader({
      name: defaultScanName(path, index, blocks.length),
      records: block.records,
      ...described,
      ...(columns.some(({ role }) => role === 'intensity') && intensityRange),

      warnings: warningsOf(block, layouts[index], sniffed, isPts, given),
    });
    const parts = partsOf(block, header, { file, width: columns.length, places, spread });
    return {
      header,
      source: { format, path, index, columns: columns.map(wordOf).join() },
      plan: () => Promise.resolve(parts),
    };
  });
  const now = source.size <= CHECKED_AT_ONCE_BYTES;
  return {
    format,
    path,
    scans: await Promise.all(scans.map((scan) => withOriginMisses(scan, now, job))),
    photos: [],
    warnings,
  };
}

/** From the start of the file alone. */
export async function preview(source: SourceRef, job: Job): Promise<TextPreview> {
  const { sniffed, surveyed } = await start(source, job);
  const { blocks } = await surveyed('ignore', 1);
  const guess = layoutOf(blocks[0], sniffed, isPtsFile(source)).columns.map(wordOf);
  return { header: sniffed.header?.cells ?? [], rows: sniffed.sample.slice(0, PREVIEW_ROWS), guess };
}
