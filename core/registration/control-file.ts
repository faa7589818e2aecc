// Reads surveyed points from a table as instruments, spreadsheets and people write it.
import { readFile, stat } from 'node:fs/promises';
import { locate, ScanfoldError } from '../base/errors.ts';
import { nameKey, type AxisOrder, type Survey, type SurveyedPoint } from './pure/control.ts';

interface Row {
  line: number;
  cells: string[];
}

interface Columns {
  name: number;
  /** The two horizontal ones, in the file's order, and the height. */
  values: [number, number, number];
  order?: AxisOrder;
}

const MAX_BYTES = 2 << 20;
/** Where two fit, the first is meant: a comma may be a decimal mark, and a space part of a name. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];
const HEADINGS = {
  name: /^(point|pt|pnt|punkt|target|control|gcp|cp)? ?(name|id|no|nr|number|nummer|label)?$|^(p|nom|punto)$/,
  east: /^(e|east(ings?)?|rechts(wert)?|rw|ost(wert)?|est|este)$/,
  north: /^(n|north(ings?)?|hoch(wert)?|hw|nord(wert)?|norte)$/,
  xy: /^[xy]$/,
  height: /^(z|h|height|ht|el|elev(ation)?|level|rl|alt(itude)?|h(ö|oe)he|cota|ortho(metric)? height)$/,
};

/** What spreadsheets call the rows below a table. The second kind could also name a point. */
const TOTAL = /^((grand |sub[ -]?)?totals?|sums?|summe|gesamt|somme|suma)\s*[:=]?$/i;
const FIGURE =
  /^(average|avg|mean|median|mittel(wert)?|moyenne|min(imum)?|max(imum)?|count|rmse?|st(d|andard)?\.? ?dev\w*\.?)\s*[:=]?$/i;

const damaged = (reason: string, line?: number): ScanfoldError => new ScanfoldError('damaged', reason, { line });

