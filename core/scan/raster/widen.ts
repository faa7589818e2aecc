// A grid that was made for a thinned cloud has empty cells between its near points. For pictures and faces, each such
// cell gets a copy of the nearest point that reaches it. Faces between three different points then triangulate them.
import type { Job } from '../../base/jobs/job.ts';
import { cellFields } from '../cells.ts';
import { newColumn, type Field, type NumberColumn } from '../field.ts';
import { partsOf } from '../parts.ts';
import { coordinatesOf, pointFields } from '../points.ts';
import { recoveredGridOf, type RecoveredGrid } from '../recovered-grid.ts';
import { columnOf, type Batch, type DecodeRequest, type Part, type Scan } from '../scan.ts';
import { AT_ORIGIN, statedViewpoint, type Viewpoint } from '../viewpoint.ts';
import { indexLayout } from './layout.ts';
import { permute } from './permute.ts';
import { rasterise, type Raster } from './raster.ts';
import { TILE_SIZE } from './runs.ts';
import { POINT, readWindow, windowMemory, type RasterWindow, type Rectangle } from './window.ts';

export interface Widening {
  raster: Raster;
  block: Rectangle;
  made: RecoveredGrid;
  viewpoint: Viewpoint;
  /** The scan's column and row. */
  indices: Field[];
}

/** The most cells that a point reaches. Columns crowd together toward the poles. */
const REACH = { columns: 128, rows: 24 };
/** A point reaches this many cells, and this many times the cloud's spacing beyond. */
const [OWN_CELLS, SPACINGS] = [1.2, 1.1];

const around = ({ x, y, width, height }: Rectangle): Rectangle => ({
  x: x - REACH.columns,
  y: y - REACH.rows,
  width: width + 2 * REACH.columns,
  height: height + 2 * REACH.rows,
});

/** For each cell of the block, the cell of the window to copy, or -1. */
function sourcesOf({ raster, block, made, viewpoint }: Widening, window: RasterWindow): Int32Array {
  const { x, y, z } = coordinatesOf(raster.fields, window);
  const [[px, py, pz], [ux, uy, uz]] = [viewpoint.position, viewpoint.up];
  const sources = new Int32Array(block.width * block.height).fill(-1);
  const squares = new Float32Array(sources.length).fill(Infinity);
  const rowStep = (made.elevationStep * Math.PI) / 180;
  for (let cell = 0; cell < window.records; cell++) {
    if (window.state[cell] !== POINT) continue;
    const dx = x[cell] - px;
    const dy = y[cell] - py;
    const dz = z[cell] - pz;
    const range = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const flat = Math.sqrt(Math.max(1e-4, 1 - ((dx * ux + dy * uy + dz * uz) / range) ** 2));
    const aspect = (flat * made.azimuthStep) / made.elevationStep;
    const reach = Math.min(REACH.rows, OWN_CELLS + (SPACINGS * made.spacing) / (range * rowStep));
    const column = (cell % window.width) - REACH.columns;
    const row = Math.floor(cell / window.width) - REACH.rows;
    for (let v = Math.max(0, Math.ceil(row - reach)); v <= row + reach && v < block.height; v++) {
      const across = Math.min(REACH.columns, Math.sqrt(reach * reach - (v - row) ** 2) / aspect);
      for (let u = Math.max(0, Math.ceil(column - across)); u <= column + across && u < block.width; u++) {
        const square = ((u - column) * aspect) ** 2 + (v - row) ** 2;
        if (square >= squares[v * block.width + u]) continue;
        squares[v * block.width + u] = square;
        sources[v * block.width + u] = square > 0 ? cell : -1;
      }
    }
  }
  return sources;
}

export function countCopies(input: Widening): number {
  const window = readWindow(input.raster, around(input.block), { fields: pointFields(input.raster.fields) });
  return sourcesOf(input, window).reduce((count, source) => count + (source < 0 ? 0 : 1), 0);
}

/** A decoder: the copies of one block. */
export function copies({ input, first, records, wanted }: DecodeRequest<Widening>): Batch {
  const { raster, block, indices } = input;
  const window = readWindow(raster, around(block));
  const sources = sourcesOf(input, window);
  const [cells, from] = [new Uint32Array(records), new Uint32Array(records)];
  for (let cell = 0, at = 0; cell < sources.length; cell++) {
    if (sources[cell] < 0) continue;
    cells[at] = cell;
    from[at++] = sources[cell];
  }
  const { firstColumn, firstRow } = raster.layout.grid;
  const columns = new Map(wanted.map(({ name, storage }) => [name, newColumn(storage, records)]));
  for (const [name, column] of columns) {
    const indexOf = [
      (cell: number): number => firstColumn + block.x + (cell % block.width),
      (cell: number): number => firstRow + block.y + Math.floor(cell / block.width),
    ][indices.findIndex((field) => field.name === name)];
    if (indexOf) cells.forEach((cell, at) => ((column as NumberColumn)[at] = indexOf(cell)));
    else permute(columnOf(window, { name } as Field), from, column, null);
  }
  return { first, records, columns };
}

/** The scan's records and then the copies, which hold until the job ends. Any other scan is returned as it is. */
export function widened(scan: Scan, job: Job): Promise<Scan> {
  return job.once(scan, 'widened', async (): Promise<Scan> => {
    const { header } = scan;
    const [made, indices] = [recoveredGridOf(header), cellFields(header.fields)];
    const arePlain = indices.every(({ storage, scale }) => storage !== 'int64' && scale === undefined);
    if (!header.grid || !made?.spacing || !arePlain) return scan;
    const fields = header.fields.filter((field) => !indices.includes(field));
    const phase = job.phase('Widening points', 0, 0);
    const raster = await rasterise(scan, { layout: indexLayout(header.grid), fields }, phase);
    const viewpoint = statedViewpoint(header) ?? AT_ORIGIN;
    const inputs: Widening[] = [];
    for (let y = 0; y < raster.height; y += TILE_SIZE) {
      for (let x = 0; x < raster.width; x += TILE_SIZE) {
        const [width, height] = [Math.min(TILE_SIZE, raster.width - x), Math.min(TILE_SIZE, raster.height - y)];
        inputs.push({ raster, block: { x, y, width, height }, made, viewpoint, indices });
      }
    }
    const counts = await phase.all('raster.countCopies', inputs, 8 * windowMemory(raster, TILE_SIZE ** 2));
    const parts: Part[] = [...(await partsOf(scan, job))];
    let first = header.records;
    inputs.forEach((input, at) => {
      if (counts[at] > 0)
        parts.push({ first, records: counts[at], fields: header.fields, decoder: { task: 'raster.copies', input } });
      first += counts[at];
    });
    return { ...scan, changed: true, header: { ...header, records: first }, plan: () => Promise.resolve(parts) };
  });
}
