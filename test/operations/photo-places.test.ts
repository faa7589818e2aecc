import { describe, expect, test } from 'vitest';
import { memoryBlob } from '../../core/scan/memory-scan.ts';
import { structure, type MetadataNode } from '../../core/scan/metadata.ts';
import type { Photo } from '../../core/scan/photo.ts';
import { listPhotos } from '../../core/scan/photos/photos.ts';
import type { Vector } from '../../core/scan/pose.ts';
import type { Scan, ScanHeader } from '../../core/scan/scan.ts';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import { colorFromPhotos } from '../../core/operations/photo-color/colorize.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { cellScan, sweptCells, type Cell } from '../support/grids.ts';
import { openScans, readColumns, runExporter } from '../support/scans.ts';
import { greys, rowScan } from '../support/values.ts';

const floats = (values: Record<string, number>) =>
  Object.entries(values).map(([name, value]): [string, MetadataNode] => [name, { type: 'float', value }]);

/** A panorama whose red is `red` all over, from a place. A narrow one shows only what lies toward +X. */
function panorama(red: number, [x, y, z]: Vector, { narrow = false, unattached = false } = {}): Photo {
  const png = encodePng({ width: 8, height: 4, channels: 1, depth: 8 }, new Uint8Array(32).fill(red));
  const sizes = { imageWidth: 8, imageHeight: 4, pixelWidth: Math.PI / (narrow ? 16 : 4), pixelHeight: Math.PI / 4 };
  const metadata = structure([
    ['name', { type: 'string', value: String(red) }],
    ['pose', structure([['translation', structure(floats({ x, y, z }))]])],
    ['sphericalRepresentation', structure([['pngImage', { type: 'blob', blob: memoryBlob(png) }], ...floats(sizes)])],
  ]);
  return { metadata, ...(unattached && { unattached }) };
}

const withHeader = (scan: Scan, more: Partial<ScanHeader>): Scan => ({ ...scan, header: { ...scan.header, ...more } });

/** The red of each point, or null where it has no colour. */
async function reds(scan: Scan, ...photos: Photo[]) {
  const { colorRed, isColorInvalid } = await readColumns(colorFromPhotos(withHeader(scan, { photos })));
  return Array.from(colorRed as Uint8Array, (red, at) => (isColorInvalid?.[at] ? null : red));
}

test('a photo that is tied to no scan goes to the station where it was taken', async () => {
  const photos = [
    panorama(2, [30, 0, 1.6], { unattached: true }),
    panorama(1, [0, 0, 1.6], { unattached: true }),
    panorama(3, [50, 0, 0], { unattached: true }),
  ];
  const stations = [0, 30].map((x) =>
    rowScan([['z', 'float64', [0]]], {
      pose: { rotation: [1, 0, 0, 0], translation: [x, 0, 1.5] },
      photos: x ? [] : photos,
    }),
  );
  const scans = await openScans((await runExporter(exportE57, stations)).path('out.e57'));
  expect(scans.map(({ header }) => listPhotos(header).map(({ name }) => name))).toEqual([['1'], ['2', '3']]);
  expect([...(await readColumns(colorFromPhotos(scans[1]))).colorRed]).toEqual([2]);
});

describe('a unified cloud', () => {
  const xs = Array.from({ length: 40_000 }, (_, at) => ((at * 7919) % 40_000) / 400 + 0.001);
  const cloud = withHeader(
    cellScan(
      xs.length,
      1,
      xs.map((x, at): Cell => [at, 0, x, 1, 0]),
    ),
    { grid: null },
  );

  test.each([false, true])('takes each colour from the nearest camera (tied to no scan: %s)', async (unattached) => {
    const photos = [5, 0, 9, 2, 7, 1, 10, 3, 8, 4, 6].map((n) => panorama(n, [10 * n, 0, 1.5], { unattached }));
    expect(await reds(cloud, ...photos)).toEqual(xs.map((x) => Math.round(x / 10)));
  });

  test('takes the next where the nearest does not show the point', async () => {
    const line = rowScan(
      [
        ['x', 'float64', [8, 12]],
        ['y', 'float64', [0, 0]],
      ],
      { grid: null },
    );
    expect(await reds(line, panorama(1, [10, 0, 0], { narrow: true }), panorama(2, [-20, 0, 0]))).toEqual([2, 1]);
  });
});

test('a point that no photo shows keeps its colour, on the scale that its values have', async () => {
  const scan = rowScan([['x', 'float64', [-5]], ...greys('uint16', [200])]);
  expect(await reds(scan, panorama(1, [0, 0, 0], { narrow: true }))).toEqual([200]);
});

describe.each([
  [120, 50],
  [720, 300],
])('a room of %i x %i cells', (columns, rows) => {
  // 10 x 8 x 3 m around the scanner, with a screen from floor to ceiling at x = 2, between y = -1 and 1.
  const cells = sweptCells(columns, rows, (column, row) => {
    const [azimuth, elevation] = [((column + 0.3) * 2 * Math.PI) / columns, -1 + (row * 2.5) / rows];
    const [x, y, z] = [
      Math.cos(azimuth) * Math.cos(elevation),
      Math.sin(azimuth) * Math.cos(elevation),
      Math.sin(elevation),
    ];
    const screen = x > 0 && Math.abs((2 * y) / x) < 1 ? 2 / x : Infinity;
    return [azimuth, elevation, Math.min(screen, 5 / Math.abs(x), 4 / Math.abs(y), 1.5 / Math.abs(z))];
  });
  const room = cellScan(columns, rows, cells, 20_000);
  const among = (found: (number | null)[], where: (x: number, y: number, z: number) => boolean) => [
    ...new Set(found.filter((_, at) => where(cells[at][2], cells[at][3], cells[at][4]))),
  ];

  test('takes nothing from a nearer camera in the next room', async () => {
    const found = await reds(room, panorama(1, [0, 0, 0.1]), panorama(2, [0, 5, 0]));
    expect(among(found, () => true)).toEqual([1]);
  });

  test('does so in site coordinates too', async () => {
    const site = cellScan(
      columns,
      rows,
      cells.map(([column, row, x, y, z]): Cell => [column, row, x + 300, y - 200, z + 40]),
      20_000,
    );
    const found = await reds(site, panorama(1, [300, -200, 40.1]), panorama(2, [300, -195, 40]));
    expect(among(found, () => true)).toEqual([1]);
  });

  test('takes the nearer camera within it, but not through the screen', async () => {
    const found = await reds(room, panorama(1, [0, 0, 0.1]), panorama(2, [3.2, 0, 0]));
    expect(among(found, (x, y, z) => Math.abs(x - 2) < 1e-6 && Math.abs(y) < 0.5 && Math.abs(z) < 1)).toEqual([1]);
    expect(among(found, (x) => x > 3.5)).toEqual([2]);
    expect(among(found, (x) => x < 1.5)).toEqual([1]);
  });

  test('leaves without colour what its only camera could not see', async () => {
    const found = await reds(room, panorama(2, [3.2, 0, 0]));
    expect(among(found, (x, y, z) => x < -4.99 && Math.abs(y) < 1 && Math.abs(z) < 1)).toEqual([null]);
    expect(among(await reds(room, panorama(2, [-3, 2, 0.5])), (x) => x < 2.01)).toEqual([2]);
  });
});
