import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { toCsv } from '../../core/base/csv.ts';
import { safeStem } from '../../core/base/names.ts';
import { planBatch } from '../../core/export/batch-plan.ts';
import { resolveOptions } from '../../core/export/kinds.ts';

const stations = (...names: string[]) => names.map((name) => ({ name, file: '/scans/site.e57' }));
const fileNames = (...values: Parameters<typeof planBatch>) => planBatch(...values).map((output) => output.fileName);
const E57 = { outputs: [{ kind: 'e57' as const, options: {} }] };

test('awkward station names give safe, distinct files', () => {
  const names = ['../up', 'a/b\\c', '..', 'CON', 'nul.txt', 'Hall', 'HALL', 'hall-2', 'end. ', '', '-rf', 'a\nb'];
  expect(fileNames(stations(...names), E57)).toEqual(
    ['__up', 'a_b_c', '_', 'CON_', 'nul_.txt', 'Hall', 'HALL-2', 'hall-2-2', 'end', 'scan', '_rf', 'a_b'].map(
      (stem) => `${stem}.e57`,
    ),
  );
});

test('any text gives a name that every file system takes', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 400, size: 'max' }), (name) => {
      const stem = safeStem(name);
      expect(stem).not.toMatch(/^$|^\.|[. ]$|[<>:"/\\|?*\p{Cc}\p{Cs}]/u);
      expect(Buffer.byteLength(stem)).toBeLessThanOrEqual(151);
    }),
    { seed: 1 },
  );
});

test('patterns are filled, and outputs that share an extension stay apart', () => {
  const outputs = [
    { kind: 'ply' as const, options: {} },
    { kind: 'mesh' as const, options: {} },
    { kind: 'las' as const, options: { merge: true } },
  ];
  expect(fileNames(stations('A', '{file}'), { outputs, pattern: '{number} {station}' })).toEqual([
    '001 A.ply',
    '001 A_mesh.ply',
    '001 site.las',
    '002 {file}.ply',
    '002 {file}_mesh.ply',
  ]);
  expect(() => planBatch([], { ...E57, pattern: '{date}' })).toThrow(/but not \{date\}/);
});

test.each([
  [{ kind: 'e57', options: { format: 'png' } }, /--format for e57/],
  [{ kind: 'e57', options: { tileSize: 5 } }, /--tile-size does not apply to e57/],
  [{ kind: 'mesh', options: { step: 1.5 } }, /--step must be a whole number/],
  [{ kind: 'las', options: { minRange: 5, maxRange: 2 } }, /must not be above/],
  [{ kind: 'constructor', options: {} }, /kind of export/],
])('options are checked: %j', (output, message) => {
  expect(() => resolveOptions(output as never)).toThrow(message);
});

test('no text becomes a formula or breaks a row in a CSV', () => {
  expect(toCsv([['=1+1', ' @SUM(A1)', '-2+3', '-2.5', 'a,"b"\n', -4]])).toBe(
    `\uFEFF'=1+1,' @SUM(A1),'-2+3,-2.5,"a,""b""\n",-4\r\n`,
  );
});
