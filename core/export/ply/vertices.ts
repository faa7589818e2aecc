import { ScanfoldError } from '../../base/errors.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { requireAttribute } from '../../scan/attributes/pure/attributes.ts';
import { toLevels } from '../../scan/attributes/pure/color.ts';
import { attributeValues } from '../../scan/attributes/values.ts';
import { realColumn } from '../../scan/field.ts';
import { readPart } from '../../scan/parts.ts';
import { pointsOf, validityOf, type Points } from '../../scan/points.ts';
import { applyPoseToColumns } from '../../scan/pose.ts';
import { columnOf, type Batch, type Part } from '../../scan/scan.ts';
import { pickRows, rowsWhere } from '../../formats/ply/codec/columns.ts';
import { encodeRows, type EncodedRows } from '../../formats/ply/codec/encode.ts';
import { newArray, type PlyArray, type PlyFormat, type PlyProperty } from '../../formats/ply/codec/model.ts';
import type { Origin, Recipe } from './recipe.ts';

export interface VertexInput {
  part: Part;
  recipe: Recipe;
  format: PlyFormat;
  properties: PlyProperty[];
}

export interface TileRows extends EncodedRows {
  /** The tile's place along x and y, as in its file's name. */
  key: string;
}

export const MAX_TILES = 100_000;

export const tooManyTiles = (): ScanfoldError =>
  new ScanfoldError('limit', `the points fall into over ${MAX_TILES} tiles; choose a larger --tile-size`);

function fieldValues(
  { field, levels, unit }: Extract<Origin, { field: unknown }>,
  batch: Batch,
  context: TaskContext,
): PlyArray {
  const stored = columnOf(batch, field);
  if (levels) return toLevels(realColumn(field, stored), levels);
  if (unit) return realColumn(field, stored).map((value) => (value - unit[0]) / (unit[1] - unit[0]));
  if (!(stored instanceof BigInt64Array)) return field.scale === undefined ? stored : realColumn(field, stored);
  if (stored.some((value) => BigInt(Number(value)) !== value)) {
    context.warn(`PLY has no 64-bit integers: values of "${field.name}" beyond 2^53 are rounded`);
  }
  return realColumn(field, stored);
}

/** A part's records as the columns of the vertex element, misses included. `points` are in the output's frame. */
async function convert(
  { part, recipe: { origins, pose }, properties }: VertexInput,
  context: TaskContext,
): Promise<{ columns: PlyArray[]; points: () => Points; batch: Batch }> {
  const { fields, records } = part;
  const batch = await readPart(part, fields, context);
  let placed: Points | undefined;
  let normals: Float64Array[] | undefined;
  const points = (): Points => {
    if (placed) return placed;
    placed = pointsOf(fields, batch);
    if (pose) applyPoseToColumns(pose, placed.x, placed.y, placed.z);
    return placed;
  };
  const valuesOf = (origin: Origin): PlyArray => {
    if ('field' in origin) return fieldValues(origin, batch, context);
    if ('constant' in origin) return new Float64Array(records).fill(origin.constant);
    if ('axis' in origin) return [points().x, points().y, points().z][origin.axis];
    normals ??= attributeValues(requireAttribute({ fields, grid: null }, 'normal'), fields, batch, {
      pose: pose ?? undefined,
    });
    return normals[origin.normal];
  };
  const columns = origins.map((origin, at) => {
    const values = valuesOf(origin);
    const typed = newArray(properties[at].type, 0).constructor as new (values: PlyArray) => PlyArray;
    return values.constructor === typed ? values : new typed(values);
  });
  return { columns, points, batch };
}

function encodePicked({ format, properties }: VertexInput, columns: PlyArray[], rows: Uint32Array): EncodedRows {
  return encodeRows(
    format,
    properties,
    columns.map((column) => pickRows(column, rows)),
    rows.length,
  );
}

export async function encodeVertices(input: VertexInput, context: TaskContext): Promise<EncodedRows> {
  const { columns, batch } = await convert(input, context);
  const valid = input.recipe.pointsOnly ? validityOf(input.part.fields, batch).valid : null;
  if (!valid?.includes(0)) return encodeRows(input.format, input.properties, columns, batch.records);
  return encodePicked(
    input,
    columns,
    rowsWhere(valid.length, (row) => valid[row] !== 0),
  );
}

/** A part's points by tile. A tile holds its lower edges, and tile 0_0 starts at the origin. */
export async function encodeTiles(
  input: VertexInput & { tileSize: number },
  context: TaskContext,
): Promise<TileRows[]> {
  const { columns, points } = await convert(input, context);
  const { x, y, valid } = points();
  const tiles = new Map<string, number[]>();
  let last = { across: NaN, up: NaN, rows: [] as number[] };
  for (let row = 0; row < valid.length; row++) {
    if (valid[row] === 0) continue;
    const across = Math.floor(x[row] / input.tileSize);
    const up = Math.floor(y[row] / input.tileSize);
    if (across !== last.across || up !== last.up) {
      const key = `${across}_${up}`;
      last = { across, up, rows: tiles.get(key) ?? [] };
      tiles.set(key, last.rows);
    }
    last.rows.push(row);
  }
  if (tiles.size > MAX_TILES) throw tooManyTiles();
  return [...tiles].map(([key, rows]) => {
    context.throwIfCancelled();
    return { key, ...encodePicked(input, columns, Uint32Array.from(rows)) };
  });
}
