// Builds E57 files byte by byte, sharing no code with the product, so that tests can make what our writer never would.

const BYTE_REMAINDERS = Int32Array.from({ length: 256 }, (_, byte) =>
  [...Array(8)].reduce((crc) => (crc >>> 1) ^ ((crc & 1) * 0x82f63b78), byte),
);

export function crc32c(bytes: Uint8Array) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ BYTE_REMAINDERS[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}

const physical = (logical: number) => logical + 4 * Math.floor(logical / 1020);

function words(size: 2 | 8, ...values: number[]) {
  return Buffer.from((size === 2 ? Uint16Array.from(values) : BigUint64Array.from(values, BigInt)).buffer);
}

export function dataPacket(...slices: ArrayLike<number>[]) {
  const content = Buffer.concat([
    words(2, slices.length, ...slices.map((s) => s.length)),
    ...slices.map((s) => Uint8Array.from(s)),
  ]);
  return otherPacket(1, content);
}

export function otherPacket(type: number, content: Uint8Array) {
  const length = 4 * Math.ceil((4 + content.length) / 4);
  return Buffer.concat([words(2, type, length - 1), content], length);
}

/** Values of `width` bits, least significant first. */
export function bitStream(values: (number | bigint)[], width: number) {
  const bytes = new Uint8Array(Math.ceil((values.length * width) / 8));
  values.forEach((value, at) => {
    for (let bit = 0, to = at * width; bit < width; bit++, to++)
      bytes[to >> 3] |= Number((BigInt(value) >> BigInt(bit)) & 1n) << (to & 7);
  });
  return bytes;
}

/** A file of `xml` after one section of `packets`, which starts at offset 48. */
export function rawFile(xml: string | Buffer, packets: Uint8Array[] = [], alter?: (payload: Buffer) => unknown) {
  const [data, text] = [Buffer.concat(packets), Buffer.from(xml)];
  const pages = Math.ceil((80 + data.length + text.length) / 1020);
  const header = words(8, 1, 1024 * pages, physical(80 + data.length), text.length, 1024);
  const payload = Buffer.concat(
    [Buffer.from('ASTM-E57'), header, words(8, 1, 32 + data.length, 80, 0), data, text],
    1020 * pages,
  );
  alter?.(payload);
  return paginate(payload);
}

export function paginate(payload: Buffer) {
  const pages = Math.ceil(payload.length / 1020);
  const file = Buffer.alloc(1024 * pages);
  for (let page = 0; page < pages; page++) {
    payload.copy(file, 1024 * page, 1020 * page, 1020 * page + 1020);
    file.writeUInt32BE(crc32c(file.subarray(1024 * page, 1024 * page + 1020)), 1024 * page + 1020);
  }
  return file;
}

export const rootXml = (content: string) => `<e57Root type="Structure">${content}</e57Root>`;

export const scanXml = (records: number | string, prototype: string, rest = '') =>
  rootXml(
    `<data3D type="Vector"><vectorChild type="Structure">${rest}` +
      `<points type="CompressedVector" fileOffset="48" recordCount="${records}">` +
      `<prototype type="Structure">${prototype}</prototype></points></vectorChild></data3D>`,
  );

export const integerXml = (name: string, minimum: number | bigint, maximum: number | bigint) =>
  `<${name} type="Integer" minimum="${minimum}" maximum="${maximum}"/>`;

export const structureXml = (name: string, type: string, values: Record<string, number | string>) =>
  `<${name} type="Structure">${Object.entries(values)
    .map(([key, value]) => `<${key} type="${type}">${value}</${key}>`)
    .join('')}</${name}>`;
