import { locate, ScanfoldError } from '../../base/errors.ts';
import { fileRef, memoryRef } from '../../base/io/source.ts';
import { startJob, type Job } from '../../base/jobs/job.ts';
import { spanMemory, spanRefs, type PlyFile, type Section } from '../../formats/ply/codec/body.ts';
import { columnIn, joinColumns } from '../../formats/ply/codec/columns.ts';
import { readHeader } from '../../formats/ply/codec/header-read.ts';
import {
  isList,
  type Columns,
  type PlyArray,
  type PlyColumn,
  type PlyElement,
  type PlyHeader,
  type PlyList,
  type PlyProperty,
} from '../../formats/ply/codec/model.ts';
import { indexBody } from '../../formats/ply/codec/read.ts';
import { requireNamed } from './names.ts';
import type { PlyBatch, PlyData, PlyInput, PlyReadOptions, PlyTable } from './types.ts';

/** Below this, workers take longer to start than the file takes to decode. */
const PARALLEL_BYTES = 4 << 20;

class Table implements PlyTable {
  name: string;
  count: number;
  properties: PlyProperty[];
  comments: string[];
  columns: Record<string, PlyColumn>;

  constructor(element: PlyElement, count: number, columns: Columns) {
    this.name = element.name;
    this.count = count;
    this.properties = structuredClone(element.properties);
    this.comments = [...element.comments];
    // Without a prototype, a property that the file calls `constructor` is a name like any other.
    this.columns = Object.assign(Object.create(null) as object, Object.fromEntries(columns));
  }

  array(name: string): PlyArray {
    const column = this.#column(name);
    if (isList(column))
      throw new ScanfoldError('usage', 'it is a list: use list()', { element: this.name, property: name });
    return column;
  }

  list(name: string): PlyList {
    const column = this.#column(name);
    if (isList(column)) return column;
    throw new ScanfoldError('usage', 'it is not a list: use array()', { element: this.name, property: name });
  }

  #column(name: string): PlyColumn {
    const columns = Object.entries(this.columns).map(([key, column]) => ({ name: key, column }));
    return requireNamed(columns, name, 'property', { element: this.name }).column;
  }
}

function openInput(input: PlyInput, { onWarning }: Pick<PlyReadOptions, 'onWarning'>): PlyFile {
  const file = readHeader(typeof input === 'string' ? fileRef(input) : memoryRef(input));
  for (const warning of file.warnings) onWarning?.(warning);
  return file;
}

/** Pairs each chosen element's section with that element as the caller will see it. */
async function selected(file: PlyFile, { select }: PlyReadOptions, job: Job): Promise<[Section, PlyElement][]> {
  const { sections, warnings } = await indexBody(file, job);
  for (const warning of warnings) job.warn(warning);
  if (!select) return sections.map((section) => [section, section.element]);
  for (const name of Object.keys(select)) requireNamed(file.header.elements, name, 'element');
  return sections
    .filter(({ element }) => Object.hasOwn(select, element.name))
    .map((section) => {
      const { name, properties } = section.element;
      const names = select[name];
      if (names === true) return [section, section.element];
      const chosen = new Set(names.map((each) => requireNamed(properties, each, 'property', { element: name })));
      return [section, { ...section.element, properties: properties.filter((each) => chosen.has(each)) }];
    });
}

/** Each chosen element, with its spans decoded in order as they are asked for. */
async function* decodedElements(
  file: PlyFile,
  options: PlyReadOptions,
): AsyncGenerator<{ element: PlyElement; section: Section; pieces: AsyncGenerator<Columns> }> {
  const { signal, onWarning } = options;
  // Bytes in memory would be copied for every task.
  const { job, end } = startJob({
    signal,
    onWarning,
    inline: 'bytes' in file.source || file.source.size < PARALLEL_BYTES,
  });
  try {
    job.throwIfCancelled();
    for (const [section, element] of await selected(file, options, job)) {
      const refs = spanRefs(file, section);
      const names = element.properties.map(({ name }) => name);
      const inputs = refs.map((ref) => ({ ref, names }));
      yield { element, section, pieces: job.map('ply.decodeSpan', inputs, spanMemory(refs)) };
    }
  } catch (error) {
    throw locate(error, { file: file.source.path });
  } finally {
    await end();
  }
}

/** Reads the header alone. It is refused if it claims more rows than the file can hold. */
export async function readPlyHeader(
  input: PlyInput,
  options: Pick<PlyReadOptions, 'onWarning'> = {},
): Promise<PlyHeader> {
  return openInput(input, options).header;
}

/** Reads whole elements into memory, one typed array a property. */
export async function readPly(input: PlyInput, options: PlyReadOptions = {}): Promise<PlyData> {
  const file = openInput(input, options);
  const elements: PlyTable[] = [];
  for await (const { element, pieces } of decodedElements(file, options)) {
    const all: Columns[] = [];
    for await (const piece of pieces) all.push(piece);
    const columns: Columns = new Map();
    for (const property of element.properties) {
      columns.set(
        property.name,
        joinColumns(
          property,
          all.map((piece) => columnIn(piece, property.name)),
        ),
      );
      for (const piece of all) piece.delete(property.name);
    }
    elements.push(new Table(element, element.count, columns));
  }
  return {
    ...file.header,
    elements,
    element(this: PlyData, name) {
      return requireNamed(this.elements, name, 'element');
    },
  };
}

/** Reads a file of any size in bounded memory: batches of a megabyte or two, in the order of the file. */
export async function* readPlyBatches(input: PlyInput, options: PlyReadOptions = {}): AsyncGenerator<PlyBatch> {
  for await (const { element, section, pieces } of decodedElements(openInput(input, options), options)) {
    let at = 0;
    for await (const columns of pieces) {
      const { first, rows } = section.spans[at++];
      yield Object.assign(new Table(element, rows, columns), { first });
    }
  }
}
