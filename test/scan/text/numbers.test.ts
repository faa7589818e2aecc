import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { badWordReason, parseRows } from '../../../core/scan/text/rows.ts';
import { formatNumber, TextWriter } from '../../../core/scan/text/writer.ts';

const SEEDED = { seed: 7, numRuns: 3000 };
const parse = (text: string) => parseRows(Buffer.from(text));

function single(word: string) {
  const { values, singles } = parse(word);
  return singles.get(0) ?? Math.fround(values[0]);
}

function formatSingle(value: number) {
  const writer = new TextWriter();
  writer.float32(value);
  return Buffer.from(writer.bytes()).toString();
}

const significant = (word: string) => word.replace(/e.*|[-.]/g, '').replace(/^0+|0+$/g, '').length;

describe('parsing', () => {
  test.each([
    ['1,5', 1.5],
    ['-,25', -0.25],
    ['+3.', 3],
    ['-0.000', -0],
    ['1,5E-3', 0.0015],
    ['1.5D+02', 150],
    ['9007199254740993', 9007199254740992],
    ['2.2250738585072011e-308', 2.225073858507201e-308],
    ['1e999', Infinity],
    ['-Infinity', -Infinity],
    ['INF', Infinity],
    ['-1.#INF00', -Infinity],
    ['NaN', NaN],
    ['-nan(ind)', NaN],
    ['-1.#IND00', NaN],
    ['1,#QNAN0', NaN],
  ])('%s', (word, value) => {
    expect(parse(word)).toMatchObject({ values: Float64Array.of(value), bad: null });
  });

  test.each(['-', '.', '1.2.3', '1,2,3', '1e', '0x10', '1-2', '--1', '12a', '1;', 'nano', '1\0', '1/2', '1:'])(
    'refuses %j and says where',
    (word) => expect(parse(`1 2\n\n3 ${word} x\n`).bad).toEqual({ row: 1, column: 1, word }),
  );

  test('explains values parted by commas', () => {
    expect(badWordReason({ word: '1.0,2.0' })).toMatch(/parted by spaces or tabs/);
  });

  test('skips padding and blank lines, with any line end', () => {
    const { values, widths } = parse(' \r\n\t1  2\t\r3\n \n\r\n4 5 6');
    expect([[...values], [...widths]]).toEqual([
      [1, 2, 3, 4, 5, 6],
      [2, 1, 3],
    ]);
  });

  test('rounds any decimal as the engine does', async () => {
    const word = fc.stringMatching(/^-?\d{1,10}(\.\d{0,14})?(e-?\d{1,2})?$/);
    await fc.assert(
      fc.property(fc.array(word), (words) => {
        expect([...parse(words.join(' ')).values]).toEqual(words.map(Number));
      }),
      { ...SEEDED, numRuns: 500 },
    );
  });

  test('rounds to float32 once', () => {
    expect(single('1.00000005960464477539062500001')).toBe(1 + 2 ** -23);
    expect(single('1.000000059604644775390625')).toBe(1);
    expect(single(`-1.000000059604644775390625${'0'.repeat(200)}1`)).toBe(-1 - 2 ** -23);
    expect(single('1,00000017881393432617187499')).toBe(1 + 2 ** -23);
    expect(single('7.038531e-26')).not.toBe(Math.fround(7.038531e-26));
    expect(single('340282356779733661637539395458142568447')).toBe((2 - 2 ** -23) * 2 ** 127);
    expect(single('340282356779733661637539395458142568448')).toBe(Infinity);
    expect(single('7.00649232162408535461864791644958066e-46')).toBe(2 ** -149);
  });
});

describe('formatting', () => {
  test('writes plain words', () => {
    const values = [0, -0, 7, -1.5, 0.000001, 6091405.123, 2 ** 40, 0.1 + 0.2, NaN, -Infinity];
    expect(values.map(formatNumber).join(' ')).toBe(
      '0 -0 7 -1.5 0.000001 6091405.123 1099511627776 0.30000000000000004 nan -inf',
    );
    expect([0.1, -0, 16777216, 1e-20, 0.00123].map(Math.fround).map(formatSingle).join(' ')).toBe(
      '0.1 -0 16777216 1e-20 0.00123',
    );
  });

  test('doubles come back, from as few digits as the engine needs', async () => {
    const decimal = fc.tuple(fc.maxSafeInteger(), fc.nat(20)).map(([digits, power]) => Number(`${digits}e-${power}`));
    const short = fc.tuple(fc.integer(), fc.nat(12)).map(([digits, power]) => digits / 10 ** power);
    await fc.assert(
      fc.property(fc.oneof(fc.double(), decimal, short), (value) => {
        const word = formatNumber(value);
        expect(parse(word).values[0]).toBe(value);
        if (Number.isFinite(value)) expect(significant(word)).toBe(significant(String(value)));
      }),
      SEEDED,
    );
  });

  test('floats come back, and would not from one digit less', async () => {
    const measured = fc.tuple(fc.integer(), fc.nat(12)).map(([digits, power]) => Math.fround(digits / 10 ** power));
    await fc.assert(
      fc.property(fc.oneof(fc.float(), measured), (value) => {
        const word = formatSingle(value);
        expect(single(word)).toBe(value);
        if (!Number.isFinite(value) || significant(word) < 2 || Number.isInteger(value)) return;
        expect(single(value.toPrecision(significant(word) - 1))).not.toBe(value);
      }),
      SEEDED,
    );
  });
});
