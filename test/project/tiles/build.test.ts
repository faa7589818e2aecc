import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { describe, expect, test } from 'vitest';
import { sizeOf } from '../../../core/scan/box.ts';
import { memoryScan, newHeader } from '../../../core/scan/memory-scan.ts';
import { cellAtPixel } from '../../../core/scan/raster/layout.ts';
import { POINT } from '../../../core/scan/raster/window.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { openPyramid, THUMBNAIL_FILE } from '../../../core/project/tiles/cache.ts';
import { PyramidLibrary } from '../../../core/project/tiles/library.ts';
import { FULL_SIZE, levelCount, tileRectangle } from '../../../core/project/tiles/pure/summary.ts';
import { levelBytes, levelFile, newCells, readCells, writeTile } from '../../../core/project/tiles/store.ts';
import { cellScan, roleField, sweptCells } from '../../support/grids.ts';
import { expected, noScans, openScans, readColumns, scanPath, tempFolder } from '../../support/scans.ts';
import { NO_FLAGS, positionAt, tiled } from './support.ts';

const FIRST = { ...FULL_SIZE, x: 0, y: 0 };
const degrees = (angle: number) => (angle * Math.PI) / 180;
const smallScan = () =>
  cellScan(
    90,
    20,
    sweptCells(90, 20, (column, row) => [degrees(column), degrees(row)]),
  );

test('every cell of a grid comes back with its colour and position, and coarse levels hold only real points', async () => {
  const [scan] = sampleScans({ columns: 300, rows: 270, stations: 1 });
  const [{ pyramid, cells, reader, folder }, source] = await Promise.all([tiled(scan), readColumns(scan)]);
  const recordOf = new Map(
    Array.from(source.rowIndex as Uint16Array, (row, at) => [`${source.columnIndex[at]} ${row}`, at]),
  );
  const recordAt = (x: number, y: number) => {
    const { column, row } = cellAtPixel(pyramid.layout!, x, y);
    return recordOf.get(`${column} ${row}`)!;
  };
  const wrong = (await cells(0, { geometry: true, values: 'color', pointFlags: NO_FLAGS })).filter(
    ({ x, y, at, planes }) => {
      const record = recordAt(x, y);
      if (source.cartesianInvalidState[record]) return planes.pointFlags[at] !== 0;
      const point = ['X', 'Y', 'Z'].map((axis) => Number(source[`cartesian${axis}`][record]) * 1e-6);
      return (
        positionAt(planes.geometry, at).some((value, axis) => Math.abs(value - point[axis]) > 0.0005) ||
        ['Red', 'Green', 'Blue'].some((name, n) => planes.values.data[4 * at + n] !== source[`color${name}`][record])
      );
    },
  );
  expect(wrong.length).toBe(0);
  expect(pyramid.points).toBe((source.cartesianInvalidState as Uint8Array).filter((state) => state === 0).length);
  expect(pyramid).toMatchObject({ width: 300, height: 270, closed: true, brightness: 1 });
  expect(pyramid.extents[0].map((tiles) => tiles.length)).toEqual([4, 1, 1, 1]);

  const coarse = (await reader.record({ layer: 0, level: 2, x: 40, y: 50 }, []))!;
  expect(coarse.pixel.map((place) => place >> 2)).toEqual([40, 50]);
  expect(Number(Object.fromEntries(coarse.fields).cartesianY)).toBe(
    Number(source.cartesianY[recordAt(...coarse.pixel)]) / 1e6,
  );
  expect(await new Transformer(readFileSync(join(folder, THUMBNAIL_FILE))).metadata()).toMatchObject({ width: 192 });
  expect(await openPyramid(folder)).toEqual(JSON.parse(JSON.stringify(pyramid)));
});

