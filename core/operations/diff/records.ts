import type { Job } from '../../base/jobs/job.ts';
import { bytesOf, realColumn, realValue, type Column, type Field } from '../../scan/field.ts';
import { batchesOf } from '../../scan/parts.ts';
import { columnOf, type Batch, type Scan } from '../../scan/scan.ts';
import type { FieldPair } from './fields.ts';

interface Mismatch {
  count: number;
  record: number;
  values: [string, string];
}

export const sameBytes = (a: ArrayBufferView, b: ArrayBufferView): boolean =>
  Buffer.compare(bytesOf(a), bytesOf(b)) === 0;

const storedAlike = ([a, b]: FieldPair): boolean =>
  a.storage === b.storage && a.scale === b.scale && (a.offset ?? 0) === (b.offset ?? 0);

/** Bit for bit where the fields are stored alike, and otherwise by real value. */
function differingPositions(pair: FieldPair, a: Column, b: Column): number[] {
  const positions: number[] = [];
  if (storedAlike(pair)) {
    if (sameBytes(a, b)) return positions;
    const [left, right] = [bytesOf(a), bytesOf(b)];
    for (let byte = 0; byte < left.length; byte++) {
      if (left[byte] === right[byte]) continue;
      const at = Math.floor(byte / a.BYTES_PER_ELEMENT);
      if (positions.at(-1) !== at) positions.push(at);
    }
    return positions;
  }
  const [left, right] = [realColumn(pair[0], a), realColumn(pair[1], b)];
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i] && !Object.is(left[i], right[i])) positions.push(i);
  return positions;
}

function show(field: Field, stored: number | bigint): string {
  if (Object.is(stored, -0)) return '-0';
  return String(field.scale === undefined ? stored : realValue(field, stored));
}

/** The two scans' batches, cut where either's ends. */
async function* alignedRuns(
  a: AsyncGenerator<Batch>,
  b: AsyncGenerator<Batch>,
): AsyncGenerator<{ batches: [Batch, Batch]; from: number; to: number }> {
  try {
    let [left, right] = [await a.next(), await b.next()];
    for (let from = 0; !left.done && !right.done;) {
      const [leftEnd, rightEnd] = [left.value, right.value].map((batch) => batch.first + batch.records);
      const to = Math.min(leftEnd, rightEnd);
      yield { batches: [left.value, right.value], from, to };
      from = to;
      if (leftEnd === to) left = await a.next();
      if (rightEnd === to) right = await b.next();
    }
  } finally {
    await Promise.all([a.return(undefined), b.return(undefined)]);
  }
}

/** Streams both scans, which must have equally many records. One message for each field that differs. */
export async function diffRecords(a: Scan, b: Scan, pairs: FieldPair[], job: Job): Promise<string[]> {
  const [left, right] = [a, b].map((scan, side) =>
    batchesOf(
      scan,
      pairs.map((pair) => pair[side]),
      job,
    ),
  );
  const mismatches = new Map<FieldPair, Mismatch>();
  for await (const { batches, from, to } of alignedRuns(left, right)) {
    for (const pair of pairs) {
      const [first, second] = batches.map((batch, side) =>
        columnOf(batch, pair[side]).subarray(from - batch.first, to - batch.first),
      );
      const positions = differingPositions(pair, first, second);
      if (positions.length === 0) continue;
      const [at] = positions;
      const values: Mismatch['values'] = [show(pair[0], first[at]), show(pair[1], second[at])];
      const mismatch = mismatches.get(pair) ?? { count: 0, record: from + at, values };
      mismatch.count += positions.length;
      mismatches.set(pair, mismatch);
    }
  }
  return [...mismatches].map(([[field], { count, record, values }]) => {
    const where = count === 1 ? `record ${record}` : `${count} records, first in record ${record}`;
    return `"${field.name}" differs in ${where}: ${values[0]} against ${values[1]}`;
  });
}
