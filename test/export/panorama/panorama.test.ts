import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import type { Field } from '../../../core/scan/field.ts';
import { memoryScan } from '../../../core/scan/memory-scan.ts';
import { indexLayout } from '../../../core/scan/raster/layout.ts';
import { rasterise } from '../../../core/scan/raster/raster.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { checkJpegSize } from '../../../core/formats/images/jpeg-writer.ts';
import { bandsOf, tilesIn } from '../../../core/export/pictures/picture.ts';
import { textureFields, writeTexture } from '../../../core/export/pictures/texture.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { noGdal, noPython, python, run } from '../../formats/images/support.ts';
import { cellScan, roleField, sweptCells } from '../../support/grids.ts';
import { noScans, openScans, readColumns, scanPath, tempFolder } from '../../support/scans.ts';
import { compareImages, decodeImage, panorama, panoramaImage, panoramaValues, wallsAlong } from './support.ts';

/** Over two tiles each way, with a hole at columns 250..261 of rows 250..261. Intensity counts the records. */
const cells = sweptCells(300, 270, (column, row) => [column / 100, row / 400, 5 + column / 100]).filter(
  ([column, row]) => column < 250 || column > 261 || row < 250 || row > 261,
);
const ramp = cellScan(300, 270, cells);
const index = { orientation: 'index' } as const;

async function withFields(scan: Scan, added: [Field, ArrayBufferView][], header = {}) {
  const columns = [...Object.values(await readColumns(scan)), ...added.map(([, column]) => column as never)];
  const fields = [...scan.header.fields, ...added.map(([field]) => field)];
  return memoryScan({ ...scan.header, fields, ...header }, columns);
}

const tiny = cellScan(
  3,
  1,
  sweptCells(3, 1, (column) => [column / 10, 0]),
);

describe('real values', () => {
  test('index puts each cell at x = column, y = row, with NaN for the empty ones', async () => {
    const { values, width, height } = await panoramaValues(ramp, 'intensity', index);
    const wanted = new Float64Array(width * height).fill(NaN);
    cells.forEach(([column, row], record) => (wanted[row * 300 + column] = record));
    expect([width, height]).toEqual([300, 270]);
    expect(wanted.every((value, at) => Object.is(value, values[at]))).toBe(true);
  });

  test('upright has the zenith up and +Y to the left', async () => {
    const { values } = await panoramaValues(ramp, 'intensity');
    expect([values[0], values.at(-1)]).toEqual([cells.length - 1, 0]);
  });

  test('the frame moves coordinates and normals, keeps micrometres at UTM, and leaves the range', async () => {
    const pose = { rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2], translation: [500_000, 5_000_000, 0] };
    const wall = cellScan(
      300,
      3,
      sweptCells(300, 3, (c, r) => [c / 500, r / 500, 5 / Math.cos(c / 500) / Math.cos(r / 500)]),
    );
    const scan = await withFields(wall, [], { pose });
    expect((await panoramaValues(scan, 'y', index)).values[7]).toBeCloseTo(5_000_005, 6);
    expect((await panoramaValues(scan, 'x', { ...index, frame: 'scanner' })).values[7]).toBeCloseTo(5, 9);
    expect((await panoramaValues(scan, 'range', index)).values[0]).toBe(5);
    const [, y] = (await panoramaValues(scan, 'normal', index)).channels;
    expect(y.every((value) => Math.abs(value + 1) < 1e-6)).toBe(true);
  });

  test.skipIf(noPython || noGdal)('tifffile and GDAL read the same', async () => {
    const { path } = await panorama(ramp, { ...index, format: 'tif', attribute: ['range', 'normal'] });
    const script =
      'import sys,tifffile,numpy\na=tifffile.imread(sys.argv[1]);print(a.dtype,a[0,100],numpy.isnan(a).sum())';
    expect(python(script, path('out_range.tif')).toString()).toBe('float32 6.0 144\n');
    expect(run('gdallocationinfo', '-valonly', path('out_range.tif'), '100', '0').toString()).toBe('6\n');
    expect(run('gdalinfo', path('out_normal.tif')).toString()).toMatch(/Description = normal z\s+NoData Value=nan/);
  });

  test('16-bit colour stays so in a TIFF, and is scaled in a PNG; flagged colour is transparent', async () => {
    const scan = await withFields(tiny, [
      [roleField('red', 'uint16'), Uint16Array.of(65535, 257, 9)],
      [roleField('green', 'uint16'), Uint16Array.of(0, 25700, 9)],
      [roleField('blue', 'uint16'), Uint16Array.of(1, 51400, 9)],
      [roleField('colorInvalid', 'uint8'), Uint8Array.of(0, 0, 1)],
    ]);
    const { channels } = await panoramaValues(scan, 'color', index);
    expect(channels.map((channel) => [...channel])).toEqual([
      [65535, 257, 0],
      [0, 25700, 0],
      [1, 51400, 0],
      [65535, 65535, 0],
    ]);
    const image = await panoramaImage(scan, index);
    expect([0, 1, 2].map((x) => image.at(x, 0))).toEqual([
      [255, 0, 0, 255],
      [1, 100, 200, 255],
      [0, 0, 0, 0],
    ]);
  });
});

