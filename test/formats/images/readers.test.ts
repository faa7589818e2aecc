import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { memoryRef, openSource } from '../../../core/base/io/source.ts';
import { bytesOf, COLUMN_TYPES, newColumn, type Storage } from '../../../core/scan/field.ts';
import { interleave } from '../../../core/scan/raster/copy.ts';
import { readImageInfo } from '../../../core/formats/images/image-info.ts';
import type { PngInfo } from '../../../core/formats/images/png-header.ts';
import { loneBands, pngBands, readLoneBand } from '../../../core/formats/images/png-reader.ts';
import { encodePng, encodePngBand, writePng } from '../../../core/formats/images/png-writer.ts';
import { tiffBands } from '../../../core/formats/images/tiff-reader.ts';
import { tempFolder } from '../../support/scans.ts';
import { noGdal, noise, noMagick, noPython, python, run, sameBytes } from './support.ts';

const sourceOf = (path: string) => openSource(memoryRef(new Uint8Array(readFileSync(path)), path));

/** All pixels, with `channels` values each. */
async function decode(path: string, channels?: number) {
  const source = sourceOf(path);
  const info = readImageInfo(source);
  const step = channels ?? info.channels;
  const pixels = newColumn(info.storage, info.width * info.height * step);
  for await (const band of info.format === 'png' ? pngBands(source, info) : tiffBands(source, info)) {
    const repeated = Array.from({ length: step }, (_, n) => band.channels[n % info.channels]);
    pixels.set(interleave(repeated, info.storage) as never, band.y * info.width * step);
  }
  return pixels;
}

function noisePng(folder: string, width: number, height: number) {
  const path = join(folder, 'noise.png');
  const pixels = noise('uint16', 3 * width * height) as Uint16Array;
  writeFileSync(path, encodePng({ width, height, channels: 3, depth: 16 }, pixels));
  return { path, pixels };
}

it('decodes each band of our own PNG alone', async () => {
  const path = join(tempFolder(), 'bands.png');
  const format = { width: 50, height: 7, channels: 1, depth: 8 } as const;
  const bands = [4, 3].map((rows) => noise('uint8', 50 * rows, rows) as Uint8Array);
  await writePng(
    path,
    format,
    bands.map((rows) => encodePngBand(format, rows)),
  );
  const source = sourceOf(path);
  const png = readImageInfo(source) as PngInfo;
  expect(loneBands(source, png)!.map((chunk) => readLoneBand(source, png, chunk)!.channels[0])).toEqual(bands);
});

