export const SIGNATURE = 'ASTM-E57';
export const FILE_HEADER_BYTES = 48;

/** A page is its payload and a checksum. Offsets in a file are physical; lengths, and offsets here, are logical. */
export const PAGE_BYTES = 1024;
export const PAYLOAD_BYTES = 1020;

export const SECTION = { blob: 0, records: 1 } as const;
export const BLOB_HEADER_BYTES = 16;
export const SECTION_HEADER_BYTES = 32;

export const PACKET = { index: 0, data: 1, ignored: 2 } as const;
export const MAX_PACKET_BYTES = 65536;
/** Type, flags and length. A data packet goes on with its number of streams and the length of each. */
export const PACKET_PREFIX_BYTES = 4;
export const dataHeaderBytes = (streams: number): number => PACKET_PREFIX_BYTES + 2 + 2 * streams;

/** Sections and packets start at multiples of four. */
export const padded = (length: number): number => Math.ceil(length / 4) * 4;

export const pageOf = (logical: number): number => Math.floor(logical / PAYLOAD_BYTES);

export const toPhysical = (logical: number): number => pageOf(logical) * PAGE_BYTES + (logical % PAYLOAD_BYTES);

/** An offset that points at a checksum means the start of the next page. */
export const toLogical = (physical: number): number =>
  Math.floor(physical / PAGE_BYTES) * PAYLOAD_BYTES + Math.min(PAYLOAD_BYTES, physical % PAGE_BYTES);

/** The payload of a file's whole pages. */
export const logicalSize = (fileSize: number): number => Math.floor(fileSize / PAGE_BYTES) * PAYLOAD_BYTES;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const uint64At = (bytes: Uint8Array, at: number): number => Number(viewOf(bytes).getBigUint64(at, true));

export const uint64Bytes = (...values: number[]): Uint8Array =>
  new Uint8Array(BigUint64Array.from(values, BigInt).buffer);
