// Pages and their checksums.

const PAGE: usize = 1024;
const PAYLOAD: usize = 1020;
const CASTAGNOLI: u32 = 0x82f63b78;

/** Entry `256 k + b` is the CRC-32C of byte `b` followed by `k` zero bytes. */
const TABLE = memory.data(8 * 256 * 4, 16);
for (let entry: usize = 0; entry < 8 * 256; entry++) {
  let crc = entry < 256 ? u32(entry) : load<u32>(TABLE + 4 * (entry - 256));
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
  store<u32>(TABLE + 4 * entry, crc);
}

/**
 * The polynomial divides x^209 + x^144 + x^54 + x^39 + x^14 + 1, and so that of x^8 too. A byte can therefore be
 * removed by XOR into the bytes 65, 155, 170, 195 and 209 places on, which vectors do many times faster than tables.
 */
const REACH: usize = 209;
const FOLDED: usize = 800;
/** The removed bytes, with zeros before and after them. */
const REMOVED = memory.data(224 + 1024, 16) + 224;
const REMAINDER = memory.data(224, 16);

function folded(page: usize, at: usize): v128 {
  const back = REMOVED + at - REACH;
  const far = v128.xor(
    v128.xor(v128.load(back), v128.load(back, 14)),
    v128.xor(v128.load(back, 39), v128.load(back, 54)),
  );
  return v128.xor(v128.xor(v128.load(page + at), far), v128.load(back, 144));
}

/** The checksum of the four bytes of `word` with `zeros` zero bytes after them. */
function lookUp(word: u32, zeros: usize): u32 {
  const table = TABLE + 1024 * zeros;
  const low = load<u32>(table + 4 * (word & 255), 3072) ^ load<u32>(table + 4 * ((word >>> 8) & 255), 2048);
  return low ^ load<u32>(table + 4 * ((word >>> 16) & 255), 1024) ^ load<u32>(table + 4 * (word >>> 24));
}

/** In the byte order in which a page stores it. */
function checksum(page: usize): u32 {
  v128.store(REMOVED, v128.xor(v128.load(page), i32x4(-1, 0, 0, 0)));
  for (let at: usize = 16; at < FOLDED; at += 16) v128.store(REMOVED + at, inline.always(folded(page, at)));
  for (let at = FOLDED; at < PAYLOAD; at += 16) v128.store(REMAINDER + at - FOLDED, inline.always(folded(page, at)));
  let crc = lookUp(load<u32>(REMAINDER), 0);
  for (let at = REMAINDER + 4; at < REMAINDER + PAYLOAD - FOLDED; at += 8) {
    crc = inline.always(lookUp(load<u32>(at, 4), 0)) ^ inline.always(lookUp(crc ^ load<u32>(at), 4));
  }
  return bswap<u32>(~crc);
}

/** The same holds for x^128, so whole vectors can be removed that many vectors on, without a misaligned load. */
const HISTORY: usize = 16 * REACH;
const RUN: usize = 8 * PAGE;
/** The removed vectors of a run of pages, after those that came before it. */
const VECTORS = memory.data(i32(HISTORY + RUN), 64);

/** What the vectors that were removed earlier pass on to the one that goes to `slot + HISTORY`. */
function passedOn(slot: usize): v128 {
  const far = v128.xor(
    v128.xor(v128.load(slot), v128.load(slot, 16 * 14)),
    v128.xor(v128.load(slot, 16 * 39), v128.load(slot, 16 * 54)),
  );
  return v128.xor(far, v128.load(slot, 16 * 144));
}

/** Removes a page's vectors and copies its payload. With its checksum as a remainder, the page divides evenly. */
function removePage(from: usize, slot: usize, to: usize): void {
  const first = v128.load(from);
  v128.store(to, first);
  v128.store(slot, v128.xor(v128.xor(first, i32x4(-1, 0, 0, 0)), inline.always(passedOn(slot))), HISTORY);
  for (const end = from + PAGE - 32; from < end; from += 32, to += 32, slot += 32) {
    const a = v128.load(from, 16);
    const b = v128.load(from, 32);
    v128.store(to, a, 16);
    v128.store(to, b, 32);
    v128.store(slot, v128.xor(a, inline.always(passedOn(slot + 16))), HISTORY + 16);
    v128.store(slot, v128.xor(b, inline.always(passedOn(slot + 32))), HISTORY + 32);
  }
  const last = v128.load(from, 16);
  v128.store(to, last, 16);
  const withRemainder = i32x4.replace_lane(last, 3, ~bswap<u32>(i32x4.extract_lane(last, 3)));
  v128.store(slot, v128.xor(withRemainder, inline.always(passedOn(slot + 16))), HISTORY + 16);
}

/**
 * Good pages divide evenly, and so does a row of them: one division checks them all, and needs the table only at its
 * end. It fails wherever one page's checksum would. Faults in several pages cancel out as seldom as a CRC misses one.
 */
function areAllGood(from: usize, pages: u32, to: usize): bool {
  memory.fill(VECTORS, 0, HISTORY);
  for (const end = from + PAGE * pages; from < end;) {
    let slot = VECTORS;
    for (; from < end && slot < VECTORS + RUN; from += PAGE, slot += PAGE, to += PAYLOAD) {
      inline.always(removePage(from, slot, to));
    }
    memory.copy(VECTORS, slot, HISTORY);
  }
  memory.fill(VECTORS + HISTORY, 0, HISTORY);
  let crc: u32 = 0;
  for (let slot = VECTORS; slot < VECTORS + HISTORY; slot += 16) {
    const left = inline.always(passedOn(slot));
    crc = lookUp(crc ^ i32x4.extract_lane(left, 0), 4) ^ lookUp(i32x4.extract_lane(left, 1), 0);
    crc = lookUp(crc ^ i32x4.extract_lane(left, 2), 4) ^ lookUp(i32x4.extract_lane(left, 3), 0);
  }
  return crc === 0;
}

export function openPages(from: usize, pages: u32, to: usize): u32 {
  if (areAllGood(from, pages, to)) return pages;
  let good: u32 = 0;
  for (; good < pages && checksum(from) === load<u32>(from + PAYLOAD); from += PAGE) good++;
  return good;
}

export function checksumPages(from: usize, pages: u32, to: usize): void {
  for (let page: u32 = 0; page < pages; page++, from += PAYLOAD, to += PAGE) {
    memory.copy(to, from, PAYLOAD);
    store<u32>(to + PAYLOAD, checksum(from));
  }
}
