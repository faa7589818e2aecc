import * as fc from 'fast-check';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { memoryRef } from '../../../core/base/io/source.ts';
import { withJob } from '../../../core/base/jobs/job.ts';
import { numberAt, stringAt } from '../../../core/scan/metadata.ts';
import { batchesOf } from '../../../core/scan/parts.ts';
import { PART_RECORDS } from '../../../core/scan/scan.ts';
import { openSourceAsScans } from '../../../core/formats/open.ts';
import { bitStream, dataPacket, integerXml, otherPacket, rawFile, rootXml, scanXml, structureXml } from './raw.ts';

/** Opens bytes and decodes the named fields of their first scan, or all. */
function read(bytes: Uint8Array, names?: string[]) {
  const warnings: string[] = [];
  return withJob({ inline: true, onWarning: (warning) => warnings.push(warning) }, async (job) => {
    const file = await openSourceAsScans(memoryRef(bytes, 'made.e57'), job);
    const [scan] = file.scans;
    const values: Record<string, (number | bigint)[]> = {};
    const wanted = scan?.header.fields.filter(({ name }) => names?.includes(name) ?? true);
    for await (const batch of scan ? batchesOf(scan, wanted, job) : []) {
      for (const [name, column] of batch.columns) values[name] = [...(values[name] ?? []), ...column];
    }
    return {
      header: scan?.header,
      values,
      warnings: [...file.warnings, ...(scan?.header.warnings ?? []), ...warnings],
    };
  });
}

const BYTE = integerXml('a', 0, 255);
const INDICES = integerXml('rowIndex', 0, 255) + integerXml('columnIndex', 0, 255);
const withMetadata = (xml: string) => read(rawFile(scanXml(0, BYTE, xml)));

describe.each([
  ['in the kernel', '1'],
  ['plainly', '0'],
])('streams, %s,', (_, kernels) => {
  beforeEach(() => {
    vi.stubEnv('SCANFOLD_KERNELS', kernels).stubEnv('SCANFOLD_THREADS', '0');
    return () => void vi.unstubAllEnvs();
  });

  it('decode at every width from 0 to 64, wherever packets cut them', async () => {
    for (let width = 0; width <= 64; width++) {
      const span = 2n ** BigInt(width) - 1n;
      const check = async (minimum: bigint, raw: bigint[], cut: number) => {
        const stream = bitStream(raw, width);
        const packets = Array.from({ length: Math.ceil(stream.length / cut) }, (_, at) =>
          dataPacket(stream.subarray(at * cut, at * cut + cut)),
        );
        const { values } = await read(rawFile(scanXml(raw.length, integerXml('a', minimum, minimum + span)), packets));
        expect(values.a.map(BigInt)).toEqual(raw.map((value) => value + minimum));
      };
      const top = 2n ** 63n - 1n - span;
      const minimum = fc.oneof(
        fc.bigInt(-(2n ** 63n), top),
        fc.constantFrom(0n, -(span + 1n) / 2n).filter((low) => low <= top),
      );
      const raw = fc.array(fc.bigInt(0n, span), { minLength: 1, maxLength: 30, size: 'max' });
      await fc.assert(fc.asyncProperty(minimum, raw, fc.integer({ min: 1, max: 40 }), check), {
        seed: width,
        numRuns: 4,
      });
    }
  });

  it('may run far apart, among packets of other kinds, across parts', async () => {
    const records = 2 * PART_RECORDS + 5;
    const a = Uint8Array.from({ length: records }, (_, at) => at % 251);
    const b = a.map((value) => 255 - value);
    const slices = (stream: Uint8Array, size: number) =>
      Array.from({ length: Math.ceil(records / size) }, (_, at) => stream.subarray(at * size, at * size + size));
    const packets = [
      otherPacket(0, new Uint8Array(28)),
      ...slices(b, 65000).flatMap((slice) => [dataPacket([], slice), otherPacket(2, new Uint8Array(0)), dataPacket()]),
      ...slices(a, 777).map((slice) => dataPacket(slice, [])),
    ];
    const file = rawFile(scanXml(records, BYTE + integerXml('b', 0, 255)), packets);
    const { values } = await read(file);
    expect([Buffer.from(values.a as number[]).equals(a), Buffer.from(values.b as number[]).equals(b)]).toEqual([
      true,
      true,
    ]);
    expect(Object.keys((await read(file, ['b'])).values)).toEqual(['b']);
  });

  it('of text are passed over, and nested ones are named by their path', async () => {
    const nested = `<s type="Structure"><v type="Vector">${integerXml('vectorChild', 0, 255)}</v></s>`;
    const file = rawFile(scanXml(1, `<note type="String"/>${nested}`), [dataPacket([4, 104, 105], [9])]);
    expect(await read(file)).toMatchObject({
      values: { 's/v/0': [9] },
      warnings: [expect.stringContaining('"note" holds text')],
    });
  });

  it('keep a value above its maximum, unless its type cannot hold it', async () => {
    const above = (minimum: number) =>
      read(rawFile(scanXml(1, integerXml('a', minimum, minimum + 2)), [dataPacket([3])]));
    expect(await above(0)).toMatchObject({
      values: { a: [3] },
      warnings: [expect.stringContaining('above its declared')],
    });
    await expect(above(253)).rejects.toThrow('property "a": the value 256 is above');
  });

  it('are checked against their checksums when they are decoded', async () => {
    const file = rawFile(scanXml(20 * 60000, BYTE), Array(20).fill(dataPacket(new Uint8Array(60000))));
    file[700 * 1024 + 5] ^= 16;
    await expect(read(file)).rejects.toThrow('made.e57: scan "made", page 700: the checksum is wrong');
  });
});

