export const PCD_ENCODINGS = ['ascii', 'binary', 'binary_compressed'] as const;

export interface Cloud {
  width: number;
  height: number;
  viewpoint?: string;
  /** Name, TYPE and SIZE, and the values of a point. */
  members: [name: string, type: string, values: (at: number) => number[]][];
}

const ARRAYS = { F4: Float32Array, F8: Float64Array, U1: Uint8Array, I2: Int16Array, U4: Uint32Array };

const encoded = (type: string, values: number[]) =>
  new Uint8Array((type === 'U8' ? BigUint64Array.from(values, BigInt) : new ARRAYS[type as 'F4'](values)).buffer);

/** Greedy LZF. */
function compressed(data: Buffer) {
  const out: number[] = [];
  const seen = new Map<number, number>();
  for (let at = 0, run = -1; at < data.length;) {
    const key = at + 3 <= data.length ? data.readUIntLE(at, 3) : -at;
    const distance = at - (seen.get(key) ?? -Infinity);
    seen.set(key, at);
    if (distance > 8192) {
      if (run < 0 || out[run] === 31) run = out.push(-1) - 1;
      out[run]++;
      out.push(data[at++]);
      continue;
    }
    let length = 3;
    while (length < 264 && at + length < data.length && data[at + length] === data[at + length - distance]) length++;
    out.push(
      (Math.min(7, length - 2) << 5) | ((distance - 1) >> 8),
      ...(length > 8 ? [length - 9] : []),
      (distance - 1) & 255,
    );
    at += length;
    run = -1;
  }
  return Buffer.concat([encoded('U4', [out.length, data.length]), Buffer.from(out)]);
}

export function pcdFile({ width, height, viewpoint = '0 0 0 1 0 0 0', members }: Cloud, data: string) {
  const points = Array.from({ length: width * height }, (_, at) => at);
  const list = (word: (member: Cloud['members'][number]) => unknown) => members.map(word).join(' ');
  const header =
    `# .PCD v0.7\nVERSION 0.7\nFIELDS ${list(([name]) => name)}\nSIZE ${list(([, type]) => type[1])}\n` +
    `TYPE ${list(([, type]) => type[0])}\nCOUNT ${list(([, , values]) => values(0).length)}\n` +
    `WIDTH ${width}\nHEIGHT ${height}\nVIEWPOINT ${viewpoint}\nPOINTS ${points.length}\nDATA ${data}\n`;
  const stored = members.filter(([name]) => name !== '_');
  const body =
    data === 'ascii'
      ? Buffer.from(points.map((at) => `${stored.flatMap(([, , values]) => values(at)).join(' ')}\n`).join(''))
      : data === 'binary'
        ? Buffer.concat(points.flatMap((at) => members.map(([, type, values]) => encoded(type, values(at)))))
        : compressed(Buffer.concat(stored.map(([, type, values]) => encoded(type, points.flatMap(values)))));
  return Buffer.concat([Buffer.from(header), body]);
}

/** The fourth point is a miss. */
export const MIXED_CLOUD: Cloud = {
  width: 3,
  height: 2,
  viewpoint: '10 20 1.5 0 1 0 0',
  members: [
    ['x', 'F4', (at) => [at === 3 ? NaN : at + 0.5]],
    ['y', 'F8', (at) => [4320978.61 + at]],
    ['z', 'F4', () => [-2]],
    ['_', 'U1', () => [0, 0, 0]],
    ['rgba', 'U4', (at) => [0xff801000 + at]],
    ['shape', 'I2', (at) => [at, -at]],
    ['timestamp', 'U8', (at) => [2 ** 40 + at]],
  ],
};
