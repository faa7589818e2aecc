import type * as z from 'zod/mini';
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { cellFields } from '../../scan/cells.ts';
import { checkGridSize } from '../../scan/grid.ts';
import { decodeText } from '../../scan/text/encoding.ts';
import { FORMAT_NAME, MAX_FIELDS, MAX_MANIFEST_BYTES, MAX_RECORDS, VERSION } from './constants.ts';
import { imagesOf, isPlainInteger, MASK_FILE } from './files.ts';
import { manifestSchema, type Manifest } from './schema.ts';

/** Each level of metadata takes three of JSON. */
const MAX_DEPTH = 256;

const damaged = (reason: string, property?: string): ScanfoldError =>
  new ScanfoldError('damaged', reason, { property });

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function checkDepth(value: unknown, depth: number): void {
  if (!isObject(value)) return;
  if (depth > MAX_DEPTH) throw new ScanfoldError('limit', `it is nested deeper than the limit of ${MAX_DEPTH}`);
  for (const member of Object.values(value)) checkDepth(member, depth + 1);
}

/** V8 gives either the position of a fault, or the ten characters on each side of it. Negative where it gives neither. */
function faultPosition(text: string, message: string): number {
  const stated = /at position (\d+)/.exec(message)?.[1];
  if (stated) return Number(stated);
  const [, cut, around] = /, (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message) ?? [];
  return around === undefined ? -1 : text.indexOf(around) + (cut ? 10 : 0);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = faultPosition(text, message);
    const line = position < 0 ? undefined : text.slice(0, position).split(/\r\n?|\n/).length;
    throw new ScanfoldError('damaged', `it is not valid JSON (${message.replace(/ in JSON at .*|, \S*".*/s, '')})`, {
      line,
    });
  }
}

function checkVersion(json: unknown): void {
  if (!isObject(json) || json.format !== FORMAT_NAME) {
    throw new ScanfoldError('unsupported', `this is not an image stack: its "format" is not "${FORMAT_NAME}"`);
  }
  if (typeof json.version === 'number' && json.version > VERSION) {
    const reason = `this stack has version ${json.version}, from a newer Scanfold; this one reads version ${VERSION}`;
    throw new ScanfoldError('unsupported', reason);
  }
  if (json.version !== VERSION) throw damaged(`expected ${VERSION}`, 'version');
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.message !== 'Invalid input') return issue.message;
  if (issue.code === 'invalid_type') return `expected ${issue.expected === 'int' ? 'integer' : issue.expected}`;
  if (issue.code === 'invalid_value') return `expected one of ${issue.values.join(', ')}`;
  if (issue.code === 'too_small') return `under the least allowed, ${issue.minimum}`;
  return issue.code === 'too_big' ? `over the most allowed, ${issue.maximum}` : 'this value is not allowed';
}

function checkFields({ fields, order, layers }: Manifest): void {
  if (fields.length > MAX_FIELDS)
    throw new ScanfoldError('limit', `it has more fields than the limit of ${MAX_FIELDS}`);
  if (new Set(fields.map(({ name }) => name)).size < fields.length) throw damaged('two have the same name', 'fields');
  const indices = cellFields(fields);
  if (indices.length === 0) throw damaged('one must have the role row, and one the role column', 'fields');
  const homeless = fields.find((field) => !field.image && !(indices.includes(field) && isPlainInteger(field)));
  if (homeless) throw damaged(`"${homeless.name}" has no image`, 'fields');
  const packed = layers.some((layer) => layer.packed);
  const images = imagesOf(fields, order !== null, packed);
  for (const { file, fields: channels } of images) {
    const alike = channels.filter(({ storage }) => storage === channels[0]?.storage).length;
    if (file !== MASK_FILE && alike === channels.length && alike !== 2) continue;
    throw damaged(`"${file}" must hold one field, or three of one type in channels 0 to 2`, 'fields');
  }
  const expected = fields.filter((field) => packed || field.image).length + (order ? 0 : 1);
  if (images.flatMap((image) => image.fields).length < expected) throw damaged('two have the same image', 'fields');
}

function checkLayers({ grid, order, layers }: Manifest): void {
  const records = layers.reduce((sum, layer) => sum + layer.records, 0);
  if (records > MAX_RECORDS) throw new ScanfoldError('limit', `it has more records than the limit of ${MAX_RECORDS}`);
  checkGridSize(grid, records, {});
  if (layers[0].folder !== '' || layers[0].packed) throw damaged('the first must be the stack itself', 'layers');
  if (order && layers.length > 1) throw damaged('must be null in a stack of several layers', 'order');
  for (const [at, { packed, records: held }] of layers.entries()) {
    const { width: columns, height: rows } = packed ?? { width: grid.columns, height: grid.rows };
    if (packed) checkGridSize({ ...grid, columns, rows }, held, {});
    if (held > columns * rows) throw damaged(`${held} records do not fit in ${columns} x ${rows}`, `layers/${at}`);
  }
}

/** Reads stack.json, and refuses whatever in it is out of shape or contradicts itself. */
export function readManifest(source: ByteSource, warnings: string[]): Manifest {
  if (source.size > MAX_MANIFEST_BYTES)
    throw new ScanfoldError('limit', `it is larger than the limit of ${MAX_MANIFEST_BYTES} bytes`);
  const warn = (): unknown =>
    warnings.push('stack.json is not UTF-8, and is read as Latin-1; if names look wrong, save it as UTF-8');
  const json = parseJson(decodeText(source.read(0, source.size), warn));
  checkVersion(json);
  checkDepth(json, 0);
  const parsed = manifestSchema.safeParse(json);
  if (!parsed.success) throw damaged(describeIssue(parsed.error.issues[0]), parsed.error.issues[0].path.join('/'));
  checkFields(parsed.data);
  checkLayers(parsed.data);
  return parsed.data;
}
