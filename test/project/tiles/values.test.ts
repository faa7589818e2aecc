import { expect, test } from 'vitest';
import { shownAttribute } from '../../../core/project/tiles/pure/coloring.ts';
import { greys, rowScan, textPly, XYZ } from '../../support/values.ts';
import { tiled } from './support.ts';

test('the views show intensity in place of colour that is all black, unless colour is chosen', async () => {
  const station = async (levels: number[]) =>
    (await tiled(rowScan([...greys('uint8', levels), ['intensity', 'float32', [0.1, 0.2]]]))).pyramid;
  const [black, dark] = [await station([0, 0]), await station([0, 1])];
  expect([shownAttribute(black, null)?.id, shownAttribute(black, 'color')?.id, shownAttribute(dark, null)?.id]).toEqual(
    ['intensity', 'color', 'color'],
  );
});

test.each([
  [[10, 200], 255],
  [[10, 4000], 65535],
])('the views take 16-bit fields that hold %j on the scale that the writers do', async (levels, white) => {
  expect((await tiled(rowScan(greys('uint16', levels)))).pyramid.stretches.color).toEqual([0, white]);
});

test("the views leave out a cloud's misses at the origin, but not a model's vertex", async () => {
  expect((await tiled(await textPly(XYZ, ['0 0 0', '1 2 3', '0 0 0']))).pyramid.points).toBe(1);
  expect((await tiled(await textPly(XYZ, ['0 0 0', '1 2 3']))).pyramid.points).toBe(2);
});
