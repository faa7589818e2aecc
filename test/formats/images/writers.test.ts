import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bytesOf, COLUMN_TYPES, newColumn, type Column, type Storage } from '../../../core/scan/field.ts';
import { crc32, plainCrc32 } from '../../../core/formats/images/checksums.ts';
import { encodePng, encodePngBand, writePng, type PngFormat } from '../../../core/formats/images/png-writer.ts';
import { encodeTiffTile, tiffTiles, writeTiff, type TiffFormat } from '../../../core/formats/images/tiff-writer.ts';
import { tempFolder } from '../../support/scans.ts';
import { noGdal, noise, noMagick, noPython, python, run, sameBytes } from './support.ts';

it('computes the standard CRC-32, in one piece or two', () => {
  const digits = Buffer.from('123456789');
  for (const crc of [crc32, plainCrc32]) {
    expect(crc(digits)).toBe(0xcbf43926);
    expect(crc(digits.subarray(4), crc(digits.subarray(0, 4)))).toBe(0xcbf43926);
  }
});

describe.skipIf(noMagick)('PNG', () => {
  const kinds = ([1, 2, 3, 4] as const).flatMap((channels) => ([8, 16] as const).map((depth) => ({ channels, depth })));

  it.each(kinds)('of $channels channels of $depth bits is read by ImageMagick', async ({ channels, depth }) => {
    const format: PngFormat = { width: 131, height: 70, channels, depth };
    const row = format.width * channels;
    const pixels = noise(`uint${depth}`, row * format.height) as Uint8Array;
    const path = join(tempFolder(), 'image.png');
    const cuts = [0, 1, 33, 70];
    const bands = cuts.slice(1).map((end, at) => encodePngBand(format, pixels.subarray(cuts[at] * row, end * row)));
    await writePng(path, format, bands);
    const map = ['r', 'ra', 'rgb', 'rgba'][channels - 1];
    const read = run(
      'stream',
      '-regard-warnings',
      '-map',
      map,
      '-storage-type',
      depth > 8 ? 'short' : 'char',
      path,
      '-',
    );
    expect(sameBytes(read, pixels)).toBe(true);
  });

  it('states the shape of its pixels', () => {
    const path = join(tempFolder(), 'wide.png');
    writeFileSync(
      path,
      encodePng({ width: 2, height: 1, channels: 1, depth: 8, pixelAspect: 2.5 }, Uint8Array.of(1, 2)),
    );
    expect(String(run('identify', '-format', '%[fx:resolution.y/resolution.x]', path))).toBe('2.5');
  });
});

async function writeImage(path: string, format: TiffFormat, pixels: Column) {
  const pixel = format.channels * pixels.BYTES_PER_ELEMENT;
  const tiles = tiffTiles(format).map(({ x, y, width, height }) => {
    const tile = newColumn(format.storage, width * height * format.channels);
    for (let row = 0; row < Math.min(height, format.height - y); row++) {
      const start = ((y + row) * format.width + x) * pixel;
      const line = bytesOf(pixels).subarray(start, start + Math.min(width, format.width - x) * pixel);
      bytesOf(tile).set(line, row * width * pixel);
    }
    return encodeTiffTile(format, tile);
  });
  await writeTiff(path, format, tiles);
}

describe('TIFF', () => {
  const shape = { width: 75, height: 41, tileWidth: 32, tileHeight: 16 };

  it.skipIf(noPython)('of every type, classic and big, is read by tifffile', async () => {
    const folder = tempFolder();
    const cases = (Object.keys(COLUMN_TYPES) as Storage[]).flatMap((storage) =>
      [1, 3].map((channels) => ({ storage, channels, path: join(folder, `${storage}-${channels}.tif`) })),
    );
    const pixelsOf = ({ storage, channels }) => noise(storage, shape.width * shape.height * channels);
    for (const one of cases) await writeImage(one.path, { ...shape, ...one, big: one.channels > 1 }, pixelsOf(one));
    const script = `import sys, tifffile
for path in sys.argv[1:]:
    with tifffile.TiffFile(path) as file:
        file.asarray().tofile(path + '.raw')
        print(file.pages[0].dtype, file.is_bigtiff)`;
    const printed = String(python(script, ...cases.map((one) => one.path))).trim();
    expect(printed.split('\n')).toEqual(cases.map((one) => `${one.storage} ${one.channels > 1 ? 'True' : 'False'}`));
    for (const one of cases) expect(sameBytes(readFileSync(`${one.path}.raw`), pixelsOf(one)), one.path).toBe(true);
  });

  it.skipIf(noGdal)('gives GDAL its values, scale, offset, nodata and names', async () => {
    const path = join(tempFolder(), 'image.tif');
    const pixels = Float64Array.from({ length: 2 * shape.width * shape.height }, (_, at) => Math.sin(at));
    const about = { scale: 1e-6, offset: -2.5, nodata: NaN, descriptions: ['a<b>&amp;', 'höhe'] };
    await writeImage(path, { ...shape, storage: 'float64', channels: 2, ...about }, pixels);
    const { bands } = JSON.parse(String(run('gdalinfo', '-json', path)));
    expect(bands).toMatchObject(
      about.descriptions.map((description) => ({ description, scale: 1e-6, offset: -2.5, noDataValue: 'NaN' })),
    );
    run('gdal_translate', '-of', 'ENVI', '-co', 'INTERLEAVE=BIP', path, `${path}.raw`);
    expect(sameBytes(readFileSync(`${path}.raw`), pixels)).toBe(true);
  });
});
