// Some scanners put all their misses in one cell. A layer for each would be absurd, so they are packed side by side.
import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { newColumn } from '../../scan/field.ts';
import { partsOf, readPart } from '../../scan/parts.ts';
import { visitHiddenRecords } from '../../scan/raster/layers.ts';
import { permute } from '../../scan/raster/permute.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { tileCount } from '../../scan/raster/runs.ts';
import { columnOf, type Batch, type DecodeRequest, type Part, type Scan } from '../../scan/scan.ts';
import { ORDER_FIELD } from './files.ts';
import { rasteriseSlots, withSlots } from './slots.ts';

/** A bit for each record of the scan, in shared memory: set for those that the first layer does not show. */
type Hidden = Int32Array;

const PACKED_WIDTH = 4096;

export function markHidden({ raster, tileY, hidden }: { raster: Raster; tileY: number; hidden: Hidden }): void {
  visitHiddenRecords(raster, tileY, (record) => Atomics.or(hidden, record >>> 5, 1 << (record & 31)));
}

function hiddenWithin({ first, records }: Part, hidden: Hidden): Uint32Array {
  const found = new Uint32Array(records);
  let count = 0;
  for (let i = 0; i < records; i++) if (hidden[(first + i) >>> 5] & (1 << ((first + i) & 31))) found[count++] = i;
  return found.subarray(0, count);
}

export const countHidden = ({ part, hidden }: { part: Part; hidden: Hidden }): number =>
  hiddenWithin(part, hidden).length;

export async function decodeHidden(
  { input: { part, hidden }, first, records }: DecodeRequest<{ part: Part; hidden: Hidden }>,
  context: TaskContext,
): Promise<Batch> {
  const all = await readPart(part, part.fields, context);
  const chosen = hiddenWithin(part, hidden);
  const batch: Batch = { first, records, columns: new Map() };
  for (const field of part.fields) {
    const column = newColumn(field.storage, records);
    permute(columnOf(all, field), chosen, column, null);
    batch.columns.set(field.name, column);
  }
  batch.columns.set(
    ORDER_FIELD.name,
    chosen.map((at) => part.first + at),
  );
  const x = Int32Array.from(chosen, (_, at) => (first + at) % PACKED_WIDTH);
  const y = Int32Array.from(chosen, (_, at) => Math.floor((first + at) / PACKED_WIDTH));
  return withSlots(batch, x, y);
}

/** A raster of the records that the first layer of `raster` does not show, row by row in their order. */
export async function packHidden(scan: Scan, raster: Raster, job: Job): Promise<Raster> {
  const { records, fields } = scan.header;
  const quiet = job.phase('Sorting', 0, 0);
  const hidden = new Int32Array(new SharedArrayBuffer(4 * Math.ceil(records / 32)));
  await quiet.all(
    'stack.markHidden',
    Array.from({ length: tileCount(raster.height) }, (_, tileY) => ({ raster, tileY, hidden })),
  );
  const inputs = (await partsOf(scan, quiet)).map((part) => ({ part, hidden }));
  let total = 0;
  const parts = (await quiet.all('stack.countHidden', inputs)).map((count, at) => {
    total += count;
    return {
      first: total - count,
      records: count,
      decoder: { task: 'stack.decodeHidden' as const, input: inputs[at] },
    };
  });
  const slots = { width: Math.min(total, PACKED_WIDTH), height: Math.ceil(total / PACKED_WIDTH) };
  return rasteriseSlots(scan, slots, [...fields, ORDER_FIELD], parts, job);
}