describe.skipIf(noMagick)('what ImageMagick writes', () => {
  const grey = (bits: number) => `-colorspace Gray -depth ${bits}`;
  const interlaced = (options: string) => [options, `${options} -interlace PNG`];
  const kinds = {
    png: [
      ...[1, 2, 4, 8, 16].map((bits) => `${grey(bits)} -define png:color-type=0 -define png:bit-depth=${bits}`),
      ...[2, 13, 200].map((colors) => `-depth 8 -colors ${colors} -type Palette`),
      `${grey(8)} -define png:color-type=4`,
      ...[8, 16].flatMap((bits) => [2, 6].map((type) => `-depth ${bits} -define png:color-type=${type}`)),
      '-crop 3x2+0+0 +repage',
    ].flatMap(interlaced),
    tif: [
      ...['None', 'LZW', 'Zip', 'RLE'].flatMap((method) => [8, 16].map((bits) => `-compress ${method} -depth ${bits}`)),
      '-compress LZW -define tiff:endian=msb -alpha on',
      '-compress Zip -interlace plane -define tiff:tile-geometry=16x32',
      '-compress LZW -define tiff:rows-per-strip=5',
      '-compress LZW -depth 8 -colors 13 -type Palette',
      ...[1, 4].map((bits) => `-compress RLE ${grey(bits)}`),
      `-compress Zip ${grey(8)} -define quantum:polarity=min-is-white`,
    ],
  };

  it.each(Object.entries(kinds))('as %s reads as it does there', async (extension, variants) => {
    const folder = tempFolder();
    const paths = variants.map((_, at) => join(folder, `${at}.${extension}`));
    const steps = variants.flatMap((options, at) => [
      '(',
      '+clone',
      ...options.split(' '),
      '-write',
      paths[at],
      '+delete',
      ')',
    ]);
    run('convert', '-respect-parentheses', noisePng(folder, 37, 45).path, ...steps, 'null:');
    const dumps = paths.flatMap((path) => ['(', path, '-depth', '16', '-write', `rgb:${path}.raw`, ')']);
    run('convert', '-endian', 'LSB', ...dumps, 'null:');
    for (const [at, path] of paths.entries()) {
      const pixels = await decode(path, 3);
      const levels = Uint16Array.from(pixels as Uint8Array, (value) =>
        pixels.BYTES_PER_ELEMENT > 1 ? value : 257 * value,
      );
      expect(sameBytes(levels, readFileSync(`${path}.raw`)), variants[at]).toBe(true);
    }
  });

  it('streams when it is large, also as one strip', async () => {
    const folder = tempFolder();
    const { path, pixels } = noisePng(folder, 1001, 720);
    const oneStrip = (method: string) => ['-compress', method, '-define', 'tiff:rows-per-strip=720'];
    const variants = [['-interlace', 'PNG', '-quality', '15'], ...['Zip', 'LZW', 'RLE'].map(oneStrip)];
    for (const [at, options] of variants.entries()) {
      const copy = join(folder, at ? `${at}.tif` : '0.png');
      run('convert', path, ...options, copy);
      expect(sameBytes(await decode(copy), pixels), options.join(' ')).toBe(true);
    }
  });

  it.each([
    ['-compress JPEG -depth 8', 'compressed with JPEG'],
    ['-compress None -colorspace CMYK', 'CMYK'],
    ['-compress None -depth 12', 'uint12'],
    ['-compress None -orient bottom-left', 'turned or mirrored'],
  ])('with %s is refused', async (options, reason) => {
    const folder = tempFolder();
    run('convert', noisePng(folder, 16, 16).path, ...options.split(' '), join(folder, 'odd.tif'));
    await expect(decode(join(folder, 'odd.tif'))).rejects.toThrow(reason);
  });
});

it.skipIf(noPython)('reads every type from tifffile, in both byte orders', async () => {
  const folder = tempFolder();
  const types = Object.keys(COLUMN_TYPES) as Storage[];
  for (const type of types) writeFileSync(join(folder, type), bytesOf(noise(type, 45 * 37)));
  const script = `import os, sys, numpy, tifffile
os.chdir(sys.argv[1])
for name in sys.argv[2:]:
    values = numpy.fromfile(name, name).reshape(45, 37)
    tifffile.imwrite(name + '-0.tif', values, byteorder='>', bigtiff=True, rowsperstrip=7)
    predictor = name[0] != 'f' and name != 'int64'
    tifffile.imwrite(name + '-1.tif', values, byteorder='>', compression='zlib', predictor=predictor, tile=(16, 16))`;
  python(script, folder, ...types);
  for (const type of types) {
    const all = noise(type, 45 * 37);
    for (const path of [0, 1].map((n) => join(folder, `${type}-${n}.tif`))) {
      expect(sameBytes(await decode(path), all), path).toBe(true);
    }
  }
});

it.skipIf(noGdal)('reads the predictors and compressions of GDAL', async () => {
  const folder = tempFolder();
  const { path, pixels } = noisePng(folder, 70, 45);
  const variants = [
    ['Float32', 'COMPRESS=DEFLATE', 'PREDICTOR=3'],
    ['Float64', 'COMPRESS=LZW', 'PREDICTOR=2', 'INTERLEAVE=BAND', 'TILED=YES'],
    ...('createZstdDecompress' in zlib ? [['Int32', 'COMPRESS=ZSTD', 'PREDICTOR=2', 'ENDIANNESS=BIG']] : []),
  ];
  for (const [type, ...options] of variants) {
    const copy = join(folder, `${type}.tif`);
    run('gdal_translate', '-ot', type, ...['PHOTOMETRIC=RGB', ...options].flatMap((it) => ['-co', it]), path, copy);
    expect(sameBytes(Uint16Array.from((await decode(copy)) as Int32Array), pixels), type).toBe(true);
  }
});
