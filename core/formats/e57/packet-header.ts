import { dataHeaderBytes, PACKET } from './layout.ts';

const SLICES_AT = dataHeaderBytes(0);

const uint16At = (bytes: Uint8Array, at: number): number => bytes[at] | (bytes[at + 1] << 8);

export const packetLength = (packet: Uint8Array): number => uint16At(packet, 2) + 1;

export const streamCount = (packet: Uint8Array): number => uint16At(packet, 4);

/** The number of bytes of one stream in a data packet. */
export const sliceLength = (packet: Uint8Array, stream: number): number =>
  packet[SLICES_AT + 2 * stream] | (packet[SLICES_AT + 2 * stream + 1] << 8);

/** A data packet may be empty, and then lists no streams. */
export const holdsData = (packet: Uint8Array): boolean => packet[0] === PACKET.data && streamCount(packet) > 0;
