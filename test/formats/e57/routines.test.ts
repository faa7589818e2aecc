import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadKernel } from '../../../core/base/kernels/load.ts';
import { plainRoutines } from '../../../core/formats/e57/plain-routines.ts';
import { workspace, WORKSPACE_START } from '../../../core/formats/e57/routines.ts';
import { crc32c } from './raw.ts';

const PAGES = 40;
const [FROM, TO, SIZE] = [0, 1, 2].map((step) => WORKSPACE_START + step * PAGES * 1024);

function plainSpace() {
  const bytes = new Uint8Array(SIZE);
  return { bytes, routines: plainRoutines(bytes) };
}

const noise = (length: number) => fc.uint8Array({ minLength: length, maxLength: length });
const bitOf = (bytes: Uint8Array, bit: number) => (bytes[bit >> 3] >> (bit & 7)) & 1;

it('has its kernel built', () => expect(loadKernel('e57')).not.toBeNull());

describe.each([
  ['plain', plainSpace],
  ['SIMD', () => workspace(SIZE)],
])('%s routines', (_, makeSpace) => {
  it('end pages with CRC-32C, and notice any one changed bit', async () => {
    expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
    const { bytes, routines } = makeSpace();
    const [payload] = await fc.sample(noise(3 * 1020), { seed: 1, numRuns: 1 });
    bytes.set(payload, FROM);
    routines.checksumPages(FROM, 3, TO);
    const pages = Buffer.from(bytes.subarray(TO, TO + 3072));
    for (const page of [0, 1, 2]) {
      expect(pages.readUInt32BE(1024 * page + 1020)).toBe(crc32c(payload.subarray(1020 * page, 1020 * page + 1020)));
    }
    const goodPages = new Set<number>();
    for (let bit = 8192; bit < 16384; bit++) {
      bytes[TO + (bit >> 3)] ^= 1 << (bit & 7);
      goodPages.add(routines.openPages(TO, 3, FROM));
      bytes[TO + (bit >> 3)] ^= 1 << (bit & 7);
    }
    expect([...goodPages]).toEqual([1]);
    expect(routines.openPages(TO, 3, FROM)).toBe(3);
    expect(bytes.slice(FROM, FROM + 3060)).toEqual(payload);
  });

  it('find the first bad page of many, also where pages have the same fault', async () => {
    const { bytes, routines } = makeSpace();
    const [payload] = await fc.sample(noise(PAGES * 1020), { seed: 2, numRuns: 1 });
    const faults = [
      (page: Uint8Array, bit: number) => (page[bit >> 3] ^= 1 << (bit & 7)),
      (page: Uint8Array) => page.fill(0),
      (page: Uint8Array) => page.fill(0xff),
    ];
    const check = (pages: number, bad: number[], fault: (typeof faults)[number], bit: number) => {
      bytes.set(payload, FROM);
      routines.checksumPages(FROM, PAGES, TO);
      bytes.fill(0, FROM, TO);
      for (const page of bad) fault(bytes.subarray(TO + 1024 * page, TO + 1024 * (page + 1)), bit);
      const good = Math.min(pages, ...bad);
      expect(routines.openPages(TO, pages, FROM)).toBe(good);
      expect(Buffer.compare(bytes.subarray(FROM, FROM + 1020 * good), payload.subarray(0, 1020 * good))).toBe(0);
    };
    const bad = fc.uniqueArray(fc.nat(PAGES - 1), { maxLength: 4 });
    const property = fc.property(fc.nat(PAGES), bad, fc.constantFrom(...faults), fc.nat(8191), check);
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it.each([1, 2, 4])('unpack and pack every width into %i bytes', async (size) => {
    const { bytes, routines } = makeSpace();
    const Values = size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array;
    for (let width = 0; width <= 8 * size; width++) {
      const check = (stream: Uint8Array, count: number, minimum: number) => {
        const raw = Array.from({ length: count }, (_, i) =>
          Array.from({ length: width }, (_, bit) => bitOf(stream, i * width + bit) * 2 ** bit).reduce(
            (a, b) => a + b,
            0,
          ),
        );
        bytes.set(stream, FROM);
        expect(routines.unpack(FROM, count, width, minimum, size, TO) >>> 0).toBe(Math.max(0, ...raw));
        expect(new Values(bytes.buffer as ArrayBuffer, TO, count)).toEqual(
          Values.from(raw, (value) => value + minimum),
        );
        bytes.fill(0xff, FROM, TO);
        routines.pack(TO, count, width, minimum, size, FROM);
        const bits = count * width;
        const packed = stream.slice(0, Math.ceil(bits / 8));
        if (bits % 8) packed[bits >> 3] &= (1 << (bits % 8)) - 1;
        expect(bytes.slice(FROM, FROM + packed.length)).toEqual(packed);
      };
      const minimum = fc.integer({ min: -(2 ** 31), max: 2 ** 32 - 1 });
      await fc.assert(fc.property(noise(256), fc.nat(60), minimum, check), { seed: width, numRuns: 12 });
    }
  });
});
