import { readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { memoryScan } from '../../../core/scan/memory-scan.ts';
import type { Scan, ScanHeader } from '../../../core/scan/scan.ts';
import { cellScan, roleField, sweptCells, type Cell } from '../../support/grids.ts';
import { noScans, openScans, readColumns, scanPath } from '../../support/scans.ts';
import { compareImages, decodeImage, panorama, panoramaImage, panoramaValues, wallsAlong } from './support.ts';

const DEGREE = Math.PI / 180;
const sphere = (width?: number) => ({ projection: 'equirectangular', width }) as const;

function seeded(seed = 1) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A whole sphere in cells of `360 / columns` by `180 / rows` degrees. */
const fullCells = (
  columns: number,
  rows: number,
  range: (azimuth: number, elevation: number) => number,
  jitter = () => 0,
) =>
  sweptCells(columns, rows, (column, row) => {
    const azimuth = ((column + 0.5 + jitter()) / columns - 0.5) * 2 * Math.PI;
    const elevation = ((row + 0.5 + jitter()) / rows - 0.5) * Math.PI;
    return [azimuth, elevation, range(azimuth, elevation)];
  });

async function withoutGrid(scan: Scan, header: Partial<ScanHeader> = {}) {
  const pose: ScanHeader['pose'] = { rotation: [1, 0, 0, 0], translation: [1, 2, 3] };
  const columns = Object.values(await readColumns(scan)).slice(2);
  return memoryScan(
    { ...scan.header, fields: scan.header.fields.slice(2), grid: null, pose, ...header },
    columns,
    9000,
  );
}

const holesIn = (values: ArrayLike<number>) => Array.from(values).filter(Number.isNaN).length;

describe('from a grid', () => {
  test('+X is at the centre, +Y to its left and the zenith on top; values are interpolated in place', async () => {
    const scan = cellScan(
      180,
      90,
      fullCells(180, 90, () => 5),
    );
    const exact = {
      x: (a: number, e: number) => Math.cos(a) * Math.cos(e),
      y: (a: number, e: number) => Math.sin(a) * Math.cos(e),
      z: (_: number, e: number) => Math.sin(e),
    };
    for (const [axis, along] of Object.entries(exact)) {
      const { values, width, height } = await panoramaValues(scan, axis, sphere(600));
      expect([width, height]).toEqual([600, 300]);
      let worst = 0;
      for (let at = 2 * width; at < width * (height - 2); at++) {
        const wanted =
          5 * along((180 - ((at % width) + 0.5) * 0.6) * DEGREE, (90 - (Math.floor(at / width) + 0.5) * 0.6) * DEGREE);
        worst = Math.max(worst, Math.abs(values[at] - wanted));
      }
      expect(worst).toBeLessThan(0.003);
    }
  });

  test('the width follows the scan by default, and is made even', async () => {
    const scan = cellScan(
      60,
      45,
      fullCells(60, 45, () => 5),
    );
    expect((await panoramaValues(scan, 'range', sphere())).width).toBe(90);
    expect(await panoramaValues(scan, 'range', sphere(41))).toMatchObject({
      width: 42,
      height: 21,
      warnings: [expect.stringMatching(/even/)],
    });
  });

  test('jitter, wide cells, a tilted grid and lone misses leave no pinholes', async () => {
    const random = seeded();
    const jittered = fullCells(
      60,
      110,
      () => 5,
      () => 0.6 * (random() - 0.5),
    );
    const [cos, sin] = [Math.cos(0.4), Math.sin(0.4)];
    const tilted = jittered.map(([c, r, x, y, z]): Cell => [c, r, x, cos * y - sin * z, sin * y + cos * z]);
    const sieved = fullCells(60, 110, () => 5).filter(([column, row]) => column % 4 !== 1 || row % 4 !== 2);
    for (const cells of [jittered, tilted, sieved]) {
      expect(holesIn((await panoramaValues(cellScan(60, 110, cells), 'range', sphere(700))).values)).toBe(0);
    }
  });

  test('a real opening stays open, at its size', async () => {
    const cells = fullCells(180, 90, () => 5).filter(
      ([column, row]) => column < 80 || column >= 100 || row < 40 || row >= 50,
    );
    const holes = holesIn((await panoramaValues(cellScan(180, 90, cells), 'range', sphere(720))).values);
    expect(holes / (80 * 40)).toBeGreaterThan(0.9);
    expect(holes / (80 * 40)).toBeLessThanOrEqual(1);
  });

  test('a gap of two cells is open in one piece', async () => {
    const cells = fullCells(36, 18, () => 5).filter(([column]) => column !== 10 && column !== 11);
    const { values } = await panoramaValues(cellScan(36, 18, cells), 'range', sphere(360));
    const row = Array.from(values.slice(90 * 360, 91 * 360), (range) => (Number.isNaN(range) ? 'o' : '-')).join('');
    expect(row).toMatch(/^-+o{16}-+$/);
  });

  test('nothing lies between a near thing and the wall behind it, at any size', async () => {
    const scan = cellScan(
      180,
      90,
      fullCells(180, 90, (azimuth, elevation) => (Math.hypot(azimuth, elevation) < 0.5 ? 2 : 5)),
    );
    for (const [source, width] of [
      [scan, 50],
      [scan, 700],
      [await withoutGrid(scan), 700],
    ] as const) {
      const { values } = await panoramaValues(source, 'range', sphere(width));
      expect(new Set(Array.from(values, (range) => Math.round(range * 1000)))).toEqual(new Set([2000, 5000]));
    }
  });

  test('indices are never blended, and normals keep unit length', async () => {
    const scan = cellScan(
      60,
      30,
      fullCells(60, 30, () => 5),
    );
    expect((await panoramaValues(scan, 'columnIndex', sphere(250))).values.every(Number.isInteger)).toBe(true);
    const [x, y, z] = (await panoramaValues(scan, 'normal', sphere(250))).channels;
    expect(x.every((_, at) => Math.abs(Math.hypot(x[at], y[at], z[at]) - 1) < 1e-5)).toBe(true);
  });

  test('stripes finer than the pixels become grey, not moire', async () => {
    const plain = cellScan(
      720,
      60,
      fullCells(720, 60, () => 5),
    );
    const columns = await readColumns(plain);
    const stripes = Float64Array.from(columns.columnIndex as Uint32Array, (column) => column % 2);
    const scan = memoryScan(plain.header, Object.values({ ...columns, intensity: stripes }));
    const { values } = await panoramaValues(scan, 'intensity', sphere(170));
    expect(values.every((value) => Math.abs(value - 0.5) < 0.03)).toBe(true);
  });

  test('a JPEG tells 360-degree viewers what it is, in well-formed XMP', async () => {
    const scan = cellScan(
      60,
      30,
      fullCells(60, 30, () => 5),
    );
    const jpeg = readFileSync((await panorama(scan, { ...sphere(64), format: 'jpg' })).path('out.jpg'));
    const start = jpeg.indexOf('http://ns.adobe.com/xap/1.0/\0');
    expect(jpeg.readUInt16BE(start - 4)).toBe(0xffe1);
    const xmp = jpeg.toString('utf8', start + 29, start - 2 + jpeg.readUInt16BE(start - 2));
    new SaxesParser({ xmlns: true }).write(xmp).close();
    for (const part of [
      'ProjectionType>equirectangular<',
      'FullPanoWidthPixels>64<',
      'CroppedAreaImageHeightPixels>32<',
    ]) {
      expect(xmp).toContain(`<GPano:${part}`);
    }
    expect(decodeImage(jpeg).width).toBe(64);
    expect(readFileSync((await panorama(scan, { format: 'jpg' })).path('out.jpg')).includes('GPano')).toBe(false);
  });
});

describe('without a grid', () => {
  test('wide cells and scattered points leave no pinholes', async () => {
    const random = seeded();
    const scattered = sweptCells(200, 100, () => [2 * Math.PI * random(), Math.asin(2 * random() - 1)]);
    for (const scan of [
      cellScan(
        100,
        185,
        fullCells(100, 185, () => 5),
      ),
      cellScan(200, 100, scattered),
    ]) {
      const { values, warnings } = await panoramaValues(await withoutGrid(scan), 'range', sphere(700));
      expect([holesIn(values), warnings]).toEqual([0, []]);
    }
  });

  test('the nearer of two surfaces in one direction is shown', async () => {
    const layers = [9, 3, 6].flatMap((range) => fullCells(120, 60, () => range));
    const { values } = await panoramaValues(await withoutGrid(cellScan(120, 60, layers)), 'range', sphere(300));
    expect(values.every((range) => Math.abs(range - 3) < 1e-5)).toBe(true);
  });

  test('a missing scanner position is assumed with a warning, or explained', async () => {
    const cells = fullCells(20, 10, () => 5);
    const unposed = await withoutGrid(cellScan(20, 10, cells), {
      pose: { rotation: [1, 0, 0, 0], translation: [0, 0, 0] },
    });
    expect((await panorama(unposed, sphere())).warnings).toEqual([expect.stringMatching(/stood at 0, 0, 0/)]);
    const ply = { ...unposed, source: { ...unposed.source, format: 'ply' } };
    await expect(panorama(ply, sphere())).rejects.toThrow(/neither a grid nor a scanner position/);
    const far = cellScan(
      20,
      10,
      cells.map(([c, r, x, y, z]): Cell => [c, r, x + 500_000, y, z]),
    );
    await expect(panorama(await withoutGrid(far), sphere())).rejects.toThrow(/no scanner position/);
    const bare = memoryScan({ ...unposed.header, records: 1, fields: [roleField('intensity', 'uint8')] }, [
      Uint8Array.of(1),
    ]);
    await expect(panorama(bare, sphere())).rejects.toThrow(/no coordinates/);
  });
});

describe.skipIf(noScans)('the room', () => {
  test('looks the same from photos as from points, at both stations', async () => {
    for (const scan of await openScans(scanPath('made/room_two_stations.e57'))) {
      const { path, warnings } = await panorama(scan, { ...sphere(360), attribute: ['color', 'photo'] });
      const [points, photo] = ['color', 'photo'].map((name) => decodeImage(path(`out_${name}.png`)));
      const { difference, shared } = compareImages(points, photo);
      const turned = compareImages(points, { ...photo, at: (x, y) => photo.at((x + 1) % 360, y) });
      expect(warnings).toEqual([]);
      expect(shared).toBeGreaterThan(0.8);
      expect(compareImages(photo, photo).shared).toBe(1);
      expect(difference).toBeLessThan(4);
      expect(difference).toBeLessThan(0.8 * turned.difference);
    }
  });

  test('has no double walls where the two faces of a scan overlap', async () => {
    const [scan] = await openScans(scanPath('made/room_two_face_overlap.e57'));
    expect(wallsAlong(await panoramaImage(scan, sphere(500)), 118)).toEqual(['blue', 'green', 'red', 'yellow', 'blue']);
  });
});
