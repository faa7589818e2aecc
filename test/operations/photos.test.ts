import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { memoryBlob, memoryScan } from '../../core/scan/memory-scan.ts';
import { structure, type MetadataNode } from '../../core/scan/metadata.ts';
import type { Photo } from '../../core/scan/photo.ts';
import { hasPanoramicPhotos, listPhotos } from '../../core/scan/photos/photos.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import { openScanFile } from '../../core/formats/open.ts';
import { colorFromPhotos } from '../../core/operations/photo-color/colorize.ts';
import { stitchedPhoto } from '../../core/export/panorama/stitch.ts';
import { exportPhotos } from '../../core/export/photos/export.ts';
import { stationOfPhotos } from '../../core/export/station.ts';
import { compareImages, decodeImage, panorama, panoramaImage } from '../export/panorama/support.ts';
import { cellScan, roleField, type Cell } from '../support/grids.ts';
import { noScans, openScans, readColumns, runExporter, scanPath } from '../support/scans.ts';

type Tree = { [name: string]: number | string | Uint8Array | Tree };

function node(value: Tree[string]): MetadataNode {
  if (typeof value === 'number') return { type: 'float', value };
  if (typeof value === 'string') return { type: 'string', value };
  if (value instanceof Uint8Array) return { type: 'blob', blob: memoryBlob(value) };
  return structure(Object.entries(value).map(([name, child]) => [name, node(child)]));
}

function png(width: number, height: number, pixel: (x: number, y: number) => number[], depth: 8 | 16 = 8) {
  const values = Array.from({ length: width * height }, (_, at) => pixel(at % width, Math.floor(at / width))).flat();
  const channels = pixel(0, 0).length as 1;
  return encodePng(
    { width, height, channels, depth },
    depth === 8 ? Uint8Array.from(values) : Uint16Array.from(values),
  );
}

/** Red and green say where a pixel lies. */
const ruler = { pngImage: png(200, 100, (x, y) => [x, y, 7]), imageWidth: 200, imageHeight: 100 };
const pose = (translation = { x: 0, y: 0, z: 0 }, rotation = { w: 1, x: 0, y: 0, z: 0 }) => ({ rotation, translation });
const photo = (kind: string, representation: Tree, rest: Tree = { pose: pose() }) =>
  ({ metadata: node({ name: kind, ...rest, [`${kind}Representation`]: representation }) }) as Photo;
const fullSphere = { ...ruler, pixelWidth: Math.PI / 100, pixelHeight: Math.PI / 100 };
const pinhole = {
  ...ruler,
  focalLength: 0.01,
  pixelWidth: 1e-4,
  pixelHeight: 2e-4,
  principalPointX: 90.5,
  principalPointY: 40.5,
};

function scanWith(photos: Photo[], points: number[][] = [[1, 0, 0]]): Scan {
  const scan = cellScan(
    points.length,
    1,
    points.map((point, at) => [at, 0, ...point] as Cell),
  );
  return { ...scan, header: { ...scan.header, photos } };
}

/** The colour of each point, or null where it is flagged. */
async function colorsOf(scan: Scan) {
  const { colorRed, colorGreen, colorBlue, isColorInvalid } = await readColumns(colorFromPhotos(scan));
  return Array.from(colorRed as Uint8Array, (red, at) =>
    isColorInvalid?.[at] ? null : [red, colorGreen[at], colorBlue[at]],
  );
}

const toward = (azimuth: number, slope: number) => [Math.cos(azimuth), Math.sin(azimuth), slope];