describe('metadata', () => {
  it('reads numbers as C libraries print them', async () => {
    const texts = { a: '', b: ' 1,5 ', c: '-1.#INF', d: '-nan(ind)', e: '+.5E+002' };
    const { header } = await withMetadata(structureXml('n', 'Float', texts));
    expect(Object.keys(texts).map((key) => numberAt(header.metadata, 'n', key))).toEqual([0, 1.5, -Infinity, NaN, 50]);
  });

  it('normalises a quaternion, and says so', async () => {
    const halves = structureXml('rotation', 'Float', { w: 0, x: 3, y: 0, z: 4 });
    expect(await withMetadata(`<pose type="Structure">${halves}</pose>`)).toMatchObject({
      header: { pose: { rotation: [0, 0.6, 0, 0.8], translation: [0, 0, 0] } },
      warnings: [expect.stringContaining('normalised'), expect.stringContaining('no translation')],
    });
  });

  it('survives Latin-1, padding, a repeated namespace and untyped elements', async () => {
    const xml = scanXml(0, BYTE, '<name type="String">Süd</name><odd/>').replace('>', ' xmlns:a="u" xmlns:a="u">');
    const { header, warnings } = await read(rawFile(Buffer.from(`${xml}  \0\0`, 'latin1')));
    expect([stringAt(header.metadata, 'name'), header.namespaces]).toEqual(['Süd', { a: 'u' }]);
    expect(warnings.join()).toMatch(/Latin-1.*duplicate attribute.*"odd" has no E57 type/);
  });

  it.each([
    ['wider than the records', { rowMaximum: 9, columnMaximum: 9 }, [10, 10], 0],
    ['reversed', { rowMaximum: -1, columnMaximum: -1 }, [1, 2], 1],
    ['absurd', { rowMaximum: 2 ** 32 - 1, columnMaximum: 2 ** 32 - 1 }, [1, 2], 1],
  ])('copes with index bounds that are %s', async (_, maxima, [columns, rows], warned) => {
    const bounds = structureXml('indexBounds', 'Integer', { rowMinimum: 0, columnMinimum: 0, ...maxima });
    const { header } = await read(rawFile(scanXml(2, INDICES, bounds), [dataPacket([3, 4], [7, 7])]));
    expect([header.grid, header.warnings.length]).toMatchObject([{ columns, rows }, warned]);
  });
});

