import { ScanfoldError, type ErrorKind } from '../../../base/errors.ts';
import { distinctNames } from '../../../base/names.ts';
import type { WideProperty } from './body.ts';
import {
  MAX_ELEMENTS,
  MAX_PROPERTIES,
  PLY_FORMATS,
  TYPE_NAMES,
  type PlyElement,
  type PlyFormat,
  type PlyHeader,
  type PlyType,
} from './model.ts';

const TYPES = new Map<string, PlyType>([
  ...(Object.entries(TYPE_NAMES) as [PlyType, string][]).flatMap(([type, name]): [string, PlyType][] => [
    [type, type],
    [name, type],
  ]),
  ['bool', 'uint8'],
]);

const WIDE_TYPE = /^u?int64$/;
/** Further types that some programs write. `long` has 32 bits in some and 64 in others. */
const FOREIGN_TYPE = /^(u?int64|u?long|float16|half|string)$/;

const quoted = (text: string): string => `"${text.length > 40 ? `${text.slice(0, 40)}...` : text}"`;

/** Builds a header from the lines between `ply` and `end_header`. */
export class HeaderParser {
  readonly warnings = new Set<string>();
  /** The line that declares each element. */
  readonly elementLines: number[] = [];
  readonly wide: WideProperty[] = [];
  readonly #header: Omit<PlyHeader, 'format'> = { comments: [], objInfo: [], elements: [] };
  readonly #elementName = distinctNames();
  #propertyName = distinctNames();
  #format: PlyFormat | undefined;
  #properties = 0;
  #line = 0;

  add(written: string, line: number): void {
    // C programs leave the zero that ends a string.
    const text = written.replaceAll('\0', ' ').trim();
    if (text === '') return;
    this.#line = line;
    const [keyword, ...words] = text.split(/\s+/);
    const rest = text.slice(keyword.length + 1);
    const element = this.#header.elements.at(-1);
    switch (keyword.toLowerCase()) {
      case 'comment':
        return void (element ?? this.#header).comments.push(rest);
      case 'obj_info':
        return void this.#header.objInfo.push(rest);
      case 'format':
        return this.#setFormat(words);
      case 'element':
        return this.#addElement(words);
      case 'property':
        if (!element) throw this.#fault('a property comes before any element');
        return this.#addProperty(element, words);
    }
    if (/^[-+.\d]/.test(text)) throw this.#fault('the data starts here, but end_header is missing');
    if (/[^\P{Cc}\s]/u.test(written)) throw this.#fault('the line holds control characters; end_header may be missing');
    // Free text is harmless among the comments. Among the elements it may be a mistyped line that the data depends on.
    if (element || /^(ele|prop)/i.test(keyword)) throw this.#fault(`${quoted(keyword)} is not a keyword of PLY`);
    this.warnings.add('header lines without a keyword are taken as comments');
    this.#header.comments.push(text);
  }

  finish(line: number): PlyHeader {
    this.#line = line;
    if (!this.#format) throw this.#fault('the header has no format line');
    return { format: this.#format, ...this.#header };
  }

  #fault(reason: string, kind: ErrorKind = 'damaged'): ScanfoldError {
    return new ScanfoldError(kind, reason, { line: this.#line });
  }

  #setFormat([name = '', version = '1.0']: string[]): void {
    const format = PLY_FORMATS.find((known) => known === name.toLowerCase());
    if (!format) throw this.#fault(`the format ${quoted(name)} is none of ${PLY_FORMATS.join(', ')}`, 'unsupported');
    if (!/^1([.,]0*)?$/.test(version)) throw this.#fault(`version ${quoted(version)} is not 1.0`, 'unsupported');
    if (this.#format && this.#format !== format) throw this.#fault('the header names two formats');
    this.#format = format;
  }

  #addElement(words: string[]): void {
    if (words.length !== 2) throw this.#fault('an element needs a name and a count');
    const [name, count] = words;
    if (!/^\+?\d+$/.test(count)) throw this.#fault(`${quoted(count)} is not a number of rows`);
    if (!Number.isSafeInteger(Number(count))) throw this.#fault(`no file can hold ${quoted(count)} rows`);
    if (this.#header.elements.length === MAX_ELEMENTS) throw this.#fault(`over ${MAX_ELEMENTS} elements`, 'limit');
    this.#propertyName = distinctNames();
    this.elementLines.push(this.#line);
    this.#header.elements.push({
      name: this.#distinct(name, this.#elementName),
      count: Number(count),
      properties: [],
      comments: [],
    });
  }

  #addProperty(element: PlyElement, words: string[]): void {
    if (++this.#properties > MAX_PROPERTIES) throw this.#fault(`over ${MAX_PROPERTIES} properties`, 'limit');
    const isList = words[0]?.toLowerCase() === 'list';
    const [types, nameWords] = isList ? [words.slice(1, 3), words.slice(3)] : [words.slice(0, 1), words.slice(1)];
    if (nameWords.length === 0)
      throw this.#fault(`a ${isList ? 'list needs two types' : 'property needs a type'} and a name`);
    const valueType = types[types.length - 1];
    const type = WIDE_TYPE.test(valueType) ? 'float64' : this.#type(valueType);
    // A second type, or a second declaration, is a line that went wrong and no name with a space in it.
    if (nameWords.length > 1 && nameWords.some((word) => TYPES.has(word) || word === 'end_header')) {
      throw this.#fault(`${quoted(nameWords.join(' '))} is not the name of a property`);
    }
    if (nameWords.length > 1) this.warnings.add('spaces in the names of properties are read as underscores');
    const name = this.#distinct(nameWords.join('_'), this.#propertyName);
    element.properties.push({ name, type, ...(isList && { lengthType: this.#type(types[0]) }) });
    if (!WIDE_TYPE.test(valueType)) return;
    this.wide.push({ element: element.name, name, signed: valueType === 'int64' });
    this.warnings.add('PLY has no 64-bit integers: they are read as doubles, which round values beyond 2^53');
  }

  #type(word: string): PlyType {
    const type = TYPES.get(word.toLowerCase());
    if (type) return type;
    throw this.#fault(
      `${quoted(word)} is not one of the types of PLY`,
      FOREIGN_TYPE.test(word) ? 'unsupported' : 'damaged',
    );
  }

  #distinct(name: string, claim: (name: string) => string): string {
    const claimed = claim(name);
    if (claimed !== name)
      this.warnings.add(`the name ${quoted(name)} is used more than once; its repeats are numbered`);
    return claimed;
  }
}
