import { ScanfoldError } from '../../base/errors.ts';
import type { NumberColumn } from '../../scan/field.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { takeColumns } from '../../scan/text/columns.ts';
import { columnRoom } from '../../scan/text/kernel.ts';
import { isUniform } from '../../scan/text/rows.ts';
import { placeOf } from './layout.ts';
import { readRows, type Rows, type TextFile } from './rows.ts';
import type { Piece } from './survey.ts';

export interface DecodeInput {
  file: TextFile;
  piece: Piece;
  /** The number of columns, and the place of each field among them. */
  width: number;
  places: Map<string, number>;
  spread: boolean;
}

/** The piece's points with `width` values each. What a line lacks is NaN. */
function evenRows({ values, widths }: Rows, { piece, width, spread }: DecodeInput): Float64Array {
  if (widths.length === piece.records && isUniform(widths, width)) return values;
  const even = new Float64Array(piece.records * width).fill(NaN);
  for (
    let row = 0, at = 0, record = -piece.skipped;
    row < widths.length && record < piece.records;
    at += widths[row++]
  ) {
    const found = widths[row];
    if (found < 3 || record++ < 0) continue;
    for (let n = 0; n < found; n++) even[(record - 1) * width + placeOf(n, found, spread)] = values[at + n];
  }
  return even;
}

/** The columns are borrowed. */
export function decode({ input, first, records, wanted }: DecodeRequest<DecodeInput>): Batch {
  const values = evenRows(readRows(input.file, input.piece.chunk), input);
  const room = columnRoom();
  const targets = wanted.map(({ name, storage }) => {
    return { name, place: input.places.get(name) ?? 0, column: room(storage, records) as NumberColumn };
  });
  // Opening saw every value, and chose types that hold them.
  if (takeColumns(values, input.width, targets) >= 0)
    throw new ScanfoldError('io', 'the file changed while it was being read');
  return { first, records, columns: new Map(targets.map(({ name, column }) => [name, column])) };
}