test('a cloud keeps every point once, the one at the origin too, in tiles that are compact in space', async () => {
  const records = 400 * 400;
  const place = (record: number) => (record * 7919) % records;
  const columns = [(at: number) => at % 400, (at: number) => Math.floor(at / 400), () => 0].map((axis) =>
    Float32Array.from({ length: records }, (_, record) => axis(place(record))),
  );
  const fields = (['x', 'y', 'z'] as const).map((role) => roleField(role, 'float32'));
  const { pyramid, cells, warnings } = await tiled(memoryScan(newHeader({ name: 'cloud', records, fields }), columns));
  const pointsOf = async (level: number) =>
    (await cells(level, { geometry: true, pointFlags: NO_FLAGS }))
      .filter(({ at, planes }) => planes.pointFlags[at])
      .map(({ at, planes }) => positionAt(planes.geometry, at).map(Math.round));

  expect(new Set((await pointsOf(0)).map(([x, y]) => 400 * y + x)).size).toBe(records);
  expect(pyramid).toMatchObject({ points: records, grid: null, bounds: { min: [0, 0, 0], max: [399, 399, 0] } });
  expect(warnings).toEqual([]);
  const areas = pyramid.extents[0][0].flatMap((extent) => (extent ? sizeOf(extent)[0] * sizeOf(extent)[1] : []));
  expect(areas.reduce((sum, area) => sum + area)).toBeLessThan(1.8 * records);
  // The coarsest level leaves no part of the square bare.
  const squares = (await pointsOf(levelCount(pyramid) - 1)).map(
    ([x, y]) => `${Math.floor(x / 40)} ${Math.floor(y / 40)}`,
  );
  expect(new Set(squares).size).toBe(100);
});

test('a cache that is cut short, altered, of another version or gone is noticed', async () => {
  const { folder, pyramid } = await tiled(smallScan());
  const library = new PyramidLibrary();
  const read = () => library.read(folder, pyramid.stamp, (reader) => reader.record(FIRST, []));
  const [level, index] = [levelFile(FULL_SIZE), 'index'].map((name) => join(folder, name));
  const [levelWas, indexWas] = [readFileSync(level), readFileSync(index, 'utf8')];
  expect(await read()).toMatchObject({ row: 19, column: 89 });

  for (const damaged of [levelWas.map((byte, at) => (at === 9000 ? byte ^ 1 : byte)), levelWas.map(() => 0)]) {
    writeFileSync(level, damaged);
    await expect(read()).rejects.toMatchObject({ kind: 'damaged' });
  }
  truncateSync(level, 100);
  expect(await openPyramid(folder)).toBeNull();
  writeFileSync(level, levelWas);
  for (const text of [indexWas.replace('"width":90', '"width":91'), indexWas.replace(/tiles \d+/, 'tiles 0'), '']) {
    writeFileSync(index, text);
    expect(await openPyramid(folder)).toBeNull();
  }
  rmSync(folder, { recursive: true });
  await expect(read()).rejects.toMatchObject({ kind: 'damaged' });
});

test('a tile is found beyond 4 GiB', () => {
  const { header } = smallScan();
  const store = { folder: tempFolder(), width: 20_000, height: 10_000, header, layout: null, angularSteps: null };
  const tile = { ...FULL_SIZE, x: 78, y: 39 };
  const cells = newCells(tileRectangle(store, tile), header.fields);
  cells.state.fill(POINT);
  (cells.columns.get('intensity') as Float64Array).fill(0.25);
  writeFileSync(join(store.folder, levelFile(FULL_SIZE)), '');
  writeTile(store, tile, cells);
  const last = readCells(store, FULL_SIZE, { x: 19_999, y: 9_999, width: 1, height: 1 }, header.fields);
  expect(levelBytes(store, 0)).toBeGreaterThan(2 ** 32);
  expect([last.columns.get('intensity')![0], last.pixels[0]]).toEqual([0.25, 199_999_999]);
});

