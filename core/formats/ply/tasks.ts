import type { TaskContext } from '../../base/jobs/task.ts';
import { columnStatistics, type FieldStatistics } from '../../scan/statistics.ts';
import type { Surface } from '../../scan/surface.ts';
import type { SpanRef } from './codec/body.ts';
import { arrayIn } from './codec/columns.ts';
import type { Columns } from './codec/model.ts';
import { borrowSpan, readSpan } from './codec/read.ts';
import type { Links } from './conventions.ts';
import { checkLinks } from './links.ts';
import type { SurfaceInput } from './surface.ts';

export { countChunks } from '../../scan/text/counting.ts';
export { asciiChunks, sectionsOfText } from './codec/ascii-index.ts';
export { indexBodyHere } from './codec/read.ts';
export { decodePoints } from './points.ts';
export { invertRangeGrid } from './structure.ts';

export function decodeSpan({ ref, names }: { ref: SpanRef; names: string[] }, context: TaskContext): Columns {
  return readSpan(ref, context, names);
}

export function spanStatistics(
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
