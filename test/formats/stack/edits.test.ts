import { copyFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { stringAt, structure } from '../../../core/scan/metadata.ts';
import { exportE57 } from '../../../core/export/e57/export.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';
import { openScans, readColumns, runExporter } from '../../support/scans.ts';
import { noGdal, noMagick, noPython, python, run } from '../images/support.ts';
import {
  allCells,
  expectSameRecords,
  HEIGHT,
  paint,
  paintTiff,
  smallScan,
  stackOf,
  WIDTH,
  type Cells,
} from './support.ts';

const cellsIn = ({ columnIndex, rowIndex }) => Array.from(columnIndex, (column, n) => [column, rowIndex[n]]);

const ARRANGEMENTS: Record<string, Cells> = {
  full: allCells(),
  sparse: allCells().filter((_, n) => n % 5 > 0),
  layered: [...allCells().reverse(), ...allCells().slice(20, 90)],
  packed: [...allCells().slice(9), ...Array(12).fill([3, 4]), ...Array(12).fill([9, 9])],
};

describe.each(Object.entries(ARRANGEMENTS))('a %s stack', (_, cells) => {
  it('loses the records of black cells, and gains none from white ones', async () => {
    const scan = smallScan(cells);
    const stack = await stackOf(scan);
    paint(stack.path('mask.png'), (x) => (x === 3 ? [0, 20, 0] : [200, 0, 0]));
    const edited = await stack.open();
    const [before, after] = await Promise.all([scan, edited].map(readColumns));
    expect(edited.changed).toBe(true);
    expect(cellsIn(after)).toEqual(cells.filter(([column]) => column !== 3));
    expect(after.count).toEqual(before.count.filter((_, n) => cells[n][0] !== 3));
  });

  it('gains a field from a new greyscale image', async () => {
    const stack = await stackOf(smallScan(cells));
    paint(stack.path('wall type.PNG'), (x, y) => Array(3).fill(x + 300 * y), 16);
    await paintTiff(stack.path('depth.tiff'), 'int32', (x) => -x, { scale: 0.5, offset: 2 });
    const edited = await stack.open();
    expect(edited.changed).toBe(true);
    expect(edited.header.fields.slice(-2)).toMatchObject([
      { name: 'depth', storage: 'int32', scale: 0.5, offset: 2 },
      { name: 'wall type', storage: 'uint16' },
    ]);
    expect([...(await readColumns(edited))['wall type']]).toEqual(cells.map(([x, y]) => x + 300 * y));
  });
});

describe('edits', () => {
  it('recolour, and reach an E57 under a new guid', async () => {
    const metadata = structure([['guid', { type: 'string', value: 'old' }]]);
    const stack = await stackOf(smallScan(allCells(), { metadata }));
    paint(stack.path('color.png'), (x, y) => [257 * x, 257 * y + 100, 65535, x ? 65535 : 0], 16);
    const edited = await stack.open();
    expect(edited.header.warnings).toEqual([
      'the stack was edited: color.png changed in 240 cells; 0 points removed',
      'color.png has transparency, which is ignored',
    ]);
    const [written] = await openScans((await runExporter(exportE57, [edited])).path('out.e57'));
    const { colorRed, colorGreen, colorBlue } = await readColumns(written);
    expect(cellsIn({ columnIndex: colorRed, rowIndex: colorGreen })).toEqual(allCells());
    expect(new Set(colorBlue)).toEqual(new Set([255]));
    expect(stringAt(written.header.metadata, 'guid')).not.toBe('old');
  });

  it('may remove every record', async () => {
    for (const cells of [ARRANGEMENTS.full, ARRANGEMENTS.layered]) {
      const stack = await stackOf(smallScan(cells));
      paint(stack.path('mask.png'), () => [0]);
      expect((await readColumns(await stack.open())).count).toHaveLength(0);
    }
  });

  it('give colour to a scan that has none', async () => {
    const stack = await stackOf(
      cellScan(
        WIDTH,
        HEIGHT,
        sweptCells(WIDTH, HEIGHT, (c, r) => [c, r]),
      ),
    );
    paint(stack.path('color.png'), (x, y) => [x, y, 0]);
    const { colorRed, colorGreen } = await readColumns(await stack.open());
    expect(cellsIn({ columnIndex: colorRed, rowIndex: colorGreen })).toEqual(allCells());
  });

  it('widen the limits that records outgrow, whatever the empty cells hold', async () => {
    const stack = await stackOf(smallScan(allCells().slice(1)));
    await paintTiff(stack.path('intensity.tif'), 'float64', (x, y) => (x + y ? 5000 - x : NaN));
    const { header } = await stack.open();
    expect(header.fields[5]).toMatchObject({ storage: 'uint16', minimum: 1, maximum: 5000 });
    expect(header.warnings).toEqual([
      'the stack was edited: intensity.tif changed in 239 cells; 0 points removed',
      'intensity.tif goes beyond the limits of "intensity", which are widened',
    ]);
  });

  it('include a pose changed by hand, but not stack.json laid out anew', async () => {
    const stack = await stackOf(smallScan());
    stack.editManifest(() => undefined);
    expect((await stack.open()).changed).toBeUndefined();
    stack.editManifest((manifest) => (manifest.pose.translation[2] = 4));
    expect(await stack.open()).toMatchObject({ changed: true, header: { pose: { translation: [0, 0, 4] } } });
  });

  it('pass over other images with a warning', async () => {
    const stack = await stackOf(smallScan());
    paint(stack.path('notes.png'), (x) => [x, 0, 0]);
    paint(stack.path('small.png'), () => [1], 8, 5);
    paint(stack.path('intensity.png'), () => [1]);
    paint(stack.path('rowIndex.png'), () => [1]);
    writeFileSync(stack.path('text.tif'), 'words');
    writeFileSync(stack.path('._x.tif'), 'a resource fork');
    const { changed, header } = await stack.open();
    expect(changed).toBeUndefined();
    expect(header.warnings.sort()).toEqual([
      'intensity.png is ignored: only a file named intensity.tif can take the place of intensity.tif',
      'notes.png is ignored: only a greyscale image becomes a field',
      'rowIndex.png is ignored: a field has its name',
      expect.stringMatching(/^small.png is ignored: it is 5 x 12 pixels/),
      'text.tif is ignored: it is neither a PNG nor a TIFF image',
    ]);
  });

  it.each([
    ['color.png', 'it is 10 x 12 pixels, but the stack is 20 x 12', (path) => paint(path, () => [1, 2, 3], 16, 10)],
    ['color.png', 'it has lost bit depth: it holds uint8 values', (path) => paint(path, (x) => [x, 2, 3])],
    ['intensity.tif', 'it has lost bit depth', (path) => paintTiff(path, 'uint8', (x) => x)],
    ['intensity.tif', 'it is in colour', (path) => paint(path, (x) => [x, 2, 3], 16)],
    ['x.tif', 'it has lost bit depth: it holds float32 values', (path) => paintTiff(path, 'float32', (x) => x)],
    ['x.tif', 'it holds the value 0.25', (path) => paintTiff(path, 'float64', () => 0.25)],
    ['z.tif', 'it has lost bit depth', (path) => paintTiff(path, 'float32', (x) => x)],
    ['y.tif', 'it has lost bit depth: it holds 16-bit values', (path) => paintTiff(path, 'float32', (x) => x / 65535)],
    ['mask.png', 'no such file', (path) => renameSync(path, `${path}.old`)],
  ])('are refused where %s: %s', async (file, reason, edit) => {
    const stack = await stackOf(smallScan(allCells(), {}, 'uint16'));
    await edit(stack.path(file));
    await expect(stack.open()).rejects.toThrow(`${stack.path(file)}: ${reason}`);
  });

  it.each([
    ['gives several records the same number', (x, y) => Math.max(1, x + WIDTH * y)],
    ['it names record 240 of a scan that has 240', (x, y) => 1 + x + WIDTH * y],
  ])('to the order are refused where %s', async (reason, number) => {
    const stack = await stackOf(smallScan([...allCells().slice(1), [0, 0]]));
    await paintTiff(stack.path('order.tif'), 'uint32', number);
    await expect(readColumns(await stack.open())).rejects.toThrow(reason);
  });
});

describe('other programs', () => {
  const scan = smallScan(ARRANGEMENTS.sparse);

  async function expectUnchanged(resave: (stack) => void) {
    const stack = await stackOf(scan);
    resave(stack);
    const resaved = await stack.open();
    expect([resaved.changed, resaved.header.warnings]).toEqual([undefined, []]);
    await expectSameRecords(resaved, scan);
  }

  it.skipIf(noMagick)('ImageMagick re-saves what fits in its 16 bits', () =>
    expectUnchanged(({ path }) => {
      run('convert', path('color.png'), '-interlace', 'PNG', `PNG64:${path('color.png')}`);
      run('convert', path('mask.png'), path('mask.png'));
      run('mogrify', '-type', 'TrueColorAlpha', '-endian', 'MSB', '-compress', 'LZW', path('intensity.tif'));
      run('mogrify', '-depth', '16', '-compress', 'RLE', path('class.tif'));
    }),
  );

  it.skipIf(noMagick)('ImageMagick paints', async () => {
    const stack = await stackOf(scan);
    run('mogrify', '-fill', 'red', '-colorize', '100', stack.path('color.png'));
    run('mogrify', '+antialias', '-fill', 'black', '-draw', 'rectangle 2,0 19,11', stack.path('mask.png'));
    const after = await readColumns(await stack.open());
    expect(cellsIn(after)).toEqual(ARRANGEMENTS.sparse.filter(([column]) => column < 2));
    expect([new Set(after.colorRed), new Set(after.colorGreen)]).toEqual([new Set([255]), new Set([0])]);
  });

  it.skipIf(noMagick)('ImageMagick is not allowed to round coordinates', async () => {
    const stack = await stackOf(scan);
    // Its usual builds keep 16 bits of the 32 that they write. Asking for that makes the others do the same.
    run('mogrify', '-depth', '16', '-depth', '32', '-compress', 'LZW', stack.path('x.tif'));
    await expect(stack.open()).rejects.toThrow('x.tif: it has lost bit depth');
  });

  it.skipIf(noGdal)('GDAL re-saves in other layouts and wider types', () =>
    expectUnchanged(({ path }) => {
      for (const [file, ...options] of [
        ['x.tif', '-ot', 'Float64', '-co', 'COMPRESS=LZW', '-co', 'PREDICTOR=3'],
        ['y.tif', '-co', 'BIGTIFF=YES', '-co', 'ENDIANNESS=BIG'],
        ['class.tif', '-ot', 'UInt16', '-of', 'COG'],
      ]) {
        run('gdal_translate', ...options, path(file), path(`.${file}`));
        copyFileSync(path(`.${file}`), path(file));
      }
    }),
  );

  it.skipIf(noPython)('Pillow re-saves, with its own idea of the types', () =>
    expectUnchanged(({ folder }) => {
      const script = `import os, sys
from PIL import Image
os.chdir(sys.argv[1])
for name in sys.argv[2:]:
    Image.open(name).copy().save(name)
Image.open('color.png').convert('RGBA').save('color.png')
Image.open('mask.png').convert('1').save('mask.png')
Image.open('class.tif').convert('P').save('class.tif', compression='tiff_lzw')`;
      python(script, folder, ...readdirSync(folder).filter((name) => /^[^z].*\.tif$/.test(name)));
    }),
  );
});
