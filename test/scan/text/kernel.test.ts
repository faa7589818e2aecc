import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { countInKernel, draftInKernel, textBuffer } from '../../../core/scan/text/kernel.ts';
import { countLines } from '../../../core/scan/text/lines.ts';
import { parseRows } from '../../../core/scan/text/rows.ts';

afterEach(() => vi.unstubAllEnvs());

function read(text: Uint8Array, kernels: '0' | '1') {
  vi.stubEnv('SCANFOLD_KERNELS', kernels);
  const { values, widths, singles, bad } = parseRows(text);
  return { values: [...values], widths: [...widths], singles, bad, ...countLines(text) };
}

test('the kernel is built, and leaves no usual number to the slow way', () => {
  const text = Buffer.from('1 -2.5 +3,25 1.5e-3 0.30000000000000004 -1.234567890123456789e+02\n');
  expect(countInKernel(text)).toEqual({ rows: 1, lineEnds: 1 });
  expect(draftInKernel(text)?.deferred).toHaveLength(0);
});

test('kernel and plain version agree on any text', async () => {
  const word = fc.oneof(
    fc.stringMatching(/^[-+]?\d{0,17}([.,]\d{0,17})?([eE][-+]?\d{0,2})?$/),
    fc.stringMatching(/^[-0-9.,e/:]{1,5}$/),
    fc.uint8Array({ maxLength: 3 }).map((bytes) => String.fromCharCode(...bytes)),
    fc.constantFrom('nan', '-inf', '16777217', '16777217.0000000001', '7.038531e-26', ' '.repeat(130), '0'.repeat(70)),
  );
  const gap = fc.constantFrom(' ', ' ', '\t', '\n', '\r\n', '\r', ' \n \n', '');
  await fc.assert(
    fc.property(fc.array(fc.tuple(word, gap), { maxLength: 700, size: 'max' }), (pairs) => {
      const text = Buffer.from(pairs.flat().join(''), 'latin1');
      expect(read(text, '1')).toEqual(read(text, '0'));
    }),
    { seed: 3, numRuns: 60 },
  );
});

test('they count the same where nearly every line is usual', async () => {
  const line = fc.tuple(fc.stringMatching(/^[1-9][0-9 ]{0,20}$/), fc.constantFrom('\n', '\r\n'));
  const oddity = fc.constantFrom('', '', '\n', '\r', ' ', '\t\n', '\0', '\r\r\n');
  await fc.assert(
    fc.property(fc.array(line, { maxLength: 600, size: 'max' }), oddity, fc.nat(), fc.nat(3), (lines, odd, at, cut) => {
      const usual = lines.flat().join('');
      const place = at % (usual.length + 1);
      const text = Buffer.from(usual.slice(0, place) + odd + usual.slice(place, Math.max(place, usual.length - cut)));
      expect(read(text, '1')).toEqual(read(text, '0'));
    }),
    { seed: 4, numRuns: 200 },
  );
  expect(countLines(Buffer.from('1\n'.repeat(50_000)))).toEqual({ rows: 50_000, lineEnds: 50_000 });
});

test.each([
  ['up to eight digits', /^-?0{1,2}([.,]0{0,6})?$/],
  ['up to thirteen digits', /^-?0{1,4}([.,]0{0,9})?$/],
  ['any length', /^-?0{0,9}([.,]0{0,13})?$/],
])('they agree where lines with words of %s repeat their layout, with any one byte changed', async (_, words) => {
  const word = fc.stringMatching(words);
  const layout = fc
    .tuple(
      fc.array(fc.tuple(word, fc.constantFrom(' ', ' ', '\t', '  ')), { minLength: 1, maxLength: 18, size: 'max' }),
      fc.constantFrom('\n', '\n', '\r\n'),
    )
    .map(([words, end]) => words.flat().join('').trimEnd() + end);
  const byte = fc.oneof(fc.constantFrom(...Buffer.from('\r\n -.,+e/:7')), fc.nat(255));
  await fc.assert(
    fc.property(
      fc.array(layout, { minLength: 1, maxLength: 4 }),
      byte,
      fc.nat(),
      fc.nat(9),
      (layouts, odd, at, cut) => {
        let state = at;
        const digit = () => String((state = (Math.imul(state, 1103515245) + 12345) >>> 0) % 1009).at(-1)!;
        const lines = Array.from({ length: 60 }, (_, n) => layouts[(n >> 3) % layouts.length].replaceAll('0', digit));
        const whole = Buffer.from(lines.join(''));
        whole[at % whole.length] = odd;
        const text = whole.subarray(0, whole.length - cut);
        expect(read(text, '1')).toEqual(read(text, '0'));
      },
    ),
    { seed: 6, numRuns: 500 },
  );
});

test('long decimals round as the engine rounds them, also next to a tie', async () => {
  const ties = await fc.sample(fc.bigInt(2n ** 52n, 2n ** 53n), { seed: 5, numRuns: 2000 });
  const words = [
    ...(await fc.sample(fc.tuple(fc.bigInt(10n ** 14n, 10n ** 19n), fc.nat(24)), { seed: 4, numRuns: 20000 })).map(
      ([digits, power]) => `${digits}e-${power}`,
    ),
    ...ties.flatMap((whole) => ['5', '499', '501'].map((fraction) => `${whole}.${fraction}`)),
  ];
  const { values } = parseRows(Buffer.from(words.join(' ')));
  expect(words.filter((word, at) => values[at] !== Number(word))).toEqual([]);
});

test('a part of the read buffer is parsed without its surroundings, which stay as they are', () => {
  const text = textBuffer(8);
  text.set(Buffer.from('12 3456\n'));
  expect(read(text.subarray(1, 5), '1')).toMatchObject({ values: [2, 34], rows: 1, lineEnds: 0 });
  parseRows(Buffer.from('9 9 9 9'));
  expect(Buffer.from(text).toString()).toBe('12 3456\n');
});
