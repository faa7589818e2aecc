// The words of `--columns`, which the window's dialog uses too.

export const SKIP = 'skip';

/** Ends each warning and error that other columns may answer. */
export const ADVICE = 'the columns can be set (--columns)';

/** The word for each meaning that the window offers, with its label. Any other word is the name of a further field. */
export const COLUMN_LABELS = {
  x: 'X',
  y: 'Y',
  z: 'Z',
  intensity: 'Intensity',
  red: 'Red',
  green: 'Green',
  blue: 'Blue',
  nx: 'Normal X',
  ny: 'Normal Y',
  nz: 'Normal Z',
  row: 'Row',
  column: 'Column',
  time: 'Time',
  [SKIP]: 'Leave out',
};

/** The first lines of a file, as its reader splits them. */
export interface TextPreview {
  /** Its own names for the columns, if it has any. */
  header: string[];
  rows: string[][];
  /** A word for each column. */
  guess: string[];
}

const SHORT_WORDS = new Map(
  Object.entries({
    e: 'x',
    n: 'y',
    h: 'z',
    i: 'intensity',
    r: 'red',
    g: 'green',
    b: 'blue',
    p: 'point_number',
    d: SKIP,
    col: 'column',
  }),
);
const TOGETHER = [
  ['red', 'green', 'blue'],
  ['nx', 'ny', 'nz'],
  ['row', 'column'],
];

/** `x,y,z,skip,intensity`, or letters alone as in `xyzirgb` and `PNEZD`. */
export function columnWords(columns: string): string[] {
  const text = columns.trim();
  const words = /^[xyzenhirgbpd_-]+$/i.test(text) ? Array.from(text) : text.split(/\s*[,;]\s*|\s+/);
  const hasColor = words.filter((word) => /^([rgb]|red|green|blue)$/i.test(word)).length >= 3;
  return words.map((word) => {
    const lower = word.toLowerCase();
    if (/^([_-]?|ignore)$/.test(lower)) return SKIP;
    const long = SHORT_WORDS.get(lower);
    // Beside a z an H is a further field, and so is an R without G and B.
    const isShort = long && !words.includes(long) && (!'rgb'.includes(lower) || hasColor);
    return isShort ? long : Object.hasOwn(COLUMN_LABELS, lower) ? lower : word;
  });
}

/** What is wrong with these words, or null. */
export function columnsProblem(words: readonly string[]): string | null {
  const twice = words.find((word, at) => word !== SKIP && words.indexOf(word) < at);
  if (twice) return `two columns are ${twice}`;
  const needed = [['x', 'y', 'z'], ...TOGETHER.filter((group) => group.some((word) => words.includes(word)))].flat();
  const missing = needed.find((word) => !words.includes(word));
  return missing ? `no column is ${missing}` : null;
}