describe('images to look at', () => {
  test('the stretch clips its share at each end, and a colour map colours the levels', async () => {
    const levels = async (stretch: number) => {
      const image = await panoramaImage(ramp, { ...index, attribute: ['range'], stretch });
      expect(image.at(255, 255)[3]).toBe(0);
      return [0, 20, 150, 280, 299].map((x) => image.at(x, 0)[0]);
    };
    expect(await levels(0)).toEqual([0, 17, 128, 239, 255]);
    expect(await levels(10)).toEqual([0, 0, expect.closeTo(128, -1), 255, 255]);
    const mapped = await panoramaImage(ramp, { ...index, colormap: 'viridis' });
    expect([mapped.at(0, 0), mapped.at(299, 0)]).toEqual([
      [0x44, 0x01, 0x54, 255],
      [0xfd, 0xe7, 0x25, 255],
    ]);
  });

  test('a JPEG of many strips and bands shows what the PNG does', async () => {
    const [scan] = sampleScans({ columns: 301, rows: 283, stations: 1 });
    const { path } = await panorama(scan, { format: 'jpg', quality: 100 });
    expect(compareImages(decodeImage(path('out.jpg')), await panoramaImage(scan)).difference).toBeLessThan(1);
  });

  test.skipIf(noPython)('Pillow reads such a JPEG to its last pixel', async () => {
    const [scan] = sampleScans({ columns: 301, rows: 283, stations: 1 });
    const { path } = await panorama(scan, { format: 'jpg', quality: 100 });
    const script = 'import sys\nfrom PIL import Image\ni=Image.open(sys.argv[1]);print(i.size,i.getpixel((300,282)))';
    const corner = python(script, path('out.jpg')).toString().match(/\d+/g)!.map(Number);
    const wanted = decodeImage(path('out.jpg')).at(300, 282).slice(0, 3);
    expect(corner).toEqual([301, 283, ...wanted.map((level) => expect.closeTo(level, -1))]);
  });

  test('a JPEG that would be too large is refused, with a way out', async () => {
    expect(() => checkJpegSize({ width: 65500, height: 1 })).not.toThrow();
    const wide = cellScan(70_000, 1, [[0, 0, 1, 1, 1]]);
    await expect(panorama(wide, { ...index, format: 'jpg' })).rejects.toThrow(/at most 65500 .* use PNG or TIFF/);
    expect((await panoramaImage(wide, index)).width).toBe(70_000);
  });

  test('a texture is opaque, and its colours reach into holes across bands', async () => {
    const path = join(tempFolder(), 'texture.png');
    await withJob({}, async (job) => {
      const raster = await rasterise(
        ramp,
        { layout: indexLayout(ramp.header.grid!), fields: textureFields(ramp.header) },
        job,
      );
      await writeTexture(ramp, raster, { path, format: 'png' }, job);
    });
    const image = decodeImage(path);
    expect([image.width, image.height, image.channels]).toEqual([300, 270, 3]);
    expect([image.at(253, 255), image.at(255, 258)]).toEqual([image.at(249, 255), image.at(255, 262)]);
    expect(image.at(255, 255)).toEqual([0, 0, 0, 255]);
  });
});

