import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { distinctNames } from '../../base/names.ts';
import { PACKED_SHIFTS } from '../../scan/attributes/packed-color.ts';
import { COLOR_ROLES } from '../../scan/attributes/pure/attributes.ts';
import { cellFields, impliedCellFields, measureGridBounds } from '../../scan/cells.ts';
import { bytesPerValue, type Field } from '../../scan/field.ts';
import { plainName } from '../../scan/field-names.ts';
import { checkGridSize, measuredGridOf, type Grid } from '../../scan/grid.ts';
import { spanMemory, type SpanRef } from './codec/body.ts';
import { arrayIn, listIn } from './codec/columns.ts';
import type { PlyHeader } from './codec/model.ts';
import { readSpan } from './codec/read.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Contents } from './contents.ts';
import { fieldsOf, findNamed, findScalars, linksOf, type Links } from './conventions.ts';
import { checkLinks } from './links.ts';
import type { Notes } from './notes.ts';
import { pointParts, type Arrangement, type PackedColor } from './points.ts';

/** A file's fields and grid, in whichever form it stores that. */
export interface Structure {
  fields: Field[];
  grid: Grid | null;
  gridlessReason?: string;
  arrangement?: Arrangement;
  /** The element that says how the vertices are arranged. */
  gridElement?: string;
  packed?: PackedColor;
}

type Found = Omit<Structure, 'fields'>;

const NO_CELL = 0xffffffff;

const gridless = (gridlessReason?: string): Found => ({ grid: null, gridlessReason });

const gridOf = (columns: number, rows: number): Grid => ({ columns, rows, firstColumn: 0, firstRow: 0 });

const fills = (grid: Grid | null, cells: number): grid is Grid =>
  grid !== null &&
  [grid.columns, grid.rows].every((side) => side > 1 && Number.isInteger(side)) &&
  grid.columns * grid.rows === cells;

/** As Stanford's scanners and PCL give it, or Photoneo's. */
function gridInInfo({ objInfo }: PlyHeader): Grid | null {
  const size = (pattern: RegExp): string | undefined => objInfo.flatMap((info) => pattern.exec(info)?.[1] ?? [])[0];
  const columns = size(/^\s*num_cols\s+(\d+)/) ?? size(/^Photoneo .{0,40}Width = (\d+)/);
  const rows = size(/^\s*num_rows\s+(\d+)/) ?? size(/^Photoneo .{0,80}Height = (\d+)/);
  return columns && rows ? gridOf(Number(columns), Number(rows)) : null;
}

async function measuredGrid(contents: Contents, fields: Field[], records: number, job: Job): Promise<Found> {
  const parts = pointParts(await contents.spansOf(contents.vertex, job), fields);
  try {
    const grid = await measureGridBounds(parts, job);
    return grid ? measuredGridOf(grid, records) : gridless();
  } catch (error) {
    // A fault of the file itself is met again when the points are read.
    if (!(error instanceof ScanfoldError) || !['damaged', 'limit'].includes(error.kind)) throw error;
    return gridless(`its rows and columns make none: ${error.reason}`);
  }
}

/** The cell of each vertex, or null unless every vertex is in just one. */
export function invertRangeGrid(
  { refs, links, vertices }: { refs: SpanRef[]; links: Links; vertices: number },
  context: TaskContext,
): Uint32Array | null {
  const cells = new Uint32Array(new SharedArrayBuffer(4 * vertices)).fill(NO_CELL);
  for (const ref of refs) {
    context.throwIfCancelled();
    const columns = readSpan(ref, context, links.names);
    checkLinks(links, columns, vertices, ref);
    const { values, offsets } = listIn(columns, links.names[0]);
    for (let row = 0; row < ref.span.rows; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        if (cells[values[at]] !== NO_CELL) return null;
        cells[values[at]] = ref.span.first + row;
      }
    }
  }
  return cells.includes(NO_CELL) ? null : cells;
}

