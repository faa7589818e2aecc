import { ScanfoldError } from '../../base/errors.ts';
import type { SpanRef } from './codec/body.ts';
import { columnIn } from './codec/columns.ts';
import { isList, valuesOf, type Columns } from './codec/model.ts';
import type { Links } from './conventions.ts';
import { isStripEnd } from './strips.ts';

/** Refuses rows that refer to a vertex that the file does not have. */
export function checkLinks({ kind, names }: Links, columns: Columns, vertices: number, ref: SpanRef): void {
  for (const property of names) {
    const column = columnIn(columns, property);
    const values = valuesOf(column);
    for (let at = 0; at < values.length; at++) {
      const index = values[at];
      if ((index >= 0 && index < vertices && Number.isInteger(index)) || (kind === 'strip' && isStripEnd(index)))
        continue;
      const row = ref.span.first + (isList(column) ? column.offsets.findIndex((offset) => offset > at) - 1 : at);
      const place = { file: ref.source.path, element: ref.element.name, row, property };
      throw new ScanfoldError(
        'damaged',
        `vertex index ${index} is out of range: there are ${vertices} vertices`,
        place,
      );
    }
  }
}
