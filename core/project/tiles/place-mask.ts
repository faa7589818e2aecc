// Tiles do not know their records' numbers. So a mask of records goes the way that the records went, as one more field.
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { cellFields } from '../../scan/cells.ts';
import type { Field } from '../../scan/field.ts';
import { deriveScan, readPart, type Derived } from '../../scan/parts.ts';
import { pointFields } from '../../scan/points.ts';
import { indexLayout } from '../../scan/raster/layout.ts';
import { rasterise, type Raster } from '../../scan/raster/raster.ts';
import { widened } from '../../scan/raster/widen.ts';
import { readWindow } from '../../scan/raster/window.ts';
import { isMasked, type RecordMask } from '../../scan/record-mask.ts';
import { columnOf, requireGrid, type Batch, type DecodeRequest, type Scan } from '../../scan/scan.ts';
import { griddedCloud } from './cloud.ts';
import { maskCell, newFilterMask } from './filter-mask.ts';
import { tileRectangle, tilesOfLevel, type Pyramid, type TileAddress } from './pure/summary.ts';

const MASKED: Field = { name: '\0masked', storage: 'uint8' };

/** A decoder: another part's records, and whether each is masked. */
export async function withMarks(
  { input, wanted }: DecodeRequest<Derived<RecordMask>>,
  context: TaskContext,
): Promise<Batch> {
  const batch = await readPart(input.part, wanted, context);
  const marks = new Uint8Array(batch.records);
  for (let i = 0; i < marks.length; i++) marks[i] = isMasked(input.settings, input.part.first + i);
  batch.columns.set(MASKED.name, marks);
  return batch;
}

export function markTile({ raster, tile, bits }: { raster: Raster; tile: TileAddress; bits: Uint8Array }): void {
  const own = tileRectangle(raster, tile);
  const marks = columnOf(readWindow(raster, own, { layer: tile.layer }), MASKED);
  const top = tile.layer * raster.height + own.y;
  for (let y = 0, at = 0; y < own.height; y++) {
    for (let x = 0; x < own.width; x++) if (marks[at++]) maskCell(raster, bits, own.x + x, top + y);
  }
}

/** A mask of the records of the scan that a pyramid was built from, as a mask of its cells. */
export async function placeMask(scan: Scan, records: RecordMask, pyramid: Pyramid, job: Job): Promise<Uint8Array> {
  const { layout, extents } = pyramid;
  const all = scan.header.fields;
  const placing = [...pointFields(all), ...(layout ? cellFields(all) : [])];
  const fields = [...all.filter((field) => placing.includes(field)), MASKED];
  const marked = deriveScan(scan, { ...scan.header, fields }, 'tiles.withMarks', () => records);
  const sorting = job.phase('Showing', 0, layout ? 0 : 0.5);
  const gridded = await (layout ? widened(marked, sorting) : griddedCloud(marked, sorting));
  const request = { layout: layout ?? indexLayout(requireGrid(gridded, 'tiles')), fields: [MASKED] };
  const raster = await rasterise(gridded, request, job.phase('Showing', layout ? 0 : 0.5, 0.9));
  const bits = newFilterMask(pyramid, extents.length);
  const tiles = extents.flatMap((_, layer) => tilesOfLevel(pyramid, { layer, level: 0 }));
  await job.phase('Showing', 0.9, 1).all(
    'tiles.markTile',
    tiles.map((tile) => ({ raster, tile, bits })),
  );
  return bits;
}
