import { locate, ScanfoldError } from '../../base/errors.ts';
import { withSource, type ByteSource, type SourceRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Derived } from '../../scan/parts.ts';
import type { Matrix } from '../../scan/pose.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import type { Conforming } from './conform.ts';
import { decodeSpan } from './decode.ts';
import type { E57Document } from './document.ts';
import type { BlobPlace } from './element-reader.ts';
import type { BlobRequest, Ending, PartRequest, SeamRequest, WrittenPart } from './encode.ts';
import { BLOB_HEADER_BYTES, pageOf, SECTION } from './layout.ts';
import { indexSection, type Span } from './packet-index.ts';
import { readLogical } from './page-reader.ts';
import type { Fragment } from './page-writer.ts';
import type { Section } from './section.ts';

export interface SectionPlace {
  file: SourceRef;
  scan: string;
  section: Section;
}

function inScan<T>({ file, scan }: SectionPlace, use: (source: ByteSource) => T): T {
  try {
    return withSource(file, use);
  } catch (error) {
    throw locate(error, { scan });
  }
}

/** The XML parser loads only on the thread that needs it. */
export async function document(file: SourceRef, context: TaskContext): Promise<E57Document> {
  return (await import('./document.ts')).readDocument(file, context);
}

export function index(place: SectionPlace, context: TaskContext): Span[] {
  return inScan(place, (source) => indexSection(source, place.section, context));
}

export function decode(request: DecodeRequest<SectionPlace & { span: Span }>, context: TaskContext): Batch {
  const { input, first, records, wanted } = request;
  const columns = inScan(input, (source) => decodeSpan(source, input.section, input.span, wanted, context));
  return { first, records, columns };
}

export function blob({ file, offset, length }: BlobPlace): Uint8Array {
  return withSource(file, (source) => {
    if (readLogical(source, offset, BLOB_HEADER_BYTES)[0] !== SECTION.blob) {
      throw new ScanfoldError('damaged', 'no blob starts where the XML says', { page: pageOf(offset) });
    }
    return readLogical(source, offset + BLOB_HEADER_BYTES, length);
  });
}

// Writing loads on first use, because every read would otherwise wait for it.
const encoding = (): Promise<typeof import('./encode.ts')> => import('./encode.ts');

export async function encodePart(request: PartRequest, context: TaskContext): Promise<WrittenPart> {
  return (await encoding()).encodePart(request, context);
}

export async function encodeSeam(request: SeamRequest): Promise<Fragment[]> {
  return (await encoding()).encodeSeam(request);
}

export async function encodeBlob(request: BlobRequest, context: TaskContext): Promise<Fragment[]> {
  return (await encoding()).encodeBlob(request, context);
}

export async function finish(ending: Ending): Promise<void> {
  return (await encoding()).finish(ending);
}

export async function conform(request: DecodeRequest<Derived<Conforming>>, context: TaskContext): Promise<Batch> {
  return (await import('./conform.ts')).conform(request, context);
}

export async function bake(request: DecodeRequest<Derived<Matrix>>, context: TaskContext): Promise<Batch> {
  return (await import('./bake.ts')).bake(request, context);
}
