// What the start of a file tells: its separator, its decimal mark, its header, and where its points begin.
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { cutAtLines, endOfText, readText, type ByteRange } from '../../scan/text/chunks.ts';
import { decodeText, encodingOf, type Encoding } from '../../scan/text/encoding.ts';

import {
  cellsOf,
  decimalMarkOf,
  isComment,
  isCount,
  isData,
  isNumber,
  LINE_END,
  numberIn,
  SEPARATORS,
  type Dialect,
} from './cells.ts';
import { headerIn, type Header } from './header.ts';
import { checkLength, type Claim, type Remark } from './rows.ts';

export interface Sniffed {
  encoding: Encoding;
  dialect: Dialect;
  /** From the first point on, which is on line `line`. */
  body: ByteRange & { line: number };
  header?: Header;
  claim?: Claim;
  /** A line above the first point that holds numbers too. */
  remark?: Remark;
  /** The cells of the first points. */
  sample: string[][];
}

const HEAD_BYTES = 64 << 10;
/** Enough to see that a first line is too long. */
const NEAR_BYTES = 4 << 20;
const SAMPLED_LINES = 400;

/** Text that goes by the same extensions. */
const OTHER_TEXT: [signature: RegExp, what: string][] = [
  [/^\s*ncols\s+\d+\s+nrows\s/i, 'an Esri ASCII raster; convert it to points first, as gdal_translate -of XYZ does'],
  [/^\s*version:\s*\d+\s+n_points:/, 'a list of landmarks in a picture, not a point cloud'],
];

interface Line {
  cells: string[];
  values: (number | undefined)[];
  isPoint: boolean;
}

function parsed(text: string, dialect: Dialect): Line {
  const cells = isComment(text) ? [] : cellsOf(text, dialect);
  const values = cells.map((cell) => numberIn(cell, dialect));
  const numbers = values.filter((value, at) => isNumber(cells[at], value)).length;
  return { cells, values, isPoint: numbers >= 3 && isData(cells, values) };
}

function commonest<T>(items: readonly T[]): { item: T; count: number } {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  const [item, count] = [...counts].reduce((best, next) => (next[1] >= best[1] ? next : best), [items[0], 0]);
  return { item, count };
}

/** The separator that makes the most points, then the least text, then the most even rows. */
function dialectOf(lines: readonly string[]): Dialect | undefined {
  const candidates = SEPARATORS.map((separator) => {
    const possible = lines.filter((line) => separator === ' ' || line.includes(separator));
    const points = possible.map((line) => parsed(line, { separator })).filter(({ isPoint }) => isPoint);
    const texts = points.flatMap(({ values }) => values.filter((value) => value === undefined)).length;
    return { separator, points, texts, even: commonest(points.map(({ cells }) => cells.length)).count };
  });
  const [{ separator, points }] = candidates.sort(
    (a, b) => b.points.length - a.points.length || a.texts - b.texts || b.even - a.even,
  );
  if (points.length === 0) return undefined;
  const marks = new Set(points.flatMap(({ cells }) => cells.flatMap((cell) => decimalMarkOf(cell) ?? [])));
  return { separator, ...(marks.size === 1 && { thousands: marks.has('.') ? ',' : '.' }) };
}

/** A title may hold numbers too, but is laid out unlike the points. A damaged point must not pass for a title. */
function firstPoint(lines: readonly Line[]): number {
  const points = lines.filter(({ isPoint }) => isPoint);
  const shapeOf = ({ values }: Line): string =>
    values
      .slice(0, 4)
      .map((value) => typeof value)
      .join();
  const [width, shape] = [commonest(points.map(({ cells }) => cells.length)), commonest(points.map(shapeOf))];
  return lines.findIndex((line) => {
    const { cells, values, isPoint } = line;
    if (isPoint && (shapeOf(line) === shape.item || values.slice(0, 3).every((value) => value !== undefined)))
      return true;
    return cells.length === width.item && values.filter(Number.isFinite).length >= 2 && isData(cells, values);
  });
}

export function sniff(source: ByteSource): Sniffed {
  const encoding = encodingOf(source);
  const whole = { start: encoding.start, end: endOfText(source, encoding) };
  const near = { ...whole, end: Math.min(whole.end, whole.start + NEAR_BYTES) };
  const [head = whole] = cutAtLines(source, encoding, near, HEAD_BYTES * encoding.unit);
  checkLength(head);
  const text = decodeText(source.read(head.start, Math.max(0, head.end - head.start)), undefined, {
    ...encoding,
    start: 0,
  });
  const other = OTHER_TEXT.find(([signature]) => signature.test(text));
  if (other) throw new ScanfoldError('unsupported', `this is ${other[1]}`);

  const texts = text.split(LINE_END);
  const start = Math.max(
    0,
    texts.findIndex((line) => !isComment(line) && /\d[^\d.]+\d/.test(line)),
  );
  const sampled = texts.slice(0, start + SAMPLED_LINES);
  const dialect = dialectOf(sampled.slice(start)) ?? dialectOf(sampled.length < texts.length ? texts : []);
  if (!dialect) {
    const where = head.end < whole.end ? 'near its start ' : '';
    throw new ScanfoldError(
      'unsupported',
      `the file holds no points: no line ${where}has three numbers for x, y and z`,
    );
  }
  let lines = sampled.map((line) => parsed(line, dialect));
  if (!lines.some(({ isPoint }) => isPoint)) lines = texts.map((line) => parsed(line, dialect));
  const first = firstPoint(lines);
  const sample = lines.slice(first).flatMap(({ cells, isPoint }) => (isPoint ? [cells] : []));

  const above = lines.slice(0, first);
  const counted = above.findLastIndex(({ values }) => values.length === 1 && isCount(values[0]));
  const odd = above.findIndex(({ values }) => values.filter(Number.isFinite).length >= 2);
  const narrowed = Buffer.from(readText(source, encoding, head)).toString('latin1');
  const offset = narrowed.split(/(?<=\n|\r(?!\n))/, first).join('').length;
  return {
    encoding,
    dialect,
    body: { start: head.start + offset * encoding.unit, end: whole.end, line: first + 1 },
    header: headerIn(texts.slice(0, first), dialect, sample),
    ...(counted >= 0 && { claim: { count: Number(above[counted].values[0]), line: counted + 1 } }),
    ...(odd >= 0 && { remark: { line: odd + 1, text: texts[odd], count: 1 } }),
    sample,
  };
}
