import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource, SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { toExact, type Exact } from '../../scan/field.ts';
import { structure, type MetadataNode, type MetadataStructure } from '../../scan/metadata.ts';
import { columnOf } from '../../scan/scan.ts';
import { decodeSpan } from './decode.ts';
import { BLOB_HEADER_BYTES, toLogical } from './layout.ts';
import { FREE_VALUES, MAX_TABLE_VALUES } from './limits.ts';
import { floatOf, integerOf, isSingle, sizeOf, traitsOf } from './numbers.ts';
import { indexSection } from './packet-index.ts';
import { checkRange } from './page-reader.ts';
import { fieldsOf, type Section } from './section.ts';
import { readSection } from './section-reader.ts';
import type { XmlElement } from './xml-reader.ts';

export interface BlobPlace {
  file: SourceRef;
  /** Of the blob's header. */
  offset: number;
  length: number;
}

/** Turns the XML elements of one file into metadata, and keeps count of the values that they claim. */
export class ElementReader {
  readonly #file: SourceRef;
  readonly #source: ByteSource;
  readonly #context: TaskContext;
  #values = 0;
  #tableValues = 0;

  constructor(file: SourceRef, source: ByteSource, context: TaskContext) {
    this.#file = file;
    this.#source = source;
    this.#context = context;
  }

  /** The children of a structure, but for those named in `except`. */
  structure(element: XmlElement, except: readonly string[] = []): MetadataStructure {
    const names = new Set<string>();
    const children: MetadataStructure['children'] = [];
    for (const child of element.children) {
      if (names.has(child.name)) this.#context.warn(`the element "${child.name}" is repeated; the first is used`);
      const node = names.has(child.name) || except.includes(child.name) ? null : this.#node(child);
      if (node) children.push([child.name, node]);
      names.add(child.name);
    }
    return structure(children);
  }

  section(element: XmlElement): Section {
    const section = readSection(element, this.#source, this.#context.warn);
    this.#values += section.records * Math.max(1, section.streams.length);
    const allowed = FREE_VALUES + 8 * this.#source.size;
    if (this.#values <= allowed) return section;
    const limit = `the limit of ${allowed} values for a file of ${this.#source.size} bytes`;
    throw new ScanfoldError('limit', `${section.records} records of ${section.streams.length} fields pass ${limit}`);
  }

  #node(element: XmlElement): MetadataNode | null {
    switch (element.attributes.type) {
      case 'Structure':
        return this.structure(element);
      case 'Vector':
        return {
          type: 'vector',
          heterogeneous: ['1', 'true'].includes(element.attributes.allowHeterogeneousChildren ?? ''),
          items: element.children.flatMap((child) => this.#node(child) ?? []),
        };
      case 'String':
        return { type: 'string', value: element.text };
      case 'Integer':
      case 'ScaledInteger':
        return { type: 'integer', value: toExact(integerOf(element, null)), ...traitsOf(element) };
      case 'Float': {
        const value = toExact(floatOf(element, null));
        return { type: 'float', value, ...traitsOf(element), ...(isSingle(element) && { single: true }) };
      }
      case 'Blob':
        return this.#blob(element);
      case 'CompressedVector':
        return this.#table(element);
      default:
        this.#context.warn(`the element "${element.name}" has no E57 type, and is left out`);
        return null;
    }
  }

  #blob(element: XmlElement): MetadataNode {
    const length = sizeOf(element, 'length');
    const input: BlobPlace = { file: this.#file, offset: toLogical(sizeOf(element, 'fileOffset')), length };
    checkRange(this.#source.size, input.offset + BLOB_HEADER_BYTES, length, `the blob "${element.name}"`);
    return { type: 'blob', blob: { length, content: { task: 'e57.blob', input } } };
  }

  #table(element: XmlElement): MetadataNode | null {
    const section = this.section(element);
    const fields = fieldsOf(section);
    if (fields.length === 0) {
      this.#context.warn(`the table "${element.name}" has no numeric fields, and is left out`);
      return null;
    }
    this.#tableValues += section.records * fields.length;
    if (this.#tableValues > MAX_TABLE_VALUES) {
      const reason = `the file's tables have more values than the limit of ${MAX_TABLE_VALUES}`;
      throw new ScanfoldError('limit', reason, { element: element.name });
    }
    const values = fields.map((): Exact[] => []);
    for (const span of indexSection(this.#source, section, this.#context)) {
      const columns = decodeSpan(this.#source, section, span, fields, this.#context);
      fields.forEach((field, at) => {
        for (const value of columnOf({ columns }, field)) values[at].push(toExact(value));
      });
    }
    return { type: 'table', fields, columns: values };
  }
}