async function rangeGrid(contents: Contents, links: Links, vertices: number, job: Job): Promise<Found> {
  const grid = gridInInfo(contents.file.header);
  if (!fills(grid, links.element.count)) {
    return gridless('num_cols and num_rows do not make a grid of as many cells as range_grid has');
  }
  const refs = await contents.spansOf(links.element, job);
  const cells = await job.run('ply.invertRangeGrid', { refs, links, vertices }, spanMemory(refs) + 4 * vertices);
  if (!cells) return gridless('range_grid does not put every vertex in exactly one cell');
  return { grid, arrangement: { columns: grid.columns, cells }, gridElement: links.element.name };
}

async function organisedGrid(contents: Contents, vertices: number, job: Job): Promise<Found> {
  const { header } = contents.file;
  const camera = findNamed(header.elements, 'camera');
  const names = camera?.count === 1 ? findScalars(camera, 'viewportx viewporty') : undefined;
  let grid = gridInInfo(header);
  if (names) {
    const [ref] = await contents.spansOf(camera, job);
    const viewport = await job.run('ply.decodeSpan', { ref, names });
    grid = gridOf(arrayIn(viewport, names[0])[0], arrayIn(viewport, names[1])[0]);
  }
  if (!fills(grid, vertices)) return gridless();
  return { grid, arrangement: { columns: grid.columns }, gridElement: names && camera?.name };
}

/** Where a camera element puts the scanner. */
export async function cameraOf(contents: Contents, job: Job): Promise<{ position: Vector } | undefined> {
  const camera = findNamed(contents.file.header.elements, 'camera');
  const names = camera?.count === 1 ? findScalars(camera, 'view_px view_py view_pz') : undefined;
  if (!names) return undefined;
  const [ref] = await contents.spansOf(camera, job);
  const values = await job.run('ply.decodeSpan', { ref, names });
  return { position: names.map((name) => arrayIn(values, name)[0]) as Vector };
}

/** PCL packs a colour into one property of 32 bits. Its channels take that one's place among the fields. */
function withUnpackedColor(fields: Field[]): Pick<Structure, 'fields' | 'packed'> {
  const whole = fields.find(({ name, storage }) => /^rgba?$/.test(plainName(name)) && bytesPerValue(storage) === 4);
  if (!whole || fields.some(({ role }) => COLOR_ROLES.some((channel) => channel === role))) return { fields };
  const distinct = distinctNames(fields.map(({ name }) => name));
  const channels: Field[] = COLOR_ROLES.map((role) => ({ name: distinct(role), role, storage: 'uint8' }));
  if (plainName(whole.name) === 'rgba') channels.push({ name: distinct('alpha'), storage: 'uint8' });
  const shifts = new Map(channels.map(({ name }, at) => [name, Object.values(PACKED_SHIFTS)[at]]));
  return {
    fields: fields.flatMap((field) => (field === whole ? channels : field)),
    packed: { property: whole.name, shifts },
  };
}

async function findGrid(contents: Contents, fields: Field[], notes: Notes, records: number, job: Job): Promise<Found> {
  if (notes.stations) return gridless('the file merges several stations');
  if (cellFields(fields).length > 0) {
    return notes.grid ? { grid: notes.grid } : measuredGrid(contents, fields, records, job);
  }
  const links = linksOf(contents.file.header).find(({ kind }) => kind === 'cell');
  return links ? rangeGrid(contents, links, records, job) : organisedGrid(contents, records, job);
}

/** Reads the body only for a form whose header does not say it all. */
export async function structureOf(contents: Contents, notes: Notes, job: Job): Promise<Structure> {
  if (!contents.vertex) return { fields: [], grid: null };
  const { fields: stored, packed } = withUnpackedColor(fieldsOf(contents.vertex));
  const found = { ...(await findGrid(contents, stored, notes, contents.vertex.count, job)), packed };
  if (found.grid) checkGridSize(found.grid, contents.vertex.count, {});
  if (found.grid && !found.arrangement) return { ...found, fields: stored };
  const plain = stored.map(({ role, ...field }) =>
    !role || role === 'row' || role === 'column' ? field : { ...field, role },
  );
  return { ...found, fields: [...plain, ...(found.grid ? impliedCellFields(found.grid, plain) : [])] };
}