describe('projections', () => {
  test('spherical, with its edges joined', async () => {
    const step = Math.PI / 100;
    const points = [toward(29.5 * step, Math.tan(9.5 * step)), toward(-99.9 * step, Math.tan(-0.5 * step))];
    expect(await colorsOf(scanWith([photo('spherical', fullSphere)], points))).toEqual([
      [70, 40, 7],
      [119, 50, 7],
    ]);
  });

  test('pinhole, from a camera that is turned and moved', async () => {
    const forward = pose({ x: 0, y: 0, z: 0.5 }, { w: 1, x: 1, y: 0, z: 0 });
    const points = [
      [0.4, 2, 0.9],
      [0, -2, 0.5],
      [9, 2, 0.5],
    ];
    expect(await colorsOf(scanWith([photo('pinhole', pinhole, { pose: forward })], points))).toEqual([
      [110, 30, 7],
      null,
      null,
    ]);
  });

  test('cylindrical', async () => {
    const cylinder = { ...ruler, radius: 0.05, pixelWidth: 0.01, pixelHeight: 0.001, principalPointY: 60.5 };
    const points = [toward(0.195, 0.4), toward(1.5, 0), toward(0, 2)];
    expect(await colorsOf(scanWith([photo('cylindrical', cylinder)], points))).toEqual([[80, 40, 7], null, null]);
  });

  test('a 2:1 sphere with impossible pixel sizes is a full one; other broken cameras are not projected', () => {
    const sizes: Tree[] = [
      {},
      { pixelWidth: 0, pixelHeight: 0 },
      { pixelWidth: 1.8, pixelHeight: 1.8 },
      { pixelWidth: 1e-6, pixelHeight: 1e-6 },
    ];
    for (const size of sizes) {
      const [image] = listPhotos({ photos: [photo('spherical', { ...ruler, ...size })] });
      expect(image).toMatchObject({
        camera: { scaleX: 100 / Math.PI },
        warnings: [expect.stringMatching(/full sphere/)],
      });
    }
    const broken = [
      photo('spherical', { ...ruler, imageHeight: 200 }),
      photo('pinhole', { ...pinhole, focalLength: 0 }),
      photo('visualReference', ruler),
    ];
    expect(listPhotos({ photos: broken }).map(({ camera }) => camera)).toEqual([null, null, null]);
    expect(() => colorFromPhotos(scanWith(broken))).toThrow(/says how it is projected/);
  });

  test('a photo that belongs to no scan counts only where it was taken', () => {
    const at = (x: number) =>
      scanWith([{ ...photo('spherical', fullSphere, { pose: pose({ x, y: 0, z: 0 }) }), unattached: true }]);
    expect([0.2, 30].map((x) => hasPanoramicPhotos(at(x).header))).toEqual([true, false]);
  });
});

describe('pixels', () => {
  const sphere = { projection: 'equirectangular' as const, attribute: ['photo'] };

  test('grey, 16-bit and transparent images and masks are understood, at full size and shrunk', async () => {
    const left = (x: number) => (x < 100 ? 1 : 0);
    const variants: Tree[] = [
      { pngImage: png(200, 100, () => [90]), imageMask: png(200, 100, (x) => [255 * left(x)]) },
      { pngImage: png(200, 100, () => [90, 90, 90]), imageMask: png(200, 100, (x) => [left(x)]) },
      { pngImage: png(200, 100, (x) => [90, 255 * left(x)]) },
      { pngImage: png(200, 100, (x) => [90 * 257, 90 * 257, 90 * 257, 65535 * left(x)], 16) },
    ];
    for (const variant of variants) {
      for (const width of [200, 40]) {
        const image = await panoramaImage(scanWith([photo('spherical', { ...fullSphere, ...variant })]), {
          ...sphere,
          width,
        });
        expect([image.at(width / 4, 9), image.at((3 * width) / 4, 9)]).toEqual([
          [90, 90, 90, 255],
          [0, 0, 0, 0],
        ]);
      }
    }
  });

  test('a fine photo is averaged, not sampled', async () => {
    const stripes = { ...fullSphere, pngImage: png(200, 100, (x) => [200 * (x % 2)]) };
    const image = await panoramaImage(scanWith([photo('spherical', stripes)]), { ...sphere, width: 46 });
    for (let x = 1; x < 45; x++) expect(Math.abs(image.at(x, 9)[0] - 100)).toBeLessThan(8);
  });

  test('the sharper kind wins, and the other fills the rest', async () => {
    const photos = [
      photo('spherical', fullSphere),
      photo('pinhole', { ...pinhole, pngImage: png(200, 100, () => [1, 2, 3]) }),
    ];
    const [below, beside] = await colorsOf(
      scanWith(photos, [
        [0, 0, -1],
        [1, 0, 0],
      ]),
    );
    expect([below, beside![2]]).toEqual([[1, 2, 3], 7]);
  });

  test('a point that no photo shows keeps the colour that it had', async () => {
    const bare = scanWith(
      [photo('pinhole', pinhole)],
      [
        [0, 0, -1],
        [0, 0, 1],
      ],
    );
    const fields = [
      ...bare.header.fields,
      ...(['red', 'green', 'blue'] as const).map((role) => roleField(role, 'uint16')),
    ];
    const columns = [
      ...Object.values(await readColumns(bare)),
      ...[1, 2, 3].map((level) => new Uint16Array(2).fill(257 * level)),
    ];
    expect(await colorsOf(memoryScan({ ...bare.header, fields }, columns))).toEqual([
      [90, 40, 7],
      [1, 2, 3],
    ]);
  });

  test('a wrong size and a missing pose are reported, and a damaged photo is named', async () => {
    const odd = photo('spherical', { ...fullSphere, pngImage: png(20, 10, () => [5]) }, {});
    expect((await panorama(scanWith([odd]), sphere)).warnings).toEqual([
      expect.stringMatching(/no pose/),
      expect.stringMatching(/20 x 10 pixels, not the declared 200 x 100/),
    ]);
    const cut = photo('spherical', { ...fullSphere, pngImage: ruler.pngImage.subarray(0, 70) });
    await expect(panorama(scanWith([cut]), sphere)).rejects.toMatchObject({
      kind: 'damaged',
      message: expect.stringMatching(/"cells": photo "spherical" cannot be decoded/),
    });
  });
});

