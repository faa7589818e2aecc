import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { SPACE } from './characters.ts';

export interface Encoding {
  /** Bytes in a code unit: UTF-8 (or any other superset of ASCII), UTF-16 or UTF-32. */
  unit: 1 | 2 | 4;
  bigEndian: boolean;
  /** The length of the byte-order mark: where the text starts. */
  start: number;
}

const ANY = -1;
/** Marks first. Without one, the zero bytes of the first ASCII characters tell. */
const SIGNATURES: [bytes: number[], encoding: Encoding][] = [
  [[0xef, 0xbb, 0xbf], { unit: 1, bigEndian: false, start: 3 }],
  [[0xff, 0xfe, 0, 0], { unit: 4, bigEndian: false, start: 4 }],
  [[0, 0, 0xfe, 0xff], { unit: 4, bigEndian: true, start: 4 }],
  [[0xff, 0xfe], { unit: 2, bigEndian: false, start: 2 }],
  [[0xfe, 0xff], { unit: 2, bigEndian: true, start: 2 }],
  [[ANY, 0, 0, 0], { unit: 4, bigEndian: false, start: 0 }],
  [[0, 0, 0, ANY], { unit: 4, bigEndian: true, start: 0 }],
  [[ANY, 0, ANY, 0], { unit: 2, bigEndian: false, start: 0 }],
  [[0, ANY, 0, ANY], { unit: 2, bigEndian: true, start: 0 }],
];

const BYTE_ORDER_MARK = 0xfeff;
const QUESTION_MARK = 0x3f;

function detectEncoding(head: Uint8Array): Encoding {
  const matches = (bytes: number[]): boolean =>
    bytes.every((byte, at) => (byte === ANY ? head[at] > 0 : head[at] === byte));
  return SIGNATURES.find(([bytes]) => matches(bytes))?.[1] ?? { unit: 1, bigEndian: false, start: 0 };
}

export const encodingOf = (source: ByteSource): Encoding => detectEncoding(source.read(0, Math.min(4, source.size)));

function codeUnits(bytes: Uint8Array, { unit, bigEndian }: Encoding): Uint16Array | Uint32Array {
  if (bytes.length % unit !== 0) {
    throw new ScanfoldError('damaged', `the file is cut short within a UTF-${8 * unit} character`);
  }
  const copy = Buffer.from(new Uint8Array(bytes).buffer);
  if (unit === 2) return new Uint16Array((bigEndian ? copy.swap16() : copy).buffer);
  return new Uint32Array((bigEndian ? copy.swap32() : copy).buffer);
}

/** One byte for each code unit, so that positions carry over. What is not ASCII in UTF-16 or UTF-32 becomes `?`. */
export function narrow(bytes: Uint8Array, encoding: Encoding): Uint8Array {
  if (encoding.unit === 1) return bytes;
  const units = codeUnits(bytes, encoding);
  const text = new Uint8Array(units.length);
  for (let i = 0; i < units.length; i++) {
    // Files joined end to end have a mark in the middle.
    text[i] = units[i] < 0x80 ? units[i] : units[i] === BYTE_ORDER_MARK ? SPACE : QUESTION_MARK;
  }
  return text;
}

/** Text without its mark. Bytes that are not valid UTF-8 are read as Latin-1, which is a guess: `onGuess` is told. */
export function decodeText(bytes: Uint8Array, onGuess?: () => void, encoding = detectEncoding(bytes)): string {
  const body = bytes.subarray(encoding.start);
  if (encoding.unit === 4) {
    return Array.from(codeUnits(body, encoding), (code) => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code)).join(
      '',
    );
  }
  if (encoding.unit === 2) return Buffer.from(codeUnits(body, encoding).buffer).toString('utf16le');
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(body);
  } catch {
    onGuess?.();
    return Buffer.from(body).toString('latin1');
  }
}