describe('files', () => {
  test('several attributes get safe, distinct names', async () => {
    const field = (name: string): [Field, Uint8Array] => [{ name, storage: 'uint8' }, Uint8Array.of(1, 2, 3)];
    const scan = await withFields(tiny, [field('../a:b'), field('Range')]);
    const { files } = await panorama(scan, { attribute: ['range', '../a:b', 'Range', 'range'] });
    expect(files).toEqual(['out_Range-2.png', 'out___a_b.png', 'out_range.png']);
  });

  test('what cannot be made is explained', async () => {
    await expect(panorama(tiny, { attribute: ['color'] })).rejects.toThrow(
      /"cells": there is no attribute "color"; this scan has intensity/,
    );
    await expect(panorama(tiny, { attribute: ['photo'] })).rejects.toThrow(/the scan has no photos/);
    const gridless = { ...tiny, header: { ...tiny.header, grid: null } };
    await expect(panorama(gridless)).rejects.toThrow(/no panorama, because the scan has no grid/);
  });

  test('bands stay small however wide the image is, and tiles cover them once', () => {
    for (const width of [1, 3400, 21_000, 2 ** 20]) {
      const bands = bandsOf({ width, height: 300 }, 4);
      expect(bands[0].width * bands[0].height * 4).toBeLessThanOrEqual(24 << 20);
      const area = bands.flatMap(tilesIn).reduce((sum, tile) => sum + tile.width * tile.height, 0);
      expect(area).toBe(width * 300);
    }
  });
});

describe.skipIf(noScans)('public scans', () => {
  test('both stations of the room stand upright, whichever way their grids run', async () => {
    for (const scan of await openScans(scanPath('made/room_two_stations.e57'))) {
      const image = await panoramaImage(scan);
      expect(wallsAlong(image, 85).join(' ')).toContain('blue green red yellow');
      expect(image.at(0, 0)[0]).toBeGreaterThan(190);
      expect(image.at(0, 149)[0]).toBeLessThan(90);
    }
  });

  test('the pump has contrast', async () => {
    const [pump] = await openScans(scanPath('e57/pumpA_rowcol_no_invalid.e57'));
    const { path } = await panorama(pump, { attribute: ['intensity'] });
    const image = decodeImage(path('out.png'));
    const shown = Array.from({ length: image.width * image.height }, (_, at) =>
      image.at(at % image.width, Math.floor(at / image.width)),
    ).filter((pixel) => pixel[3]);
    const levels = Uint8Array.from(shown, ([level]) => level).sort();
    expect(levels.length).toBe(pump.header.records);
    expect(levels[Math.floor(0.95 * levels.length)] - levels[Math.floor(0.05 * levels.length)]).toBeGreaterThan(128);
  });

  test.skipIf(noPython)("the pump's image says how wide its cells are", async () => {
    const [pump] = await openScans(scanPath('e57/pumpA_rowcol_no_invalid.e57'));
    const { path } = await panorama(pump, { attribute: ['intensity'] });
    const script = "import sys\nfrom PIL import Image\nx,y=Image.open(sys.argv[1]).info['aspect'];print(y/x)";
    expect(Number(python(script, path('out.png')))).toBeCloseTo(3.7, 0);
  });
});
