import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { beforeAll, describe, expect, it } from 'vitest';
import { pointsOf } from '../../core/scan/points.ts';
import { add, applyPose, type Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';
import type { ExportOptions } from '../../core/export/common/options.ts';
import { resultsOf } from '../../core/project/measuring/results.ts';
import { summaryOf } from '../../core/project/measuring/units.ts';
import * as library from '../../core/index.ts';
import { scanfold } from '../support/cli.ts';
import { noScans, openScans, readColumns, scanPath, tempFolder } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

/** The middle of the room's floor. */
const ROOM: Vector = [558300, 5240800, 70];
const SLICE = { bottom: 70.5, top: 71.5, pixelSize: 0.07 };

describe.skipIf(noScans)('in the room', () => {
  let stations: Scan[];
  beforeAll(async () => void (stations = await openScans(scanPath('made/room_two_stations.e57'))));

  async function plan(options: Partial<ExportOptions>, folder = tempFolder(), overwrite = false) {
    const request = { to: 'plan', out: folder, pattern: 'plan', overwrite, ...options } as const;
    const files = (await library.exportScans(await library.openScans(scanPath('made/room_two_stations.e57')), request))
      .sort()
      .reverse();
    const { width, height } = await new Transformer(readFileSync(files[0])).metadata();
    return { files, width, height };
  }

  async function worldPoints(scan: Scan) {
    const { fields, records, pose } = scan.header;
    const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(await readColumns(scan))) });
    return [...valid].flatMap((is, at) => (is ? [applyPose(pose, [x[at], y[at], z[at]])] : []));
  }

  it('wall to wall measures 10 m and 8 m within a millimetre', async () => {
    const points = await worldPoints(stations[0]);
    const snap = (offset: Vector) => {
      const [x, y, z] = add(ROOM, offset);
      const away = (point: Vector) => Math.hypot(point[0] - x, point[1] - y, point[2] - z);
      const position = points.reduce((best, point) => (away(point) < away(best) ? point : best));
      return { position, station: 1, row: null, column: null };
    };
    const along = { kind: 'distance' as const, vertices: [snap([-5, 0, 1.5]), snap([5, 0, 1.5])] };
    const across = { kind: 'distance' as const, vertices: [snap([0, -4, 2.6]), snap([0, 4, 2.6])] };
    expect(resultsOf(along).length).toBeCloseTo(10, 3);
    expect(resultsOf(across).length).toBeCloseTo(8, 3);
    expect([summaryOf(along, 'm'), summaryOf(across, 'm')]).toEqual(['10.000 m', '8.000 m']);
  });

  it('a plan inks just the pixels that the world file puts under the points of the slice', async () => {
    const { files, width, height } = await plan(SLICE);
    const [dx, skewX, skewY, dy, left, top] = readFileSync(files[1], 'utf8').split('\n').map(Number);
    expect([dx, skewX, skewY, dy]).toEqual([0.07, 0, 0, -0.07]);
    const inSlice = (await Promise.all(stations.map(worldPoints))).flat().filter(([, , z]) => z >= 70.5 && z <= 71.5);
    const under = new Set(inSlice.map(([x, y]) => Math.round((y - top) / dy) * width + Math.round((x - left) / dx)));
    const greys = await new Transformer(readFileSync(files[0])).rawPixels();
    expect(greys.length).toBe(width * height);
    expect([...greys].flatMap((grey, at) => (grey < 255 ? at : []))).toEqual([...under].sort((a, b) => a - b));
  });

  it.skipIf(lacks('gdallocationinfo'))('GDAL finds black walls and a grey floor where they are', async () => {
    const { files } = await plan({ bottom: 69.9, top: 71, pixelSize: 0.3 });
    const places = [
      [5, 1],
      [-5, 3],
      [1, -4],
      [-4, 4],
      [1.5, 1.5],
      [5.6, 0],
    ];
    const input = places.map(([x, y]) => `${ROOM[0] + x} ${ROOM[1] + y}\n`).join('');
    const greys = execFileSync('gdallocationinfo', ['-valonly', '-geoloc', files[0]], { input, encoding: 'utf8' });
    expect(greys.trim().split('\n').map(Number)).toEqual([0, 0, 0, 0, expect.closeTo(149, -1), 255]);
  });

  it('a clipping box bounds the points and frames the plan', async () => {
    const box = { min: add(ROOM, [1.505, -2.495, 0.9]), max: add(ROOM, [3.495, -0.505, 1.1]) };
    const { files, width, height } = await plan({
      bottom: 0,
      top: 100,
      pixelSize: 0.01,
      crop: [...box.min, ...box.max],
    });
    expect([width, height]).toEqual([200, 200]);
    expect(readFileSync(files[1], 'utf8')).toBe('0.01\n0\n0\n-0.01\n558301.505\n5240799.495\n');
    const greys = await new Transformer(readFileSync(files[0])).rawPixels();
    const radii = [...greys].flatMap((grey, at) =>
      grey < 255 ? Math.hypot((at % 200) - 99.5, Math.floor(at / 200) - 99.5) : [],
    );
    expect(radii.length).toBeGreaterThan(30);
    expect(radii.filter((radius) => Math.abs(radius - 59.6) > 1.3)).toEqual([]);
  });

  it('the command draws one plan for all stations, and says which slice it chose', () => {
    const out = tempFolder();
    const { status, stderr } = scanfold([
      'export',
      scanPath('made/room_two_stations.e57'),
      '--to',
      'plan',
      '--out',
      out,
    ]);
    expect([status, readdirSync(out)]).toEqual([0, ['room_two_stations.pgw', 'room_two_stations.png']]);
    expect(stderr).toContain('the slice runs from 71.2 m up to 71.8 m');
  });

  it('a plan that is refused leaves nothing, and replaces nothing unless asked', async () => {
    const folder = tempFolder();
    await expect(plan({ ...SLICE, pixelSize: 1e-4 }, folder)).rejects.toMatchObject({ kind: 'limit' });
    await expect(plan({ ...SLICE, pixelSize: 1e-6 }, folder)).rejects.toMatchObject({ kind: 'limit' });
    await expect(plan({ ...SLICE, pixelSize: 0 }, folder)).rejects.toMatchObject({ kind: 'usage' });
    await expect(plan({ ...SLICE, bottom: 1, top: 2 }, folder)).rejects.toThrow(
      'no point between the heights 1 m and 2 m',
    );
    expect(readdirSync(folder)).toEqual([]);
    await plan(SLICE, folder);
    await expect(plan(SLICE, folder)).rejects.toThrow(/already exists/);
    await plan({ ...SLICE, pixelSize: 0.5 }, folder, true);
    expect(readdirSync(folder)).toEqual(['plan.pgw', 'plan.png']);
    expect(readFileSync(join(folder, 'plan.pgw'), 'utf8')).toMatch(/^0.5\n/);
  });
});
