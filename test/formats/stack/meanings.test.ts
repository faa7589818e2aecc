// What other programs do to a stack's images is read as it was meant, or refused.
import { copyFileSync, realpathSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { fileWithin } from '../../../core/formats/stack/files.ts';
import { encodePng } from '../../../core/formats/images/png-writer.ts';
import { openScans } from '../../../core/library/scans.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { roleField } from '../../support/grids.ts';
import { readColumns } from '../../support/scans.ts';
import { noGdal, noMagick, noPython, python, run } from '../images/support.ts';
import { allCells, expectSameRecords, HEIGHT, paint, paintTiff, smallScan, stackOf, WIDTH } from './support.ts';

/** The values of the small scan, by pixel. */
const numberAt = (x, y) => x * HEIGHT + y;
const storedX = (x, y) => 9173 * numberAt(x, y) - 1e6;
const metres = (x, y) => storedX(x, y) * 1e-6 + 0.5;
const intensity = (x, y) => 1 + numberAt(x, y);
const color = (x, y) => [1, 3, 7].map((factor) => (factor * numberAt(x, y)) & 255);
/** Changes the 12 cells of one column. */
const patched = (value, patch) => (x, y) => (x === 3 ? patch : value(x, y));
const everywhere = (value) => allCells().map(([x, y]) => value(x, y));

const EDITED = 'the stack was edited: ';

/** Stacks of version 0.1 have no originals. */
async function edited(edit, { originals = true, scan = smallScan() } = {}) {
  const stack = await stackOf(scan);
  if (!originals) rmSync(stack.path('original'), { recursive: true });
  await edit(stack.path);
  return stack;
}

const tiff =
  (file, storage, value, tags = {}) =>
  (path) =>
    paintTiff(path(file), storage, value, tags);

describe('a mask', () => {
  const mask = (white) => patched(() => white, 0);

  it.each([
    ['0 and 1', (path) => paint(path('mask.png'), (x, y) => [mask(1)(x, y)])],
    ['0 and 255 in 16 bits', (path) => paint(path('mask.png'), (x, y) => [mask(255)(x, y)], 16)],
    ['0 and one other value', (path) => paint(path('mask.png'), (x, y) => [mask(100)(x, y)])],
    ['soft edges', (path) => paint(path('mask.png'), (x, y) => [x === 3 ? 9 * y : 255 - x - y])],
    [
      'floats',
      tiff(
        'mask.png',
        'float32',
        patched(() => 1, NaN),
      ),
    ],
    [
      '1 and NoData',
      tiff(
        'mask.png',
        'uint8',
        patched(() => 1, 255),
        { nodata: 255 },
      ),
    ],
    ['0 and a white that is called NoData', tiff('mask.png', 'uint8', mask(255), { nodata: 255 })],
  ])('of %s removes its black cells', async (_, edit) => {
    const scan = await (await edited(edit)).open();
    expect(scan.header.warnings).toEqual([`${EDITED}mask.png changed in 12 cells; 12 points removed`]);
    expect([...(await readColumns(scan)).columnIndex]).toEqual(everywhere((x) => x).filter((x) => x !== 3));
  });

  it('of all ones is no edit', async () => {
    const scan = await (await edited((path) => paint(path('mask.png'), () => [1]))).open();
    expect([scan.changed, scan.header.warnings]).toEqual([undefined, []]);
  });

  it('counts the records of every layer', async () => {
    const scan = smallScan([...allCells().slice(5), [3, 4], [3, 4], [9, 9]]);
    const stack = await edited((path) => paint(path('mask.png'), (x, y) => [mask(1)(x, y)]), { scan });
    expect((await stack.open()).edits).toMatchObject({ images: [{ file: 'mask.png', cells: 12 }], pointsRemoved: 14 });
  });
});

describe.each([true, false])('with originals: %s', (originals) => {
  it.each([
    ['8-bit colour in 16 bits', (path, rgb) => paint(path, rgb, 16)],
    ['16-bit colour', (path, rgb) => paint(path, (x, y) => rgb(x, y).map((value) => 257 * value), 16)],
  ])('%s keeps its brightness', async (_, save) => {
    const rgb = patched(color, [255, 0, 0]);
    const scan = await (await edited((path) => save(path('color.png'), rgb), { originals })).open();
    expect(scan.edits?.images).toEqual([{ file: 'color.png', cells: originals ? 12 : null }]);
    expect([...(await readColumns(scan)).colorGreen]).toEqual(everywhere((x, y) => rgb(x, y)[1]));
  });

  it.each([
    ['metres', tiff('x.tif', 'float64', patched(metres, 1.5)), patched(storedX, 1e6)],
    ['metres, all moved', tiff('x.tif', 'float64', (x, y) => metres(x, y) + 2), (x, y) => storedX(x, y) + 2e6],
    ['another offset', tiff('x.tif', 'int32', storedX, { scale: 1e-6, offset: 1.5 }), (x, y) => storedX(x, y) + 1e6],
    ['another scale', tiff('x.tif', 'int32', storedX, { scale: 2e-6, offset: 0.5 }), (x, y) => 2 * storedX(x, y)],
    ['stored values without tags', tiff('x.tif', 'int32', patched(storedX, 7)), patched(storedX, 7)],
  ])('%s become stored values', async (_, edit, wanted) => {
    const scan = await (await edited(edit, { originals })).open();
    expect(scan.header.warnings[0]).toContain(`${EDITED}x.tif changed`);
    expect([...(await readColumns(scan)).cartesianX]).toEqual(everywhere(wanted));
  });

  it.each([
    ['metres', tiff('x.tif', 'float64', metres)],
    ['floats from 0 to 1', tiff('intensity.tif', 'float32', (x, y) => intensity(x, y) / 65535)],
    ['a NoData tag', tiff('class.tif', 'uint8', (x, y) => numberAt(x, y) % 3, { nodata: 0 })],
    ['another case', (path) => renameSync(path('color.png'), path('Color.PNG'))],
  ])('the same values as %s are no edit', async (_, edit) => {
    const scan = await (await edited(edit, { originals })).open();
    expect([scan.changed, scan.header.warnings]).toEqual([undefined, []]);
    await expectSameRecords(scan, smallScan());
  });

  it.each([
    ['a tag', tiff('x.tif', 'int32', patched(storedX, -9999), { nodata: -9999 })],
    ['NaN among integers', tiff('x.tif', 'float64', patched(storedX, NaN))],
    [
      'a rounded tag',
      tiff(
        'y.tif',
        'float32',
        patched((x, y) => numberAt(x, y) / 7 - 3, -3.4028234663852886e38),
        { nodata: -3.40282e38 },
      ),
    ],
  ])('NoData by %s in a coordinate removes the point', async (_, edit) => {
    const scan = await (await edited(edit, { originals })).open();
    expect(scan.edits).toMatchObject({ pointsRemoved: 12, recordsRemoved: 12 });
    expect([...(await readColumns(scan)).cartesianX]).toEqual(
      everywhere(patched(storedX, null)).filter(Number.isFinite),
    );
  });

  it.each([
    [
      'x.tif: its values, from -1 to 2, are real ones rounded',
      tiff('x.tif', 'int32', (x, y) => Math.round(metres(x, y) - 0.01)),
    ],
    ['intensity.tif: it has NoData (9)', tiff('intensity.tif', 'uint16', patched(intensity, 9), { nodata: 9 })],
    ['color.png: its values are in another range', (path) => paint(path('color.png'), (x, y) => [x & 1, y & 1, 1])],
    [
      'mask.png: it holds both 1 and 255',
      tiff(
        'mask.png',
        'uint8',
        patched(() => 255, 1),
      ),
    ],
    ['mask.png: its highest value is 19', tiff('mask.png', 'uint8', (x) => x)],
    [
      'mask.png: it holds the value -1',
      tiff(
        'mask.png',
        'int8',
        patched(() => -1, 0),
      ),
    ],
    [
      'mask.png: it has transparent pixels',
      (path) =>
        paint(
          path('mask.png'),
          patched(() => [255, 255], [255, 0]),
        ),
    ],
    [
      'mask.png: it has transparent pixels',
      (path) =>
        paint(
          path('mask.png'),
          patched(() => [0, 0], [0, 255]),
        ),
    ],
    ['color.png: it is missing, and color.jpg cannot', (path) => renameSync(path('color.png'), path('color.jpg'))],
  ])('is refused: %s', async (reason, edit) => {
    await expect((await edited(edit, { originals })).open()).rejects.toThrow(reason);
  });
});

describe('originals', () => {
  const z = (x, y) => numberAt(x, y) / 11 + 1;

  it.each([
    ['rounded or cut to float32', tiff('z.tif', 'float64', (x, y) => Math.fround(z(x, y)))],
    ['rounded or cut to whole', tiff('z.tif', 'float64', (x, y) => Math.round(z(x, y)))],
    ['rounded or cut to int16', tiff('x.tif', 'int32', (x, y) => Math.max(-32768, Math.min(32767, storedX(x, y))))],
    ['rounded or cut to 8-bit', tiff('intensity.tif', 'uint16', (x, y) => 257 * Math.round(intensity(x, y) / 257))],
    ['they run from 1000 to 22727.3, but ran from 1 to 22.7273', tiff('z.tif', 'float64', (x, y) => 1000 * z(x, y))],
    ['they run from 0 to 255', tiff('z.tif', 'float64', (x, y) => (255 * numberAt(x, y)) / 239)],
    ['it is mirrored', tiff('z.tif', 'float64', (x, y) => z(WIDTH - 1 - x, y))],
  ])('show an accident: %s', async (reason, edit) => {
    await expect((await edited(edit)).open()).rejects.toThrow(reason);
  });

  it('let a deliberate change of every cell pass', async () => {
    const scan = await (await edited(tiff('z.tif', 'float64', (x, y) => 1.01 * z(x, y) - 3))).open();
    expect(scan.header.warnings).toEqual([`${EDITED}z.tif changed in 240 cells; 0 points removed`]);
  });

  it('count each image by itself where another has NoData', async () => {
    const scan = smallScan([...allCells(), ...Array(12).fill([3, 4])]);
    const stack = await edited(
      async (path) => {
        await tiff('x.tif', 'int32', patched(storedX, 0), { nodata: 0 })(path);
        await tiff('z.tif', 'float64', patched(z, 2.5))(path);
      },
      { scan },
    );
    expect((await stack.open()).edits).toMatchObject({ images: [{ cells: 12 }, { cells: 12 }], pointsRemoved: 12 });
  });

  it('count points that became misses', async () => {
    const scan = await (await edited(tiff('z.tif', 'float64', patched(z, NaN)))).open();
    expect(scan.edits).toMatchObject({ pointsRemoved: 12, recordsRemoved: 0 });
  });

  it('are not believed once they are changed themselves', async () => {
    const stack = await edited(async (path) => {
      for (const file of ['z.tif', 'original/z.tif']) await tiff(file, 'float64', patched(z, 0.5))(path);
    });
    expect((await stack.open()).header.warnings[0]).toContain('z.tif changed, and now runs from 0.5 to 22.7273');
  });

  it('are a sample of a large image, in a grid as wide as may be', async () => {
    const [width, height] = [2 ** 20, 5];
    const fields = (['column', 'row', 'x', 'y', 'z'] as const).map((role) => roleField(role, 'int32'));
    fields.push(...(['red', 'green', 'blue'] as const).map((role) => roleField(role, 'uint8')));
    const places = new Int32Array(width * height).map((_, n) => n);
    const [across, down] = [places.map((n) => n % width), places.map((n) => n / width)];
    const red = new Uint8Array(across);
    const grid = { columns: width, rows: height, firstColumn: 0, firstRow: 0 };
    const header = newHeader({ name: 'wide', records: places.length, fields, grid });
    const stack = await stackOf(memoryScan(header, [across, down, places, down, across, red, red, red]));
    const pixels = new Uint8Array(3 * places.length).map(
      (_, n) => red[Math.floor(n / 3)] ^ Number(across[Math.floor(n / 3)] < 1e5),
    );
    writeFileSync(stack.path('color.png'), encodePng({ width, height, channels: 3, depth: 8, quick: true }, pixels));
    expect((await stack.open()).header.warnings).toEqual([
      `${EDITED}color.png changed in about 500,000 cells; 0 points removed`,
    ]);
  }, 120_000);
});

describe('files beside the images', () => {
  it('are named where they may hold an edit, in every layer', async () => {
    const scan = smallScan([...allCells(), [0, 0]]);
    const stack = await edited(
      (path) => {
        for (const name of [
          'color.JPG',
          'color.png.psd',
          'x.npy',
          'view.bmp',
          'layer-2/mask.gif',
          'x.tif.ovr',
          'color.png~',
          'notes.txt',
        ])
          writeFileSync(path(name), '');
        writeFileSync(path('x.tif.aux.xml'), '<PAMDataset><NoDataValue>0</NoDataValue></PAMDataset>');
        writeFileSync(path('y.tif.aux.xml'), '<PAMDataset></PAMDataset>');
      },
      { scan },
    );
    const named = (await stack.open()).header.warnings.map((warning) => warning.split(' is ignored: ')[0]);
    expect(named).toEqual(['color.JPG', 'color.png.psd', 'view.bmp', 'x.npy', 'x.tif.aux.xml', 'layer-2/mask.gif']);
  });

  it('take the place of an image that is gone', async () => {
    const scan = await (await edited((path) => renameSync(path('x.tif'), path('x.tiff')))).open();
    expect(scan.header.warnings).toEqual(['x.tiff is read in place of x.tif, which is missing']);
    await expectSameRecords(scan, smallScan());
  });
});

it('tells the library what changed', async () => {
  const stack = await edited((path) => {
    paint(path('color.png'), patched(color, [1, 1, 1]));
    paint(path('zone.png'), () => [4]);
  });
  stack.editManifest((manifest) => (manifest.pose.translation[0] = 1));
  const warnings: string[] = [];
  const [scan] = await openScans(stack.folder, { onWarning: (warning) => warnings.push(warning) });
  const summary = `${EDITED}color.png changed in 12 cells; zone.png adds the field "zone"; stack.json changed; 0 points removed`;
  expect([warnings, scan.info.warnings]).toEqual([[`${stack.folder}: ${summary}`], [summary]]);
});

it.skipIf(process.platform === 'win32')(
  'keeps to its folder on a drive whose real paths the system cannot give',
  async () => {
    const [stack, other] = [await stackOf(smallScan()), await stackOf(smallScan())];
    symlinkSync(other.path('x.tif'), stack.path('link.tif'));
    const native = vi.spyOn(realpathSync, 'native').mockImplementation(() => {
      throw Object.assign(new Error('illegal operation on a directory'), { code: 'EISDIR' });
    });
    try {
      expect(fileWithin(stack.folder, 'x.tif').path).toBe(stack.path('x.tif'));
      expect(() => fileWithin(stack.folder, 'link.tif')).toThrow('a link to a file outside the stack');
      expect(native).toHaveBeenCalled();
    } finally {
      native.mockRestore();
    }
  },
);

describe('real programs', () => {
  const [scan] = sampleScans({ columns: 60, rows: 30, stations: 1 });
  const translate =
    (file, ...options) =>
    (path) => {
      run('gdal_translate', '-of', 'GTiff', ...options, path(file), path('.saved'));
      copyFileSync(path('.saved'), path(file));
    };

  it.skipIf(noGdal)('GDAL unscales into floats, but not into integers', async () => {
    await expectSameRecords(
      await (await edited(translate('x.tif', '-unscale', '-ot', 'Float64'), { scan })).open(),
      scan,
    );
    for (const file of ['x.tif', 'intensity.tif']) {
      await expect((await edited(translate(file, '-unscale'), { scan })).open()).rejects.toThrow(
        'rounded to whole numbers',
      );
    }
    const squeezed = await edited(
      (path) => {
        translate('intensity.tif', '-scale', '-ot', 'Byte')(path);
        translate('intensity.tif', '-ot', 'UInt16')(path);
      },
      { scan },
    );
    await expect(squeezed.open()).rejects.toThrow('intensity.tif: its values are in another range');
  });

  it.skipIf(noGdal)('GDAL saves colour as three bands', async () => {
    const edit = translate('color.png', '-ot', 'UInt16', '-co', 'PHOTOMETRIC=MINISBLACK');
    await expectSameRecords(await (await edited(edit, { scan })).open(), scan);
  });

  it.skipIf(noMagick)('ImageMagick makes a palette with a transparent entry', async () => {
    const edit = (path) =>
      run(
        'convert',
        path('color.png'),
        '-alpha',
        'set',
        '-region',
        '5x5',
        '-alpha',
        'transparent',
        '+region',
        `PNG8:${path('color.png')}`,
      );
    expect((await (await edited(edit, { scan })).open()).header.warnings.slice(1)).toEqual([
      'color.png has transparency, which is ignored',
      'color.png was saved with a palette of at most 256 colours',
    ]);
  });

  it.skipIf(noPython)('NumPy marks points as invalid, but not with 255', async () => {
    const script =
      'import sys, tifffile; a = tifffile.imread(sys.argv[1]); a.flat[(a == 0).ravel().nonzero()[0][:20]] = int(sys.argv[2]); tifffile.imwrite(sys.argv[1], a)';
    const flagged = async (value) =>
      (await edited((path) => python(script, path('invalid.tif'), value), { scan })).open();
    expect((await flagged('2')).header.warnings).toEqual([
      `${EDITED}invalid.tif changed in 20 cells; 20 points removed`,
    ]);
    await expect(flagged('255')).rejects.toThrow('invalid.tif: it holds the value 255, but a flag');
  });
});
