/** One bit for each record of a scan, which all threads share. */
export type Marks = Uint8Array;

export const newMarks = (records: number): Marks => new Uint8Array(new SharedArrayBuffer(Math.ceil(records / 8)));

// Record numbers pass 2^32, so they are divided, not shifted.
export const isMarked = (marks: Marks, record: number): number => (marks[Math.floor(record / 8)] >> (record & 7)) & 1;

export function mark(marks: Marks, record: number): void {
  Atomics.or(marks, Math.floor(record / 8), 1 << (record & 7));
}

const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** For each of some record numbers, how many records before it are not marked. */
export function unmarkedBefore({ marks, records }: { marks: Marks; records: number[] }): number[] {
  const counts = new Array<number>(records.length);
  let byte = 0;
  let marked = 0;
  for (const at of [...records.keys()].sort((a, b) => records[a] - records[b])) {
    const record = records[at];
    for (const end = Math.min(marks.length, Math.floor(record / 8)); byte < end; byte++)
      marked += BITS_SET[marks[byte]];
    counts[at] = record - marked - BITS_SET[marks[byte] & ((1 << (record & 7)) - 1)];
  }
  return counts;
}
