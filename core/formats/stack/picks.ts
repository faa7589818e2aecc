// The pixels of a window that are records, as spans in the order of those records.
import { bytesOf, type Column, type Storage } from '../../scan/field.ts';
import { aligned, setSpan, SPAN_VALUES, workspace } from '../../scan/raster/spans.ts';
import { spareColumn } from '../../scan/spare.ts';
import type { Size, Walk } from './tiling.ts';

export interface Picks {
  records: number;
  spans: Int32Array;
}

export function allPixels({ width, height }: Size, { vertical, leftwards, upwards }: Walk): Picks {
  const across = [width, leftwards ? -1 : 1];
  const down = [height, upwards ? -width : width];
  const [lines, lineStep, length, step] = vertical ? [...across, ...down] : [...down, ...across];
  const start = (leftwards ? width - 1 : 0) + (upwards ? (height - 1) * width : 0);
  const spans = new Int32Array(SPAN_VALUES * lines);
  for (let line = 0; line < lines; line++) setSpan(spans, line, line * length, start + line * lineStep, length, step);
  return { records: width * height, spans };
}

/** `white` has a value for each record of `picks`. */
export function onlyWhite({ spans }: Picks, white: Uint8Array): Picks {
  const kept = new Int32Array(spans.length + (SPAN_VALUES * (white.length + 2)) / 2);
  let [count, records] = [0, 0];
  for (let span = 0; span < spans.length; span += SPAN_VALUES) {
    const first = spans[span];
    const step = spans[span + 3];
    for (let from = first, end = first + spans[span + 2]; from < end; from++) {
      let to = from;
      while (to < end && white[to] !== 0) to++;
      if (to === from) continue;
      setSpan(kept, count++, records, spans[span + 1] + (from - first) * step, to - from, step);
      records += to - from;
      from = to;
    }
  }
  return { records, spans: kept.subarray(0, SPAN_VALUES * count) };
}

/** The values at the picked pixels of a window, whose bytes `fill` provides. It may not use the workspace itself. */
export function pick(
  { records, spans }: Picks,
  window: Size,
  storage: Storage,
  fill: (image: Uint8Array) => void,
): Column {
  const values = spareColumn(storage, records);
  const imageBytes = window.width * window.height * values.BYTES_PER_ELEMENT;
  const sequence = spans.byteLength + aligned(imageBytes);
  const { bytes, moveSpans } = workspace(sequence + values.byteLength);
  bytes.set(bytesOf(spans));
  fill(bytes.subarray(spans.byteLength, spans.byteLength + imageBytes));
  moveSpans(0, spans.length / SPAN_VALUES, sequence, spans.byteLength, values.BYTES_PER_ELEMENT, false);
  bytesOf(values).set(bytes.subarray(sequence, sequence + values.byteLength));
  return values;
}
