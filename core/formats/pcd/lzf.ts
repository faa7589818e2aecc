// The data of `binary_compressed` is one LZF stream. A copy reaches back 8 KB at most, so it can be resumed from those.
import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';

export interface Resumption {
  /** Of the next token in the file, and of the stream's end. */
  at: number;
  end: number;
  /** The last bytes that came out, of which the last `ahead` were not yet asked for. */
  recent: Uint8Array;
  ahead: number;
}

const WINDOW = 8192;
const LONGEST_COPY = 264;
const LONGEST_TOKEN = 33;
const READ_BYTES = 64 << 10;

/** The next `length` bytes, and where to go on. */
export function expand(source: ByteSource, from: Resumption, length: number): { bytes: Uint8Array; next: Resumption } {
  const { end, recent, ahead } = from;
  const start = recent.length - ahead;
  const stop = start + length;
  const out = new Uint8Array(stop + LONGEST_COPY);
  out.set(recent);
  let written = recent.length;
  let { at } = from;
  const damaged = (what: string, offset: number): ScanfoldError =>
    new ScanfoldError('damaged', `the compressed data ${what} at byte ${at + offset}`);
  while (written < stop) {
    if (at === end) throw damaged('ends too soon', 0);
    const input = source.read(at, Math.min(READ_BYTES, end - at));
    const whole = at + input.length < end ? input.length - LONGEST_TOKEN : input.length;
    let read = 0;
    while (read < whole && written < stop) {
      const control = input[read++];
      if (control < 32) {
        for (let left = control; left >= 0; left--) out[written++] = input[read++];
        continue;
      }
      let left = (control >> 5) + 2;
      if (left === 9) left += input[read++];
      let back = written - ((control & 31) << 8) - input[read++] - 1;
      if (back < 0) throw damaged('is damaged', read);
      for (; left > 0; left--) out[written++] = out[back++];
    }
    if (read > input.length) throw damaged('ends too soon', input.length);
    at += read;
  }
  const next = { at, end, recent: out.slice(Math.max(0, written - WINDOW), written), ahead: written - stop };
  return { bytes: out.subarray(start, stop), next };
}
