import type { Marks } from '../../edit/marks.ts';
import type { TaskContext } from '../../jobs/task-table.ts';
import { columnStatistics, type FieldStatistics } from '../../scan/statistics.ts';
import type { Surface } from '../../scan/surface.ts';
import type { SpanRef } from './codec/body.ts';
import { arrayIn } from './codec/columns.ts';
import type { EncodedRows } from './codec/encode.ts';
import type { Columns } from './codec/model.ts';
import { borrowSpan, readSpan } from './codec/read.ts';
import type { Links } from './conventions.ts';
import { checkLinks } from './links.ts';
import type { SurfaceInput } from './surface.ts';
import type { CopyInput } from './writing/copy.ts';
import type { TileRows, VertexInput } from './writing/vertices.ts';

export { countChunks } from '../../text/counting.ts';
export { asciiChunks, sectionsOfText } from './codec/ascii-index.ts';
export { indexBodyHere } from './codec/read.ts';
export { decodePoints } from './points.ts';
export { invertRangeGrid } from './structure.ts';

export function decodeSpan({ ref, names }: { ref: SpanRef; names: string[] }, context: TaskContext): Columns {
  return readSpan(ref, context, names);
}

export function surveySpan(
  { ref, names, links, vertices }: { ref: SpanRef; names: string[]; links?: Links; vertices: number },
  context: TaskContext,
): FieldStatistics[] {
  const columns = borrowSpan(ref, context, names);
  if (links) checkLinks(links, columns, vertices, ref);
  const properties = ref.element.properties.filter(({ name }) => columns.has(name));
  return properties.map(({ name, type }) => columnStatistics({ name, storage: type }, arrayIn(columns, name)));
}

export async function readSurface(input: SurfaceInput, context: TaskContext): Promise<Surface> {
  return (await import('./surface.ts')).readSurface(input, context);
}

// Writing loads on first use, because every read would otherwise wait for it.
export async function copySpan(input: CopyInput, context: TaskContext): Promise<EncodedRows> {
  return (await import('./writing/copy.ts')).copySpan(input, context);
}

export async function encodeVertices(input: VertexInput, context: TaskContext): Promise<EncodedRows> {
  return (await import('./writing/vertices.ts')).encodeVertices(input, context);
}

export async function encodeTiles(
  input: VertexInput & { tileSize: number },
  context: TaskContext,
): Promise<TileRows[]> {
  return (await import('./writing/vertices.ts')).encodeTiles(input, context);
}

export async function renumbering(input: { removals: Marks[]; vertices: number }): Promise<Uint32Array> {
  return (await import('./writing/renumber.ts')).renumbering(input);
}
