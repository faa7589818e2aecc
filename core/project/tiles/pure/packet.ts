// JSON with typed arrays in it, as one run of bytes: the length of the JSON, the JSON, then each array on a multiple of 8.
import { bytesOf, COLUMN_TYPES, viewColumn, type Storage } from '../../../scan/field.ts';

interface ArrayPlace {
  storage: Storage;
  offset: number;
  length: number;
}

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

const STORAGES = Object.keys(COLUMN_TYPES) as Storage[];

export function pack(value: object): Uint8Array<ArrayBuffer> {
  const arrays: { offset: number; bytes: Uint8Array }[] = [];
  let size = 0;
  const json = JSON.stringify(value, (_, member: unknown) => {
    const storage = STORAGES.find((name) => member instanceof COLUMN_TYPES[name]);
    if (!storage) return member;
    const array = member as Uint8Array;
    const place: ArrayPlace = { storage, offset: size, length: array.length };
    arrays.push({ offset: size, bytes: bytesOf(array) });
    size += padded(array.byteLength);
    return { $array: place };
  });
  const text = new TextEncoder().encode(json);
  const start = padded(4 + text.length);
  const packet = new Uint8Array(start + size);
  new DataView(packet.buffer).setUint32(0, text.length, true);
  packet.set(text, 4);
  for (const { offset, bytes } of arrays) packet.set(bytes, start + offset);
  return packet;
}

/** Each array gets a buffer of its own, so that dropping one frees it. */
export function unpack(packet: ArrayBuffer): unknown {
  const length = new DataView(packet).getUint32(0, true);
  const json = new TextDecoder().decode(new Uint8Array(packet, 4, length));
  return JSON.parse(json, (_, member: { $array?: ArrayPlace } | null) => {
    const place = member?.$array;
    return place ? viewColumn(place.storage, packet, padded(4 + length) + place.offset, place.length).slice() : member;
  });
}