describe('export', () => {
  test('images and masks come out byte for byte, and the JSON alone projects a point', async () => {
    const mask = png(200, 100, () => [255]);
    const forward = pose({ x: 0, y: 0, z: 0.5 }, { w: 1, x: 1, y: 0, z: 0 });
    const scan = scanWith([photo('pinhole', { ...pinhole, imageMask: mask }, { pose: forward, guid: 'g' })]);
    const { files, path } = await runExporter(exportPhotos, [scan]);
    expect(files).toEqual(['out.json', 'out_1.png', 'out_1_mask.png']);
    const [entry] = JSON.parse(readFileSync(path('out.json'), 'utf8')).photos;
    expect([readFileSync(path(entry.file)), readFileSync(path(entry.mask))]).toEqual([
      Buffer.from(ruler.pngImage),
      Buffer.from(mask),
    ]);
    expect(entry).toMatchObject({ kind: 'pinhole', width: 200, height: 100, metadata: { guid: 'g' } });
    const { matrix } = entry.pose;
    const [x, y, z] = [0, 1, 2].map((axis) =>
      [0.4, 2, 0.9].reduce((sum, value, row) => sum + matrix[row][axis] * (value - matrix[row][3]), 0),
    );
    const { focalLength, pixelWidth, pixelHeight, principalPointX, principalPointY } = entry.intrinsics;
    expect(principalPointX - ((x / z) * focalLength) / pixelWidth).toBeCloseTo(110.5, 9);
    expect(principalPointY + ((y / z) * focalLength) / pixelHeight).toBeCloseTo(30.5, 9);
  });

  test('a station without photos says so', async () => {
    expect(await runExporter(exportPhotos, [scanWith([])])).toMatchObject({
      files: ['out.json'],
      warnings: ['the station has no photos'],
    });
  });
});

describe.skipIf(noScans)('public scans', () => {
  test('all four kinds, and the photos of a file without scans, are bytes of their file', async () => {
    const kinds = {
      images_all_four_kinds: ['visual', 'spherical', 'pinhole', 'cylindrical'],
      pinhole_distortion_no_scans: ['pinhole', 'pinhole', 'pinhole'],
    };
    for (const [name, wanted] of Object.entries(kinds)) {
      const source = scanPath(`e57/${name}.e57`);
      const scan = await withJob({}, async (job) => {
        const file = await openScanFile(source, job);
        return file.scans[0] ?? stationOfPhotos(file).load(job, false);
      });
      const { path, warnings } = await runExporter(exportPhotos, [scan]);
      const photos: { kind: string; file: string; width: number }[] = JSON.parse(
        readFileSync(path('out.json'), 'utf8'),
      ).photos;
      const withoutChecksums = Buffer.from(readFileSync(source).filter((_, at) => at % 1024 < 1020));
      expect(photos.map(({ kind }) => kind)).toEqual(wanted);
      for (const { file, width } of photos) {
        expect(withoutChecksums.includes(readFileSync(path(file)))).toBe(true);
        // Two of the images in the first file are all zeros.
        if (warnings.some((warning) => warning.startsWith(file))) expect(Math.max(...readFileSync(path(file)))).toBe(0);
        else expect(decodeImage(path(file)).width).toBe(width);
      }
    }
  });

  test("the room's photos give its points their own colours, and stitch for the window", async () => {
    for (const scan of await openScans(scanPath('made/room_two_stations.e57'))) {
      const { path } = await panorama(scan, { attribute: ['color', 'photo'] });
      const { difference, shared } = compareImages(
        decodeImage(path('out_color.png')),
        decodeImage(path('out_photo.png')),
      );
      expect(difference).toBeLessThan(3);
      expect(shared).toBeGreaterThan(0.95);
      const stitched = decodeImage(await withJob({}, (job) => stitchedPhoto(scan, { width: 360 }, job)));
      expect(
        compareImages(stitched, await panoramaImage(scan, { projection: 'equirectangular' })).difference,
      ).toBeLessThan(5);
    }
  });
});
