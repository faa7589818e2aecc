/** One bit for each record of a scan, which all threads share. */
export type RecordMask = Uint8Array;

export const newRecordMask = (records: number): RecordMask =>
  new Uint8Array(new SharedArrayBuffer(Math.ceil(records / 8)));

// Record numbers pass 2^32, so they are divided, not shifted.
export const isMasked = (mask: RecordMask, record: number): number =>
  (mask[Math.floor(record / 8)] >> (record & 7)) & 1;

export function maskRecord(mask: RecordMask, record: number): void {
  Atomics.or(mask, Math.floor(record / 8), 1 << (record & 7));
}

export function unmaskRecord(mask: RecordMask, record: number): void {
  Atomics.and(mask, Math.floor(record / 8), ~(1 << (record & 7)));
}

/** Marks the records from `first` on for which `marks` has a 1. */
export function maskRecords(mask: RecordMask, first: number, marks: Uint8Array): void {
  for (let i = 0, byte = Math.floor(first / 8), bit = first & 7; i < marks.length; byte++, bit = 0) {
    let bits = 0;
    while (bit < 8 && i < marks.length) bits |= marks[i++] << bit++;
    if (bits) Atomics.or(mask, byte, bits);
  }
}

const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length);

/** For each of some record numbers, how many records before it are not marked. */
export function keptBefore({ mask, records }: { mask: RecordMask; records: number[] }): number[] {
  const counts = new Array<number>(records.length);
  let byte = 0;
  let masked = 0;
  for (const at of [...records.keys()].sort((a, b) => records[a] - records[b])) {
    const record = records[at];
    for (const end = Math.min(mask.length, Math.floor(record / 8)); byte < end; byte++) masked += BITS_SET[mask[byte]];
    counts[at] = record - masked - BITS_SET[mask[byte] & ((1 << (record & 7)) - 1)];
  }
  return counts;
}
