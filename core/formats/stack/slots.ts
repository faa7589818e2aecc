// A raster sorts records by cell. Given a made-up cell each, their slot, it puts them in any other order as well.
import type { Job } from '../../base/jobs/job.ts';
import type { Field } from '../../scan/field.ts';
import { indexLayout } from '../../scan/raster/layout.ts';
import { rasterise, type Raster } from '../../scan/raster/raster.ts';
import type { Batch, Part, Scan } from '../../scan/scan.ts';
import { INTERNAL } from './files.ts';
import type { Size } from './tiling.ts';

const SLOT_FIELDS = (['column', 'row'] as const).map((role): Field => ({
  name: INTERNAL + role,
  role,
  storage: 'int32',
}));

/** For the decoders of `rasteriseSlots`. */
export function withSlots(batch: Batch, x: Int32Array, y: Int32Array): Batch {
  batch.columns.set(SLOT_FIELDS[0].name, x).set(SLOT_FIELDS[1].name, y);
  return batch;
}

/** `scan` only names the place in errors. Each of the parts must decode to all of `fields`, and add its slots. */
export function rasteriseSlots(
  scan: Pick<Scan, 'header' | 'source'>,
  slots: Size,
  fields: readonly Field[],
  parts: readonly Omit<Part, 'fields'>[],
  job: Job,
): Promise<Raster> {
  const plain = fields.map(({ name, storage }) => ({ name, storage }));
  const all = [...plain, ...SLOT_FIELDS];
  const grid = { columns: slots.width, rows: slots.height, firstColumn: 0, firstRow: 0 };
  const slotted: Scan = {
    header: { ...scan.header, records: slots.width * slots.height, fields: all, grid },
    source: scan.source,
    plan: () => Promise.resolve(parts.map((part) => ({ ...part, fields: all }))),
  };
  return rasterise(slotted, { layout: indexLayout(grid), fields: plain }, job);
}
