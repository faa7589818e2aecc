import { runTask, type Deferred, type TaskContext } from '../../base/jobs/task.ts';
import { newColumn, type Column } from '../../scan/field.ts';
import { readPart, type Derived } from '../../scan/parts.ts';
import { permute } from '../../scan/raster/permute.ts';
import { isMasked, type RecordMask } from '../../scan/record-mask.ts';
import { columnOf, type Batch, type DecodeRequest } from '../../scan/scan.ts';
import type { Surface } from '../../scan/surface.ts';

/** A decoder: the records of another part that are not marked. */
export async function remaining(request: DecodeRequest<Derived<RecordMask>>, context: TaskContext): Promise<Batch> {
  const { input, first, records, wanted } = request;
  const { part, settings: removed } = input;
  const batch = await readPart(part, wanted, context);
  if (records === part.records) return { ...batch, first };
  const kept = new Uint32Array(records);
  for (let i = 0, count = 0; i < part.records; i++) if (!isMasked(removed, part.first + i)) kept[count++] = i;
  const columns = new Map<string, Column>();
  for (const field of wanted) {
    const column = newColumn(field.storage, records);
    permute(columnOf(batch, field), kept, column, null);
    columns.set(field.name, column);
  }
  return { first, records, columns };
}

export interface SurfaceRequest {
  surface: Deferred;
  removed: RecordMask;
  /** Before any was removed. */
  records: number;
}

type Values = Uint8Array | Int32Array | Uint32Array | Float32Array;

/** Of items that have `size` values each, those that are kept. */
function keptItems<T extends Values | null>(values: T, size: number, isKept: Uint8Array): T {
  if (!values) return values;
  let length = 0;
  for (let at = 0; at < values.length; at++) if (isKept[Math.floor(at / size)]) values[length++] = values[at];
  return values.slice(0, length) as T;
}

/** Renumbers the corners of triangles or edges in place, and tells which of them still have all their corners. */
function renumber(corners: Uint32Array, size: number, numbers: Float64Array): Uint8Array {
  const isKept = new Uint8Array(corners.length / size).fill(1);
  for (let at = 0; at < corners.length; at++) {
    const number = numbers[corners[at]];
    if (number < 0) isKept[Math.floor(at / size)] = 0;
    else corners[at] = number;
  }
  return isKept;
}

/** A mesh without the triangles and edges that touch a removed vertex. */
export async function remainingSurface(request: SurfaceRequest, context: TaskContext): Promise<Surface> {
  const surface = (await runTask(request.surface, context)) as Surface;
  const numbers = new Float64Array(request.records);
  for (let i = 0, count = 0; i < numbers.length; i++) numbers[i] = isMasked(request.removed, i) ? -1 : count++;
  const triangles = renumber(surface.triangles, 3, numbers);
  const edges = renumber(surface.edges, 2, numbers);
  return {
    ...surface,
    triangles: keptItems(surface.triangles, 3, triangles),
    uv: keptItems(surface.uv, 6, triangles),
    textureNumbers: keptItems(surface.textureNumbers, 1, triangles),
    colors: keptItems(surface.colors, 9, triangles),
    edges: keptItems(surface.edges, 2, edges),
    edgeColors: keptItems(surface.edgeColors, 3, edges),
  };
}

export async function remainingFaces(request: SurfaceRequest, context: TaskContext): Promise<number> {
  return (await remainingSurface(request, context)).triangles.length / 3;
}