function decode(bytes: Uint8Array): string {
  const wide = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[[bytes[0], bytes[1]].join()];
  try {
    return new TextDecoder(wide ?? 'utf-8', { fatal: !wide }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function split(text: string, separator: string): Row[] {
  const gap = separator === ' ' ? '[ \\t]+' : `[${separator}]`;
  const cell = new RegExp(` *(?:"((?:[^"]|"")*)" *?|([^\\n]*?))(${gap}|\\n|$)`, 'y');
  const rows: Row[] = [{ line: 1, cells: [] }];
  for (let line = 1, match; cell.lastIndex < text.length && (match = cell.exec(text));) {
    rows[rows.length - 1].cells.push((match[1]?.replaceAll('""', '"') ?? match[2]).trim());
    line += match[0].split('\n').length - 1;
    if (match[3] === '\n') rows.push({ line, cells: [] });
  }
  return rows.filter(({ cells }) => cells.some(Boolean));
}

/** Without a unit, spaces between thousands and a typographer's minus. */
const bare = (cell = ''): string =>
  cell
    .replace(/(?<=\d)\s*m$/, '')
    .replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, '')
    .replace(/^[−–]/, '-');

const isNumeric = (cell?: string): boolean => /^[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?$/i.test(bare(cell));

const numbersIn = ({ cells }: Row): number => cells.filter(isNumeric).length;

/** Between spaces, the words before three decimal numbers are all the name. */
function joinName(row: Row): Row {
  const cells = row.cells.filter(Boolean);
  const first = cells.findIndex((_, at) =>
    [0, 1, 2].every((by) => isNumeric(cells[at + by]) && /[.,]/.test(cells[at + by])),
  );
  return { ...row, cells: first > 1 ? [cells.slice(0, first).join(' '), ...cells.slice(first)] : cells };
}

function columnsIn({ cells, line }: Row): Columns | null {
  const words = cells.map((cell) =>
    cell
      .toLowerCase()
      .replace(/[([].*?[)\]]|[_ ](m|ft|feet|mm|cm)$/g, '')
      .replace(/[^\p{L}]+/gu, ' ')
      .replace(/\bcoord\w*/, '')
      .trim(),
  );
  const all = (heading: RegExp): number[] => [...words.keys()].filter((at) => words[at] && heading.test(words[at]));
  const [[east], [north], [height], xy] = [HEADINGS.east, HEADINGS.north, HEADINGS.height, HEADINGS.xy].map(all);
  if (all(/^lat(itude)?$/).length > 0 && east === undefined && xy.length === 0) {
    throw new ScanfoldError('unsupported', 'control needs east and north in metres, not latitude and longitude', {
      line,
    });
  }
  const named = east !== undefined && north !== undefined;
  const plan = named ? [Math.min(east, north), Math.max(east, north)] : xy;
  if (plan.length !== 2 || height === undefined) return null;
  const values: Columns['values'] = [plan[0], plan[1], height];
  const unit = values.map((at) => /(?<!\p{L})(ft|feet|usft|mm|cm)(?!\p{L})/iu.exec(cells[at])?.[1]).find(Boolean);
  if (unit) throw new ScanfoldError('unsupported', `control must be in metres, and this is in ${unit}`, { line });
  const others = [...words.keys()].filter((at) => !values.includes(at));
  const name = [...all(/name|label/), ...all(HEADINGS.name), ...others].find((at) => others.includes(at));
  if (name === undefined) throw damaged('no column holds the names of the points', line);
  // X is east in drawings, and north in many national grids, so those letters settle nothing.
  return { name, values, ...(named && { order: east < north ? 'east-north' : 'north-east' }) };
}

/** Without a header: the first three columns of numbers that follow a name. */
function usualColumns(rows: readonly Row[]): Columns {
  const fits = (name: number): number =>
    rows.filter(({ cells }) => cells[name] && [1, 2, 3].every((by) => isNumeric(cells[name + by]))).length;
  const name = [0, 1, 2].reduce((best, at) => (fits(at) > fits(best) ? at : best));
  return { name, values: [name + 1, name + 2, name + 3] };
}

/** Totals anywhere, and other figures if no point follows them. */
function summariesIn(rows: readonly Row[], { name }: Columns): Row[] {
  const labelled = (label: RegExp, { cells }: Row): boolean => label.test(cells[name] || cells[0]);
  const lastPoint = rows.map((row) => labelled(TOTAL, row) || labelled(FIGURE, row)).lastIndexOf(false);
  return rows.filter((row, at) => at > lastPoint || labelled(TOTAL, row));
}

/** One mark serves the whole file. "1,234" alone is read as millimetres, which is how coordinates are written. */
function decimalMarkOf(values: readonly { text: string; line: number }[]): '.' | ',' {
  const marked = values
    .map(({ text, line }) => ({ text, line, mark: /([.,])[^.,]*$/.exec(text)?.[1] }))
    .filter(({ mark }) => mark);
  const certain = marked.find(({ text }) => !/^[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*$/.test(text));
  if (certain) return certain.mark === ',' ? ',' : '.';
  const grouped = marked.find(({ text }) => /[.,].*[.,]/.test(text));
  if (grouped) return grouped.mark === ',' ? '.' : ',';
  const other = marked.find(({ mark }) => mark !== marked[0].mark);
  if (other)
    throw damaged(
      `"${marked[0].text}" and "${other.text}" leave the decimal mark open; write no thousands marks`,
      other.line,
    );
  return marked[0]?.mark === ',' ? ',' : '.';
}

function numberOf(text: string, mark: '.' | ',', line: number): number {
  const group = mark === '.' ? ',' : '.';
  const form = new RegExp(`^[-+]?(\\d*|[1-9]\\d{0,2}([${group}]\\d{3})+)([${mark}]\\d*)?(e[-+]?\\d+)?$`, 'i');
  const value = isNumeric(text) && form.test(text) ? Number(text.replaceAll(group, '').replace(mark, '.')) : NaN;
  if (Number.isFinite(value)) return value;
  const hint = isNumeric(text) ? ` with "${mark}" as its decimal mark, as the others have` : '';
  throw damaged(text ? `"${text}" is not a number${hint}` : 'a point needs east, north and height', line);
}

/** `order` is that of the two horizontal columns, and overrules a header. */
export function parseSurvey(bytes: Uint8Array, order?: AxisOrder): Survey {
  const text = decode(bytes).replace(/\r\n?/g, '\n').replaceAll('\x1a', '');
  if (text.includes('\0')) throw new ScanfoldError('unsupported', 'this is not a text file; save the table as CSV');
  const tables = SEPARATORS.map((separator) => {
    const rows = split(text, separator);
    return { separator, rows, fit: rows.filter((row) => numbersIn(row) >= 2 && row.cells.length >= 3).length };
  });
  const table = tables.reduce((best, other) => (other.fit > best.fit ? other : best));
  const all = table.separator === ' ' ? table.rows.map(joinName) : table.rows;
  const isRemark = ({ cells }: Row): boolean => /^(#(?!\d)|\/\/)/.test(cells[0]);
  const header = all.find((row) => numbersIn(row) === 0 && columnsIn(row));
  const body = all.filter(
    (row) => row.line > (header?.line ?? 0) && !isRemark(row) && row.cells.join() !== header?.cells.join(),
  );
  const columns = (header && columnsIn(header)) ?? usualColumns(body);
  const numeric = body.filter(({ cells }) => columns.values.some((at) => isNumeric(cells[at])));
  const summaries = new Set(summariesIn(numeric, columns));
  const rows = numeric.filter((row) => !summaries.has(row));
  const isPoint = new Set(rows);
  if (rows.length === 0) throw damaged('no line holds a name and three coordinates');
  const warnings = body
    .filter((row) => (header || row.line > rows[0].line || summaries.has(row)) && !isPoint.has(row))
    .map(
      (row) => `line ${row.line} ${summaries.has(row) ? 'sums up the others' : 'holds no coordinates'} and is left out`,
    );

  const width = header?.cells.length ?? columns.values[2] + 1;
  const broken = rows.find(({ cells }) => {
    const whole = cells.slice(columns.values[0]).filter((cell) => /^[-+]?\d+$/.test(cell)).length;
    return table.separator === ',' && whole > 4 && cells.filter(Boolean).length > width;
  });
  if (broken) throw damaged('commas seem to part both columns and decimals; save it with semicolons', broken.line);

  const texts = rows.map(({ cells, line }) => columns.values.map((at) => ({ text: bare(cells[at]), line })));
  const mark = decimalMarkOf(texts.flat().filter(({ text }) => isNumeric(text)));
  const used = order ?? columns.order ?? 'east-north';
  if (order && columns.order && order !== columns.order)
    warnings.push(`the header says ${columns.order}, but it is read as ${order}`);
  const lines = new Map<string, number>();
  const points = rows.map(({ cells, line }, at): SurveyedPoint => {
    const [first, second, height] = texts[at].map(({ text }) => numberOf(text, mark, line));
    const name = cells[columns.name];
    if (!name) throw damaged('the point has no name', line);
    if (lines.has(nameKey(name))) throw damaged(`"${name}" is also on line ${lines.get(nameKey(name))}`, line);
    lines.set(nameKey(name), line);
    return { name, position: used === 'east-north' ? [first, second, height] : [second, first, height] };
  });
  return { points, order: used, guessed: !order && !columns.order, warnings };
}

export async function readSurvey(file: string, order?: AxisOrder): Promise<Survey> {
  try {
    if ((await stat(file)).size > MAX_BYTES)
      throw new ScanfoldError('limit', 'a list of control points has at most 2 MB');
    return parseSurvey(await readFile(file), order);
  } catch (error) {
    throw locate(error, { file });
  }
}
