import type { Cells } from '../cells.ts';

/** Records that visit cells line by line, each cell at most once. Cells may be skipped. */
export interface RecordOrder {
  /** `column`: all of one column, then the next. */
  major: 'column' | 'row';
  columnsFall: boolean;
  rowsFall: boolean;
}

/** The regular orders that a run of records fits, as a bit for each of `ORDERS`, and the cells at its two ends. */
export interface OrderEvidence {
  fits: number;
  start: [column: number, row: number];
  end: [column: number, row: number];
}

const ORDERS: RecordOrder[] = (['column', 'row'] as const).flatMap((major) =>
  [false, true].flatMap((columnsFall) => [false, true].map((rowsFall) => ({ major, columnsFall, rowsFall }))),
);

/** For each pair of signs of a step in column and row, the orders that may take that step. */
const FITS_BY_STEP = Uint8Array.from({ length: 9 }, (_, step) =>
  ORDERS.reduce((fits, order, bit) => {
    const column = (Math.floor(step / 3) - 1) * (order.columnsFall ? -1 : 1);
    const row = ((step % 3) - 1) * (order.rowsFall ? -1 : 1);
    return (order.major === 'column' ? column || row : row || column) > 0 ? fits | (1 << bit) : fits;
  }, 0),
);

const fitsStep = (column: number, row: number): number =>
  FITS_BY_STEP[(column > 0 ? 6 : column < 0 ? 0 : 3) + (row > 0 ? 2 : row < 0 ? 0 : 1)];

/** `cells` must not be empty. `starts` are the records at which a span begins: within one, all steps are alike. */
export function orderEvidence({ column, row }: Cells, starts: Uint32Array): OrderEvidence {
  const last = row.length - 1;
  const fitsAfter = (i: number): number =>
    i < 0 || i === last ? 0xff : fitsStep(column[i + 1] - column[i], row[i + 1] - row[i]);
  let fits = 0xff;
  for (let span = 0; span < starts.length && fits !== 0; span++) {
    fits &= fitsAfter(starts[span] - 1) & fitsAfter(starts[span]);
  }
  return { fits, start: [column[0], row[0]], end: [column[last], row[last]] };
}

/** The regular order of consecutive runs, or null when they have none. */
export function commonOrder(runs: readonly OrderEvidence[]): RecordOrder | null {
  const fits = runs.reduce((common, { fits, start }, at) => {
    const previous = runs[at - 1]?.end;
    return common & fits & (previous ? fitsStep(start[0] - previous[0], start[1] - previous[1]) : 0xff);
  }, 0xff);
  return ORDERS.find((_, bit) => fits & (1 << bit)) ?? null;
}