describe.skipIf(noScans)('public files', () => {
  const first = async (name: string) => tiled((await openScans(scanPath(name)))[0]);

  test('further returns lie in layers behind the first', async () => {
    const { pyramid } = await first('made/multi_return.e57');
    const points = pyramid.extents.map(([[tile]]) => tile!.points);
    expect(points.length).toBeGreaterThan(1);
    expect(points.reduce((sum, count) => sum + count)).toBe(pyramid.points);
  });

  test('a record has every digit of the file', async () => {
    const [scan] = await openScans(scanPath('made/wide_fields.e57'));
    const [{ reader, pyramid }, source] = await Promise.all([tiled(scan), readColumns(scan)]);
    const wide = scan.header.fields.find(({ storage }) => storage === 'int64')!;
    const record = (await reader.record({ ...FIRST, x: pyramid.width >> 1 }, []))!;
    expect(Array.from(source[wide.name] as BigInt64Array, String)).toContain(
      Object.fromEntries(record.fields)[wide.name],
    );
    expect([...source.cartesianX]).toContain(Number(Object.fromEntries(record.fields).cartesianX));
  });

  test('the room closes its seam and the pump does not, and only the pump is brightened', async () => {
    const [room, pump] = await Promise.all(
      ['made/room_two_stations.e57', 'e57/pumpA_rowcol_no_invalid.e57'].map(first),
    );
    expect(room.pyramid).toMatchObject({ closed: true, brightness: 1, panoramic: true });
    expect(sizeOf(room.pyramid.bounds!).map((length) => length.toFixed(3))).toEqual(['10.000', '8.000', '3.000']);
    expect(pump.pyramid).toMatchObject({ closed: false, panoramic: false });
    expect(pump.pyramid.brightness).toBeGreaterThan(1.5);
  });

  test('a mesh comes with its corners, colours and texture', async () => {
    const { pyramid, planes, reader } = await first('made/wedge_uv_and_colour.ply');
    const { geometry, values } = await planes({ chunk: 0 }, { geometry: true, values: 'color' });
    expect(pyramid.surface!.triangles).toBe(2);
    expect(geometry.uv!.subarray(6)).toEqual(Float32Array.of(0.6, 0.6, 0.9, 0.9, 0.6, 0.9));
    expect([3, 4, 5].map((corner) => positionAt(geometry, corner).join())).toEqual(['0,0,0', '1,1,0', '0,1,0']);
    expect(values.data).toEqual(new Uint8Array(24).fill(255));
    expect(Buffer.from(await reader.texture(0)).equals(readFileSync(scanPath('made/quadrants.png')))).toBe(true);
    await expect(planes({ chunk: 1 }, { geometry: true })).rejects.toMatchObject({ kind: 'usage' });
  });

  test('a TIFF texture comes as a PNG of the same pixels', async () => {
    const folder = tempFolder();
    const original = readFileSync(scanPath('made/quadrants.png'));
    const mesh = readFileSync(scanPath('made/wedge_uv_and_colour.ply'), 'utf8');
    writeFileSync(join(folder, 'quadrants.tif'), await new Transformer(original).tiff());
    writeFileSync(join(folder, 'mesh.ply'), mesh.replace('.png', '.tif'));
    const { reader } = await tiled((await openScans(join(folder, 'mesh.ply')))[0]);
    const sent = new Transformer(await reader.texture(0));
    expect(await sent.metadata()).toMatchObject({ format: 'png' });
    expect(await sent.rawPixels()).toEqual(await new Transformer(original).rawPixels());
  });

  test('every readable file can be shown', { timeout: 120_000 }, async () => {
    for (const name of Object.keys(expected).filter((name) => !/room_.*ptx|bunny(Int|Double)/.test(name))) {
      for (const scan of await openScans(scanPath(name))) {
        const { pyramid, planes } = await tiled(scan);
        const request = { geometry: true, values: 'z', pointFlags: NO_FLAGS } as const;
        const { pointFlags } = await planes({ ...FIRST, level: levelCount(pyramid) - 1 }, request);
        expect(pointFlags.includes(1), name).toBe(pyramid.points > 0);
        expect(JSON.stringify([pyramid.stretches, pyramid.bounds ?? 0]), name).not.toContain('null');
      }
    }
  });
});
