// Nothing in such a file can be trusted to say how many points it has or what its columns hold, so all of it is parsed.
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { ByteRange } from '../../scan/text/chunks.ts';
import { isCount } from './cells.ts';
import { readRows, type Claim, type Remark, type Rows, type TextFile } from './rows.ts';

/** What one column holds. */
export interface Profile {
  numbers: number;
  min: number;
  max: number;
  squares: number;
  whole: boolean;
  words: number;
  /** The first cell with text, and the first line without a value. */
  word?: { line: number; text: string };
  gap?: number;
}

/** The lines of one width. */
export interface Shape {
  line: number;
  columns: Profile[];
}

/** Some of a chunk's points: `records` of them, after the first `skipped`. */
export interface Piece {
  chunk: ByteRange;
  skipped: number;
  records: number;
}

/** The points below one count. */
export interface Block {
  claim?: Claim;
  records: number;
  shapes: Map<number, Shape>;
  pieces: Piece[];
}

interface ChunkSurvey {
  /** The first goes on from the chunk before. */
  blocks: Block[];
  lineEnds: number;
  remark?: Remark;
  fault?: { kind: 'damaged' | 'limit'; reason: string; line: number };
}

/** What a count among the points is: the start of a block, nothing, or an odd line. */
export type Counts = 'split' | 'ignore' | 'remark';

export const MAX_BLOCKS = 1000;
const MAX_COLUMNS = 256;
const CHUNKS_PER_TASK = 4;

export const newProfile = (): Profile => ({
  numbers: 0,
  min: Infinity,
  max: -Infinity,
  squares: 0,
  whole: true,
  words: 0,
});

const newBlock = (claim?: Claim): Block => ({ claim, records: 0, shapes: new Map(), pieces: [] });

/** The lines of `from` count from `firstLine`. */
export function addProfile(to: Profile, from: Profile, firstLine = 0): void {
  to.numbers += from.numbers;
  to.min = Math.min(to.min, from.min);
  to.max = Math.max(to.max, from.max);
  to.squares += from.squares;
  to.whole &&= from.whole;
  to.words += from.words;
  to.word ??= from.word && { ...from.word, line: from.word.line + firstLine };
  if (from.gap !== undefined) to.gap = Math.min(to.gap ?? Infinity, from.gap + firstLine);
}

function shapeIn({ shapes }: Block, width: number, line: () => number): Shape {
  const shape = shapes.get(width) ?? { line: line(), columns: Array.from({ length: width }, newProfile) };
  shapes.set(width, shape);
  return shape;
}

/** Adds one column of the rows from `row` up to `end`, whose first value is at `at`. */
function measure(profile: Profile, rows: Rows, at: number, width: number, row: number, end: number): void {
  const { values } = rows;
  let { min, max, squares, whole } = profile;
  profile.numbers += end - row;
  for (; row < end; row++, at += width) {
    const value = values[at];
    if (value === value) {
      if (value < min) min = value;
      if (value > max) max = value;
      if (whole && Math.floor(value) !== value) whole = false;
      squares += value * value;
      continue;
    }
    const text = rows.words.get(at);
    profile.numbers--;
    if (text === undefined) profile.gap ??= rows.lineOf(row);
    else if (profile.words++ === 0) profile.word = { line: rows.lineOf(row), text };
  }
  profile.min = min;
  profile.max = max;
  profile.squares = squares;
  profile.whole = whole;
}

/** So few that their values stay in the fastest cache while each column is measured. */
const RUN_ROWS = 512;

function surveyRows(rows: Rows, chunk: ByteRange, counts: Counts): ChunkSurvey {
  const { values, widths, lineOf } = rows;
  const blocks = [newBlock()];
  let { remark } = rows;
  for (let row = 0, at = 0; row < widths.length && blocks.length <= MAX_BLOCKS + 1;) {
    const width = widths[row];
    let end = row + 1;
    if (width > MAX_COLUMNS) {
      throw new ScanfoldError('limit', `the line has ${width} values, over the limit of ${MAX_COLUMNS}`, {
        line: lineOf(row),
      });
    } else if (width >= 3) {
      while (end < row + RUN_ROWS && end < widths.length && widths[end] === width) end++;
      const block = blocks[blocks.length - 1];
      const { columns } = shapeIn(block, width, () => lineOf(row));
      for (let column = 0; column < width; column++) measure(columns[column], rows, at + column, width, row, end);
      block.records += end - row;
    } else if (width === 2 || !isCount(values[at])) {
      const reason = `the line has ${width === 1 ? 'one value' : 'two values'}, but a point needs x, y and z`;
      throw new ScanfoldError('damaged', reason, { line: lineOf(row) });
    } else if (counts === 'split') blocks.push(newBlock({ count: values[at], line: lineOf(row) }));
    else if (counts === 'remark') (remark ??= { line: lineOf(row), text: String(values[at]), count: 0 }).count++;
    at += width * (end - row);
    row = end;
  }
  let skipped = 0;
  for (const { records, pieces } of blocks) {
    if (records > 0) pieces.push({ chunk, skipped, records });
    skipped += records;
  }
  return { blocks, remark, lineEnds: rows.lineEnds() };
}

/** A fault comes back as data, since only the caller knows on which line a chunk starts. */
export function surveyChunks({
  file,
  chunks,
  counts,
}: {
  file: TextFile;
  chunks: ByteRange[];
  counts: Counts;
}): ChunkSurvey[] {
  return chunks.map((chunk) => {
    try {
      return surveyRows(readRows(file, chunk), chunk, counts);
    } catch (error) {
      if (!(error instanceof ScanfoldError) || error.place.line === undefined) throw error;
      const kind = error.kind === 'limit' ? 'limit' : 'damaged';
      return { blocks: [], lineEnds: 0, fault: { kind, reason: error.reason, line: error.place.line } };
    }
  });
}

export interface Survey {
  blocks: Block[];
  remark?: Remark;
}

/** On all cores. `above` is what stands before the first chunk. It stops once there are more than `MAX_BLOCKS`. */
export async function survey(
  file: TextFile,
  chunks: ByteRange[],
  counts: Counts,
  above: { line: number; claim?: Claim; remark?: Remark },
  job: Job,
): Promise<Survey> {
  const inputs = Array.from({ length: Math.ceil(chunks.length / CHUNKS_PER_TASK) }, (_, at) => {
    return { file, counts, chunks: chunks.slice(at * CHUNKS_PER_TASK, (at + 1) * CHUNKS_PER_TASK) };
  });
  const blocks = [newBlock(above.claim)];
  let { line, remark } = above;
  for await (const surveys of job.map('text.surveyChunks', inputs)) {
    for (const { fault, ...found } of surveys) {
      if (fault) throw new ScanfoldError(fault.kind, fault.reason, { line: line + fault.line });
      for (const { claim, records, shapes, pieces } of found.blocks) {
        if (claim) blocks.push(newBlock({ ...claim, line: claim.line + line }));
        const block = blocks[blocks.length - 1];
        block.records += records;
        block.pieces.push(...pieces);
        for (const [width, shape] of shapes) {
          const { columns } = shapeIn(block, width, () => shape.line + line);
          shape.columns.forEach((profile, at) => addProfile(columns[at], profile, line));
        }
      }
      if (found.remark) {
        const count = found.remark.count + (remark?.count ?? 0);
        remark = { ...(remark ?? { ...found.remark, line: found.remark.line + line }), count };
      }
      line += found.lineEnds;
    }
    if (blocks.length > MAX_BLOCKS) break;
  }
  return { blocks, remark };
}
