// Records in no regular order get the slot of their number, and are read back a block of slots at a time.
import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { newColumn, type Field } from '../../scan/field.ts';
import { permute } from '../../scan/raster/permute.ts';
import { recordsInTile, type Raster } from '../../scan/raster/raster.ts';
import { TILE_BITS, TILE_SIZE } from '../../scan/raster/runs.ts';
import { EMPTY, readWindow, type Rectangle } from '../../scan/raster/window.ts';
import { columnOf, type Batch, type DecodeRequest, type Part } from '../../scan/scan.ts';
import { ORDER_FIELD, ORDER_FILE } from './files.ts';
import { decode, type LayerWindow } from './records.ts';
import { rasteriseSlots, withSlots } from './slots.ts';
import type { Stack } from './stack.ts';
import { windowsOf } from './tiling.ts';

/** A block is two tiles of the raster, one above the other, and holds consecutive numbers row by row. */
const BLOCK = { width: TILE_SIZE, height: 2 * TILE_SIZE };
const BLOCK_BITS = 2 * TILE_BITS + 1;
const BLOCKS_ACROSS = 16;

export interface NumberedWindow extends LayerWindow {
  fields: Field[];
  /** Record numbers stay below this. */
  limit: number;
}

export function decodeNumbered(request: DecodeRequest<NumberedWindow>): Batch {
  const { fields, limit, layer } = request.input;
  const batch = decode({ ...request, wanted: [...fields, ORDER_FIELD] });
  const numbers = columnOf(batch, ORDER_FIELD) as Uint32Array;
  const [x, y] = [new Int32Array(numbers.length), new Int32Array(numbers.length)];
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    if (number >= limit) {
      const file = layer.values.get(ORDER_FIELD.name)?.file.path;
      throw new ScanfoldError('damaged', `it names record ${number} of a scan that has ${limit}`, { file });
    }
    const block = number >>> BLOCK_BITS;
    x[i] = (block % BLOCKS_ACROSS) * BLOCK.width + (number & (BLOCK.width - 1));
    y[i] = Math.floor(block / BLOCKS_ACROSS) * BLOCK.height + ((number >>> TILE_BITS) & (BLOCK.height - 1));
  }
  return withSlots(batch, x, y);
}

export function decodeBlock(request: DecodeRequest<{ raster: Raster; block: Rectangle }>): Batch {
  const { input, first, records, wanted } = request;
  const window = readWindow(input.raster, input.block, { fields: wanted });
  const filled = new Uint32Array(window.records);
  let count = 0;
  for (let i = 0; i < filled.length; i++) if (window.state[i] !== EMPTY) filled[count++] = i;
  if (count !== records) throw new ScanfoldError('damaged', `${ORDER_FILE} gives several records the same number`);
  if (count === filled.length) return { first, records, columns: window.columns };
  const columns = wanted.map((field) => {
    const column = newColumn(field.storage, records);
    permute(columnOf(window, field), filled.subarray(0, count), column, null);
    return [field.name, column] as const;
  });
  return { first, records, columns: new Map(columns) };
}

/** Sorts parts whose decoder is `decodeNumbered`, and returns the decoder and the size of each sorted part. */
export async function reorder(
  stack: Stack,
  parts: Omit<Part, 'fields'>[],
  job: Job,
): Promise<Pick<Part, 'records' | 'decoder'>[]> {
  const blocks = Math.max(1, Math.ceil(stack.storedRecords / 2 ** BLOCK_BITS));
  const slots = {
    width: Math.min(blocks, BLOCKS_ACROSS) * BLOCK.width,
    height: Math.ceil(blocks / BLOCKS_ACROSS) * BLOCK.height,
  };
  const raster = await rasteriseSlots(stack, slots, stack.header.fields, parts, job);
  return windowsOf(slots, BLOCK).map((block) => {
    const [tileX, tileY] = [block.x >> TILE_BITS, block.y >> TILE_BITS];
    const records = recordsInTile(raster, tileX, tileY) + recordsInTile(raster, tileX, tileY + 1);
    return { records, decoder: { task: 'stack.decodeBlock', input: { raster, block } } };
  });
}
