import { describe, expect, it } from 'vitest';
import { attributesOf, requireAttribute } from '../../core/scan/attributes/pure/attributes.ts';
import { colorRangeOf, SPLAT_COLOR_RANGE, toLevels, type ValueRange } from '../../core/scan/attributes/pure/color.ts';
import { colormapTable } from '../../core/scan/attributes/pure/colormaps.ts';
import { histogramOf, stretchOf } from '../../core/scan/attributes/pure/histogram.ts';
import type { Field, Storage } from '../../core/scan/field.ts';
import { roleField } from '../support/grids.ts';

const colors = (storage: Storage, more: Partial<Field> = {}) =>
  (['red', 'green', 'blue'] as const).map((role) => ({ ...roleField(role, storage), ...more }));
const xyz = (['x', 'y', 'z'] as const).map((role): Field => ({ name: role, role, storage: 'float32' }));

describe('colour maps', () => {
  it('grey is the identity', () => {
    expect([...colormapTable('grey')]).toEqual(Array.from({ length: 768 }, (_, at) => Math.floor(at / 3)));
  });

  it.each(['viridis', 'inferno', 'cividis'])('%s grows steadily lighter', (id) => {
    const table = colormapTable(id);
    const luma = (level: number) => 0.21 * table[3 * level] + 0.72 * table[3 * level + 1] + 0.07 * table[3 * level + 2];
    for (let level = 8; level < 256; level++) expect(luma(level)).toBeGreaterThan(luma(level - 8));
  });

  it('lists the maps when one is unknown', () => {
    expect(() => colormapTable('constructor')).toThrow(/grey, viridis/);
  });
});

describe('attributes', () => {
  it('default to colour, else intensity, else range', () => {
    const intensity = roleField('intensity', 'uint8');
    const choices = [[...xyz, intensity, ...colors('uint8')], [...xyz, intensity], xyz];
    expect(choices.map((fields) => requireAttribute({ fields, grid: null }).id)).toEqual([
      'color',
      'intensity',
      'range',
    ]);
  });

  it('keep a field reachable whose name is taken', () => {
    const header = { fields: [...xyz, { name: 'range', storage: 'uint8' } as const], grid: null };
    expect(attributesOf(header).map(({ id }) => id)).toEqual(['range', 'x', 'y', 'z', 'field:range']);
    expect(() => requireAttribute(header, 'normal')).toThrow('this scan has range, x, y, z, field:range');
  });
});

describe('colour range', () => {
  it.each<[string, Field[], ValueRange | undefined, number | undefined, number]>([
    ['8 bit', colors('uint8'), undefined, undefined, 255],
    ['16 bit', colors('uint16'), undefined, 40000, 65535],
    ['12 bit', colors('uint16', { maximum: 4095 }), [0, 4095], 3000, 4095],
    ['8-bit data under 16-bit limits', colors('uint16'), [0, 65535], 250, 255],
    ['8-bit fields under 16-bit limits', colors('uint8'), [0, 65535], undefined, 255],
    ['limits that are the extremes of the data', colors('uint8'), [12, 231], 231, 255],
    ['dark 8-bit data', colors('uint8'), [0, 255], 1, 255],
    ['fractions', colors('float32', { maximum: 3.4e38 }), undefined, 0.9, 1],
    ['floats up to 255', colors('float32'), undefined, 200, 255],
    ['fractions under 8-bit limits', colors('float32'), [0, 255], 1, 1],
  ])('of %s', (_, fields, colorRange, brightest, white) => {
    expect(colorRangeOf({ fields, colorRange }, brightest)).toEqual([0, white]);
  });

  it('of splats follows 0.5 + 0.2820948 f_dc', () => {
    const range = colorRangeOf({ fields: colors('float32'), colorRange: SPLAT_COLOR_RANGE }, 9);
    expect([...toLevels([-9, -1, 1, 9, NaN], range)]).toEqual([0, 56, 199, 255, 0]);
  });
});

describe('stretch', () => {
  it('ignores outliers and NaN', () => {
    const values = Array.from({ length: 200_001 }, (_, at) => (at % 1000 ? at : at % 2000 ? NaN : 1e30));
    const [low, high] = stretchOf(values, 1);
    expect(low / 2000).toBeCloseTo(1, 1);
    expect(high / 198_000).toBeCloseTo(1, 2);
  });

  it('shows a rare flag and a constant', () => {
    expect(stretchOf([...Array(999).fill(0), 1], 1)).toEqual([0, 1]);
    expect(stretchOf([7, 7], 1)).toEqual([6.5, 7.5]);
  });

  it('counts both ends in a histogram', () => {
    expect([...histogramOf([-1, 0, 0.4, 0.5, 1, NaN], [0, 1], 2)]).toEqual([2, 2]);
  });
});
