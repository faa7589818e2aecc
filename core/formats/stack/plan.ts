import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import type { Part } from '../../scan/scan.ts';
import { MASK_FILE, ORDER_FIELD } from './files.ts';
import { planesOfLayer } from './planes.ts';
import type { LayerWindow } from './records.ts';
import { reorder } from './reorder.ts';
import type { Stack } from './stack.ts';
import { READING_ORDER, stripsOf, walkOf, windowsOf } from './tiling.ts';

type Piece = Pick<Part, 'records' | 'decoder'>;

/** Larger than usual, so that each leaves long runs in the blocks that its records are sorted into. */
const UNORDERED_WINDOW = { width: 512, height: 512 };

function numbered(pieces: readonly Piece[]): Omit<Part, 'fields'>[] {
  let next = 0;
  return pieces
    .filter(({ records }) => records > 0)
    .map((piece) => ({ ...piece, first: (next += piece.records) - piece.records }));
}

async function countAll(places: LayerWindow[], job: Job): Promise<number[]> {
  if (places[0].layer.masks.length > 0) return job.all('stack.countRecords', places);
  return places.map(({ window }) => window.width * window.height);
}

export async function planStack(stack: Stack, job: Job): Promise<Part[]> {
  const { layers, layout, order, storedRecords: limit } = stack;
  const { fields, records } = stack.header;
  const walk = order ? walkOf(layout, order) : READING_ORDER;
  const share = (order ? 1 : 0.3) / layers.length;
  const pieces: Piece[] = [];
  for (const [at, stored] of layers.entries()) {
    const phase = job.phase('Decoding images', at * share, (at + 1) * share);
    const layer = await planesOfLayer(stack, stored, [...fields, ORDER_FIELD], phase);
    const windows = order ? stripsOf(layer, walk) : windowsOf(layer, UNORDERED_WINDOW);
    const places = windows.map((window) => ({ layer, window, walk }));
    (await countAll(places, phase)).forEach((count, n) => {
      const decoder: Part['decoder'] = order
        ? { task: 'stack.decode', input: places[n] }
        : { task: 'stack.decodeNumbered', input: { ...places[n], fields, limit } };
      pieces.push({ records: count, decoder });
    });
  }
  const found = pieces.reduce((sum, piece) => sum + piece.records, 0);
  if (found !== records) {
    const reason = `${MASK_FILE} shows ${found} records, but stack.json counts ${records}`;
    throw new ScanfoldError('damaged', reason, { file: stack.source.path });
  }
  const inOrder = order ? pieces : await reorder(stack, numbered(pieces), job.phase('Sorting', 0.3, 1));
  return numbered(inOrder).map((part) => ({ ...part, fields }));
}