describe('refusals', () => {
  const one = (packets: Uint8Array[], alter?: (payload: Buffer) => unknown) =>
    rawFile(scanXml(8, BYTE), packets, alter);
  const good = [dataPacket(new Uint8Array(8))];
  const wide = integerXml('rowIndex', 0, 2 ** 32 - 1) + integerXml('columnIndex', 0, 255);
  const fields = Array.from({ length: 4097 }, (_, at) => integerXml(`f${at}`, 0, 0)).join('');
  const codec =
    '<codecs type="Vector"><vectorChild type="Structure"><x:zip type="Structure"/></vectorChild></codecs></points>';

  it.each<[string, Uint8Array, string, RegExp]>([
    [
      'a truncated file',
      one([dataPacket(new Uint8Array(3000))]).subarray(0, 2500),
      'damaged',
      /have 4096 bytes and has 2500/,
    ],
    ['half a header', one(good).subarray(0, 20), 'damaged', /needs 48 bytes and has 20/],
    ['an unfinished file', one(good, (bytes) => bytes.fill(0, 16, 40)), 'damaged', /did not finish/],
    ['a later version', one(good, (bytes) => (bytes[8] = 2)), 'unsupported', /version 2.0/],
    ['another page size', one(good, (bytes) => (bytes[41] = 8)), 'unsupported', /pages have 2048 bytes/],
    ['XML longer than the file', one(good, (bytes) => (bytes[37] = 1)), 'damaged', /XML of \d+ bytes lies outside/],
    ['broken XML', rawFile('<e57Root>\n<a></b>'), 'damaged', /line 2: the XML is not well formed/],
    ['another root', rawFile('<html/>'), 'damaged', /root is "html"/],
    ['a DTD', rawFile(`<!DOCTYPE e57Root [<!ENTITY a "b">]>${rootXml('&a;')}`), 'unsupported', /document type/],
    ['an entity', rawFile(rootXml('<a type="String">&a;</a>')), 'damaged', /undefined entity/],
    ['deep XML', rawFile(rootXml('<a>'.repeat(64))), 'limit', /deeper than the limit of 64/],
    ['too many fields', rawFile(scanXml(0, fields)), 'limit', /limit of 4096/],
    ['twin fields', rawFile(scanXml(0, BYTE + BYTE)), 'damaged', /property "a": two fields/],
    ['crossed limits', rawFile(scanXml(0, integerXml('a', 2, 1))), 'damaged', /minimum 2 is above/],
    ['a count that is no number', rawFile(scanXml('many', BYTE)), 'damaged', /"many" is not a 64-bit integer/],
    ['more records than fit', rawFile(scanXml(2 ** 50, BYTE), good), 'damaged', /but their section has 16/],
    [
      'endless constant records',
      rawFile(scanXml(2 ** 50, integerXml('a', 1, 1))),
      'limit',
      /values for a file of 1024/,
    ],
    [
      'a blob outside the file',
      rawFile(rootXml('<b type="Blob" fileOffset="48" length="99999"/>')),
      'damaged',
      /blob "b"/,
    ],
    ['an unknown codec', rawFile(scanXml(0, BYTE).replace('</points>', codec)), 'unsupported', /codec "x:zip"/],
    ['a wrong section', one(good, (bytes) => (bytes[48] = 0)), 'damaged', /no section of records/],
    [
      'an unknown packet',
      one([otherPacket(7, new Uint8Array(8))]),
      'damaged',
      /page 0: a packet has the unknown type 7/,
    ],
    ['a packet of other streams', one([dataPacket([1], [2])]), 'damaged', /2 streams for 1 fields/],
    ['an overfull packet', one(good, (bytes) => (bytes[86] = 99)), 'damaged', /shorter than its streams/],
    ['an overlong packet', one(good, (bytes) => (bytes[83] = 1)), 'damaged', /past the end of its section/],
    ['too few records', one([dataPacket([1, 2, 3])]), 'damaged', /ends after 3 of 8 records/],
    [
      'a vast grid',
      rawFile(scanXml(2, wide), [dataPacket(bitStream([0, 2 ** 31], 32), [0, 0])]),
      'limit',
      /a grid of 1 x/,
    ],
  ])('%s', async (_, bytes, kind, cause) => {
    await expect(read(bytes)).rejects.toMatchObject({
      kind,
      place: { file: 'made.e57' },
      message: expect.stringMatching(cause),
    });
  });
});
