import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields, cellsOf } from '../../scan/cells.ts';
import { bytesOf, bytesPerValue, newColumn, type Column, type Field } from '../../scan/field.ts';
import type { BlobRef } from '../../scan/metadata.ts';
import { readBlob, readPart } from '../../scan/parts.ts';
import { columnOf, type Part } from '../../scan/scan.ts';
import { recycle } from '../../scan/spare.ts';
import { measureExtents, type Extents, type Measures } from './extents.ts';
import {
  BLOB_HEADER_BYTES,
  FILE_HEADER_BYTES,
  padded,
  PAGE_BYTES,
  pageOf,
  SECTION,
  SIGNATURE,
  toPhysical,
  uint64Bytes,
} from './layout.ts';
import { writePackets } from './packet-writer.ts';
import { writeBytes, writeFragments, type Fragment, type Target } from './page-writer.ts';

export interface PartRequest extends Target {
  part: Part;
  /** The part's fields with the limits that they are written with. */
  fields: Field[];
  /** The records to write, counted within the part. Those before and after share a group with another part. */
  from: number;
  to: number;
  measures: Measures;
}

export interface WrittenPart {
  fragments: Fragment[];
  extents: Extents;
  before: Column[];
  after: Column[];
}

export async function encodePart(request: PartRequest, context: TaskContext): Promise<WrittenPart> {
  const { part, fields, from, to } = request;
  const batch = await readPart(part, part.fields, context);
  const columns = part.fields.map((field) => columnOf(batch, field));
  // Refuses an index with a fraction, which no reader could place.
  if (cellFields(part.fields).length > 0) cellsOf(part.fields, batch);
  const body = columns.map((column) => column.subarray(from, to));
  const written = {
    fragments: to > from ? writePackets(request, fields, body) : [],
    extents: measureExtents(part.fields, batch, request.measures),
    before: columns.map((column) => column.slice(0, from)),
    after: columns.map((column) => column.slice(to)),
  };
  recycle(batch);
  return written;
}

export interface SeamRequest extends Target {
  fields: Field[];
  /** The runs of records that parts have left over, each as one column for each field. */
  pieces: Column[][];
}

export function encodeSeam(request: SeamRequest): Fragment[] {
  const { fields, pieces } = request;
  const columns = fields.map(({ storage }, at) => {
    const bytes = Buffer.concat(pieces.map((piece) => bytesOf(piece[at])));
    const column = newColumn(storage, bytes.length / bytesPerValue(storage));
    bytesOf(column).set(bytes);
    return column;
  });
  return writePackets(request, fields, columns);
}

export type BlobRequest = Target & { blob: BlobRef };

export async function encodeBlob(request: BlobRequest, context: TaskContext): Promise<Fragment[]> {
  const { path, offset, blob } = request;
  const content = await readBlob(blob, context);
  if (content.length !== blob.length) throw new Error(`A blob has ${content.length} bytes, not ${blob.length}.`);
  return [
    ...writeBytes(request, uint64Bytes(SECTION.blob, padded(BLOB_HEADER_BYTES + blob.length))),
    ...writeBytes({ path, offset: offset + BLOB_HEADER_BYTES }, content),
  ];
}

export interface Ending extends Target {
  xml: string;
  fragments: Fragment[];
  /** Headers and other short runs of payload, which may cross a page. */
  notes: Fragment[];
}

/** Writes the XML, the file's header and every page that is still in pieces. */
export function finish({ path, offset, xml, fragments, notes }: Ending): void {
  const text = Buffer.from(xml);
  const fileBytes = (pageOf(offset + text.length - 1) + 1) * PAGE_BYTES;
  const header = Buffer.alloc(
    FILE_HEADER_BYTES,
    uint64Bytes(0, 1, fileBytes, toPhysical(offset), text.length, PAGE_BYTES),
  );
  header.write(SIGNATURE, 'latin1');
  const rest = [...notes, { offset: 0, bytes: header }, { offset, bytes: text }];
  writeFragments(path, [
    ...fragments,
    ...rest.flatMap((note) => writeBytes({ path, offset: note.offset }, note.bytes)),
  ]);
}
