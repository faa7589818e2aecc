import { withSource } from '../../base/io/source.ts';
import { readText } from '../../scan/text/chunks.ts';
import { parseRows } from '../../scan/text/rows.ts';
import type { PlyFile } from './codec/body.ts';
import { hasLists, type PlyProperty } from './codec/model.ts';
import { positionNames, vertexElement } from './conventions.ts';

const SAMPLE_BYTES = 1 << 14;
const HALF_MILLIMETRE = 0.0005;

/** Whether rounding to a float moves a number noticeably, and further than printing a float could have. */
function outgrowsFloat(value: number): boolean {
  const single = Math.fround(value);
  if (!(Math.abs(single - value) > HALF_MILLIMETRE)) return false;
  for (let digits = 1; digits <= 17; digits++) if (Number(single.toPrecision(digits)) === value) return false;
  return true;
}

/**
 * Scripts declare `float` out of habit and then print map coordinates to the millimetre, which a float would round to
 * half a metre. Where the first rows show that, the coordinates become doubles.
 */
export function withPrintedPrecision(file: PlyFile): PlyFile {
  const { source, header, encoding, bodyStart } = file;
  const vertex = vertexElement(header);
  const first = header.elements.find(({ count }) => count > 0);
  if (header.format !== 'ascii' || !vertex || vertex !== first || hasLists(vertex.properties)) return file;
  const names = positionNames(vertex);
  const isSingleAxis = (property?: PlyProperty): boolean =>
    property?.type === 'float32' && names.includes(property.name);
  const range = { start: bodyStart, end: Math.min(source.size, bodyStart + SAMPLE_BYTES) };
  const { values, widths } = parseRows(withSource(source, (bytes) => readText(bytes, encoding, range)));
  // The last line of the sample may be cut in the middle of a number.
  const rows = widths.subarray(0, Math.min(vertex.count, widths.length - (range.end < source.size ? 1 : 0)));
  let end = 0;
  const outgrown = rows.some((width) =>
    values
      .subarray(end, (end += width))
      .some((value, at) => isSingleAxis(vertex.properties[at]) && outgrowsFloat(value)),
  );
  if (!outgrown) return file;
  const properties = vertex.properties.map((each): PlyProperty =>
    isSingleAxis(each) ? { ...each, type: 'float64' } : each,
  );
  return {
    ...file,
    header: { ...header, elements: header.elements.map((each) => (each === vertex ? { ...each, properties } : each)) },
    warnings: [
      ...file.warnings,
      'the coordinates have more digits than the declared floats hold; they are read as doubles',
    ],
  };
}
