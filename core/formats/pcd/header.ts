import { ScanfoldError, type ErrorKind } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import type { Storage } from '../../scan/field.ts';
import type { Vector } from '../../scan/pose.ts';
import { encodingOf, narrow, type Encoding } from '../../scan/text/encoding.ts';
import { parseNumber } from '../../scan/text/number.ts';

/** One of FIELDS: `count` values of one type. */
export interface Member {
  name: string;
  storage: Storage;
  unsigned: boolean;
  count: number;
}

export interface PcdHeader {
  members: Member[];
  width: number;
  height: number;
  points: number;
  viewpoint?: Vector;
  data: (typeof ENCODINGS)[number];
  encoding: Encoding;
  /** Where the data starts, as a byte and as a line. */
  start: number;
  line: number;
}

const ENCODINGS = ['ascii', 'binary', 'binary_compressed'] as const;
const STORAGES: Record<string, Storage | undefined> = {
  I1: 'int8',
  I2: 'int16',
  I4: 'int32',
  I8: 'int64',
  U1: 'uint8',
  U2: 'uint16',
  U4: 'uint32',
  U8: 'int64',
  F4: 'float32',
  F8: 'float64',
};
const MAX_HEADER_BYTES = 64 << 10;
const MAX_MEMBERS = 256;
/** The longest of PCL's descriptors has 1980. */
const MAX_VALUES = 4096;

type Entries = Map<string, { words: string[]; line: number }>;

function readEntries(source: ByteSource, encoding: Encoding): { entries: Entries; start: number; line: number } {
  const length = Math.min(MAX_HEADER_BYTES, source.size - encoding.start);
  const text = Buffer.from(narrow(source.read(encoding.start, length - (length % encoding.unit)), encoding));
  const entries: Entries = new Map();
  let line = 1;
  for (const { 0: whole, index } of text.toString('latin1').matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    const [key, ...words] = text
      .toString('utf8', index, index + whole.length)
      .trim()
      .split(/\s+/);
    entries.set(key.toUpperCase(), { words, line: line++ });
    if (key.toUpperCase() === 'DATA')
      return { entries, start: encoding.start + (index + whole.length) * encoding.unit, line };
  }
  throw new ScanfoldError('damaged', `the header has no DATA line within the first ${length} bytes`);
}

export function readHeader(source: ByteSource): PcdHeader {
  const encoding = encodingOf(source);
  const { entries, start, line } = readEntries(source, encoding);
  const fault = (key: string, reason: string, kind: ErrorKind = 'damaged'): ScanfoldError =>
    new ScanfoldError(kind, reason, { line: entries.get(key)?.line });
  const wholeNumbers = (key: string): number[] | undefined =>
    entries.get(key)?.words.map((word) => {
      if (!/^\d{1,15}$/.test(word)) throw fault(key, `${key} must be a whole number, not "${word.slice(0, 40)}"`);
      return Number(word);
    });

  // The first versions have COLUMNS, and only floats.
  const names = (entries.get('FIELDS') ?? entries.get('COLUMNS'))?.words ?? [];
  if (names.length === 0) throw fault('FIELDS', 'the header names no FIELDS');
  for (const key of ['SIZE', 'TYPE', 'COUNT']) {
    const found = entries.get(key)?.words.length ?? names.length;
    if (found !== names.length) throw fault(key, `${key} has ${found} entries for ${names.length} fields`);
  }
  const [sizes, counts] = [wholeNumbers('SIZE'), wholeNumbers('COUNT')];
  const members = names.map((name, at): Member => {
    const [type, size] = [entries.get('TYPE')?.words[at].toUpperCase() ?? 'F', sizes?.[at] ?? 4];
    const storage = STORAGES[`${type}${size}`];
    if (!storage)
      throw fault(
        'TYPE',
        `the field ${name} has TYPE ${type} and SIZE ${size}, which PCD does not define`,
        'unsupported',
      );
    return { name, storage, unsigned: type === 'U', count: counts?.[at] ?? 1 };
  });
  if (members.length > MAX_MEMBERS || members.reduce((sum, { count }) => sum + count, 0) > MAX_VALUES) {
    throw fault('FIELDS', `a point is over the limit of ${MAX_MEMBERS} fields and ${MAX_VALUES} values`, 'limit');
  }

  const [width, height = 1, stated] = ['WIDTH', 'HEIGHT', 'POINTS'].map((key) => wholeNumbers(key)?.at(0));
  const points = stated ?? (width === undefined ? undefined : width * height);
  if (points === undefined) throw fault('POINTS', 'the header gives neither POINTS nor WIDTH');
  const word = entries.get('DATA')?.words.at(0)?.toLowerCase();
  const data = ENCODINGS.find((known) => known === word);
  if (!data) throw fault('DATA', `DATA must be one of ${ENCODINGS.join(', ')}`, 'unsupported');
  if (data !== 'ascii' && encoding.unit > 1)
    throw fault('DATA', 'the file was saved as text, which destroys binary data');
  const viewpoint = entries.get('VIEWPOINT')?.words.slice(0, 3).map(parseNumber);
  if (viewpoint && (viewpoint.length < 3 || viewpoint.includes(undefined))) {
    throw fault('VIEWPOINT', 'VIEWPOINT must start with three numbers');
  }
  return {
    members,
    width: width ?? points,
    height,
    points,
    viewpoint: viewpoint as Vector | undefined,
    data,
    encoding,
    start,
    line,
  };
}
