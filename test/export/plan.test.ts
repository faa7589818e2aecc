import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { SourceGuard } from '../../core/base/io/source-guard.ts';
import { structure } from '../../core/scan/metadata.ts';
import type { Scan } from '../../core/scan/scan.ts';
import type { Annotations } from '../../core/export/common/exporter.ts';
import type { ExportOptions } from '../../core/export/common/options.ts';
import { stationOfScan } from '../../core/export/station.ts';
import { writeOutputAs } from '../../core/export/write.ts';
import { forDrawings } from '../../core/project/measuring/drawn.ts';
import { scanfold } from '../support/cli.ts';
import { writeRoom } from '../support/room.ts';
import { openScans, readColumns, tempFolder } from '../support/scans.ts';
import { lacks } from '../support/tools.ts';

/** The middle of the floor of a room of 10 x 8 x 3 m, with a ball in it and a window to the north. */
const ROOM = [558300, 5240800, 70];
const at = (...offset: number[]) => offset.map((value, axis) => value + ROOM[axis]);
const run = (command: string, words: string[], input?: string) =>
  execFileSync(command, words, { input, encoding: 'utf8' });

const NAMES = ['Küche → 東京 (1)', 'Стена %%d \\P ^J', 'שלום'];
const vertices = (...offsets: number[][]) =>
  offsets.map((offset) => ({
    position: at(...offset) as [number, number, number],
    station: 1,
    row: null,
    column: null,
  }));
const SITE: Annotations = {
  name: 'Ελλάδα 구조',
  measurements: forDrawings([
    { id: '1', name: NAMES[0], kind: 'distance', vertices: vertices([-5, -3, 1], [5, -3, 1]) },
    {
      id: '2',
      name: `${NAMES[1]}\n0\nEOF`,
      kind: 'area',
      vertices: vertices([1, 1, 0], [4, 1, 0], [4, 3, 0], [1, 3, 0]),
    },
    { id: '3', name: NAMES[2], kind: 'distance', vertices: vertices([-4, -1, 0], [-4, -1, 3]) },
    { id: '4', name: 'Unseen', kind: 'point', hidden: true, vertices: vertices([0, 0, 0]) },
  ]),
};

let room: string;
beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'scanfold-test-'));
  room = await writeRoom(folder);
  return () => rmSync(folder, { recursive: true });
});

async function write(
  kind: 'plan' | 'ortho',
  options: Partial<ExportOptions>,
  source: string | Scan[] = room,
  folder = tempFolder(),
) {
  const stations = (typeof source === 'string' ? await openScans(source) : source).map((scan) => ({
    ...stationOfScan(scan),
    annotations: SITE,
  }));
  const [path, notes] = [join(folder, `out.${options.format ?? 'png'}`), [] as string[]];
  const rules = { sources: new SourceGuard([]), mayReplace: () => false };
  await withJob({ inline: true, onWarning: (note) => notes.push(note) }, (job) =>
    writeOutputAs(path, stations, { kind, options }, rules, job),
  );
  return { path, notes };
}

/** As GDAL reads them. */
function entitiesOf(path: string, layer: string) {
  const { features } = JSON.parse(run('ogr2ogr', ['-f', 'GeoJSON', '/vsistdout/', path, '-where', `Layer='${layer}'`]));
  const all = features as { properties: { Text?: string }; geometry: { type: string; coordinates: number[][] } }[];
  return {
    texts: all.flatMap(({ properties }) => properties.Text ?? []),
    lines: all.flatMap(({ geometry }) => (geometry.type === 'LineString' ? [geometry.coordinates] : [])),
  };
}

const inRoom = (lines: number[][][]) =>
  lines.map((line) => line.map((point) => point.map((value, axis) => value - ROOM[axis])));
const near = (point: number[], digits = 2) => point.map((value) => expect.closeTo(value, digits));
const lengthOf = (lines: number[][][]) =>
  lines
    .flatMap((line) =>
      line.slice(1).map((point, n) => Math.hypot(...point.map((value, axis) => value - line[n][axis]))),
    )
    .reduce((a, b) => a + b);

/** Each band's value at places in the image's own coordinates. */
const valuesAt = (path: string, places: number[][]) =>
  run('gdallocationinfo', ['-valonly', '-geoloc', path], places.map(([x, y]) => `${x} ${y}\n`).join(''))
    .trim()
    .split('\n')
    .map(Number);

const infoOf = (path: string) => JSON.parse(run('gdalinfo', ['-json', '-stats', path]));

function writeText(name: string, lines: string[]) {
  const path = join(tempFolder(), name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

const plyHeader = (count: number, ...more: string[]) => [
  ...['ply', 'format ascii 1.0', `element vertex ${count}`],
  ...[...'xyz'].map((axis) => `property double ${axis}`),
  ...more,
  'end_header',
];

/** Two rooms of 4 x 3 x 2.5 m side by side, with points all over them: no one place sees both. */
function mergedCloud() {
  const points: number[][] = [];
  const steps = (length: number) => Array.from({ length: Math.round(length / 0.05) }, (_, n) => 0.05 * n + 0.025);
  for (const west of [0, 5]) {
    for (const x of steps(4)) for (const y of steps(3)) points.push([west + x, y, 0]);
    for (const z of steps(2.5)) {
      for (const x of steps(4)) points.push([west + x, 0, z], [west + x, 3, z]);
      for (const y of steps(3)) points.push([west, y, z], [west + 4, y, z]);
    }
  }
  return writeText('merged.ply', [...plyHeader(points.length), ...points.map((point) => at(...point).join(' '))]);
}

describe.skipIf(lacks('ogr2ogr'))('a section', () => {
  it('merges two stations into lines with square corners, 1.2 m above the floor', async () => {
    const { path, notes } = await write('plan', { format: 'dxf' });
    expect(notes).toContainEqual(expect.stringContaining('at a height of 71.2 m, 1.2 m above the floor'));
    // The window and the ball's shadow part the walls.
    const [west, east, ball, ...others] = inRoom(entitiesOf(path, 'Section').lines).sort(
      (a, b) => lengthOf([b]) - lengthOf([a]),
    );
    expect([west.length, east.length, others]).toEqual([5, 3, []]);
    expect([...west, ...east]).toEqual(
      expect.arrayContaining([near([-5, -4, 1.2]), near([-5, 4, 1.2]), near([5, 4, 1.2])]),
    );
    for (const [x, y] of ball) expect(Math.abs(Math.hypot(x - 2.5, y + 1.5) - 0.566)).toBeLessThan(0.035);

    expect(entitiesOf(path, 'Stations').texts).toEqual(['Station 1', 'Station 2']);
    const { texts, lines } = entitiesOf(path, 'Measurements');
    expect(texts).toEqual(['10.000 m', NAMES[0], '6.000 m²', `${NAMES[1]} 0 EOF`, '3.000 m (vertical)', NAMES[2]]);
    expect(inRoom(lines)[0]).toEqual([near([-5, -3, 1.2]), near([5, -3, 1.2])]);
  });

  it('stands upright in project coordinates when it is vertical, also at an angle', async () => {
    const { path } = await write('plan', { format: 'dxf', view: 'front', heading: 30, through: at(0, 0, 0) });
    const points = inRoom(entitiesOf(path, 'Section').lines).flat();
    const y = 5 * Math.tan(Math.PI / 6);
    expect(points).toEqual(
      expect.arrayContaining(
        [
          [5, y, 0],
          [5, y, 3],
          [-5, -y, 0],
          [-5, -y, 3],
        ].map((point) => near(point, 1)),
      ),
    );
    for (const point of points) expect(point[1]).toBeCloseTo((point[0] * y) / 5, 3);
  });

  it('is cut off at a crop, which also frames the PNG, and is not torn by thinning', async () => {
    const crop = [...at(3, -5, 0), ...at(6, 1, 3)];
    const lines = inRoom(
      entitiesOf((await write('plan', { format: 'dxf', crop, height: 72.5, spacing: 0.2 })).path, 'Section').lines,
    );
    expect(lines).toEqual([[near([3, -4, 2.5], 1), near([5, -4, 2.5]), near([5, 1, 2.5], 1)]]);
    const { path } = await write('plan', { crop, height: 72.5, pixelSize: 0.01 });
    expect(infoOf(path)).toMatchObject({
      size: [300, expect.any(Number)],
      geoTransform: near([ROOM[0] + 3, 0.01, 0, ROOM[1] + 1, 0, -0.01], 6),
    });
    const wall = Array.from({ length: 480 }, (_, n) => at(5.001, 0.9 - n / 100));
    expect(valuesAt(path, wall).filter((grey) => grey > 30)).toEqual([]);
    expect(valuesAt(path, [at(4.95, 0), at(5.05, 0)])).toEqual([255, 255]);
  });

  it('gives a station without a grid one, and draws a merged cloud from its points', async () => {
    const [x, y, z] = Object.values(await readColumns((await openScans(room))[0])) as Int32Array[];
    const points = [...x.keys()].flatMap((n) =>
      x[n] || y[n] || z[n] ? `${x[n] / 1e6} ${y[n] / 1e6} ${z[n] / 1e6}` : [],
    );
    const bare = await write(
      'plan',
      { format: 'dxf', height: 1 },
      writeText('bare.ply', [...plyHeader(points.length), ...points]),
    );
    expect(bare.notes).toContainEqual(expect.stringContaining('a grid of 360 x'));
    expect(entitiesOf(bare.path, 'Section').lines.map((line) => [line.length, lengthOf([line])])).toEqual([
      [5, expect.closeTo(36, 1)],
    ]);

    const merged = await write('plan', { format: 'dxf' }, mergedCloud());
    expect(merged.notes).toEqual([expect.stringContaining('drawn from its points'), expect.stringContaining('71.2 m')]);
    expect(entitiesOf(merged.path, 'Section').lines.map((line) => [line.length, lengthOf([line])])).toEqual(
      Array(2).fill([5, expect.closeTo(14, 1)]),
    );
  });

  it("cuts a mesh file's own faces", async () => {
    const header = plyHeader(4, 'element face 4', 'property list uchar int vertex_indices');
    const mesh = writeText('mesh.ply', [
      ...header,
      '0 0 0',
      '4 0 0',
      '0 4 0',
      '0 0 4',
      '3 0 2 1',
      '3 0 1 3',
      '3 1 2 3',
      '3 2 0 3',
    ]);
    const { lines } = entitiesOf(
      (await write('plan', { format: 'dxf', height: 1, tolerance: 10 }, mesh)).path,
      'Section',
    );
    expect(lengthOf(lines)).toBeCloseTo(6 + 3 * Math.SQRT2, 1);
  });
});

it.skipIf(lacks('pdftotext'))('a sheet is true to its round scale, and keeps names in any script as text', async () => {
  const { path } = await write('plan', { format: 'pdf', height: 72.5 });
  const text = run('pdftotext', [path, '-']).replace(/[\u202a-\u202e]/g, '');
  const words = [
    'Ελλάδα',
    '구조',
    'Küche',
    '東京',
    NAMES[1],
    NAMES[2],
    'Station 2',
    '10.000 m',
    '6.000 m²',
    'Scale 1:50 on A3',
  ];
  expect(words.filter((word) => !text.includes(word))).toEqual([]);
  expect(text).not.toContain('Unseen');
  // At 4 pixels a millimetre, a row through the room meets the frame, the two walls, and the frame.
  const row = execFileSync('pdftoppm', ['-gray', '-r', '101.6', '-y', '470', '-H', '1', path]).subarray(-1680);
  const inked = [...row].flatMap((grey, x) => (grey < 128 && row[x - 1] >= 128 && x > 100 && x < 1600 ? x / 4 : []));
  expect(Number(inked.at(-1)) - inked[0]).toBeCloseTo(200, 0);
});

describe.skipIf(lacks('gdalinfo'))('an orthophoto', () => {
  it('shows the floor and the ball without the ceiling, and has no holes between the points', async () => {
    const { path } = await write('ortho', { pixelSize: 0.02 });
    const [floor, ball] = [at(-3.75, -2.75), at(2.2, -1.3)].map((place) => valuesAt(path, [place]));
    expect(floor).toEqual([...near([65, 65, 65], -1.2), 255]);
    expect(ball).toEqual([...near([213, 111, 203], -1.6), 255]);
    const depth = await write('ortho', {
      format: 'tif',
      attribute: ['depth'],
      pixelSize: 0.01,
      crop: [...at(-4, -3, -1), ...at(0.5, 3, 2)],
    });
    const { size, geoTransform, bands } = infoOf(depth.path);
    expect([size, geoTransform]).toEqual([[450, 600], near([ROOM[0] - 4, 0.01, 0, ROOM[1] + 3, 0, -0.01], 6)]);
    expect([bands[0].minimum, bands[0].maximum, bands[0].metadata[''].STATISTICS_VALID_PERCENT]).toEqual([
      70,
      70,
      '100',
    ]);
  });

  it('is placed right when it is turned, as a GeoTIFF and by a world file', async () => {
    const { path } = await write('ortho', { format: 'tif', attribute: ['depth'], heading: 30, pixelSize: 0.02 });
    expect(valuesAt(path, [at(2.2, -1.3), at(-2.2, 1.3)])).toEqual(near([71 + Math.sqrt(0.36 - 0.13), 70], 1));
    const png = await write('ortho', { heading: 30, pixelSize: 0.02 });
    expect(infoOf(png.path).geoTransform).toEqual(near(infoOf(path).geoTransform, 5));
  });

  it('shows a facade the right way round, with its window open and its depth behind the box', async () => {
    const options = { view: 'front', format: 'tif', pixelSize: 0.02, crop: [...at(-5, 3, 0), ...at(5, 5, 3)] } as const;
    const [window, wall] = [
      [ROOM[0] - 2, 71.7],
      [ROOM[0] + 2.25, 71.75],
    ];
    const colors = valuesAt((await write('ortho', { ...options, crop: [...options.crop] })).path, [window, wall]);
    expect(colors).toEqual([0, 0, 0, 0, ...near([37, 185, 55], -1.6), 255]);
    const depth = await write('ortho', { ...options, crop: [...options.crop], attribute: ['depth'] });
    expect(valuesAt(depth.path, [window, wall])).toEqual([NaN, expect.closeTo(1, 4)]);
  });

  it('fills the floor of a merged cloud from its points', async () => {
    const { path } = await write(
      'ortho',
      { format: 'tif', pixelSize: 0.01, crop: [...at(0.5, 0.5, -1), ...at(3.5, 2.5, 1)] },
      mergedCloud(),
    );
    expect(infoOf(path).bands[0]).toMatchObject({
      minimum: 70,
      maximum: 70,
      metadata: { '': { STATISTICS_VALID_PERCENT: '100' } },
    });
  });

  it.each([
    ['EPSG:32633', 'WGS 84 / UTM zone 33N'],
    [
      'PROJCS["Works",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["central_meridian",14],UNIT["metre",1]]',
      'Works',
    ],
  ])('names the coordinate system of the scans: %#', async (value, name) => {
    const [scan] = await openScans(room);
    const fileMetadata = structure([['coordinateMetadata', { type: 'string', value }]]);
    const { path } = await write('ortho', { format: 'tif', pixelSize: 0.2 }, [
      { ...scan, header: { ...scan.header, fileMetadata } },
    ]);
    expect(infoOf(path).coordinateSystem.wkt).toContain(`PROJCRS["${name}"`);
  });
});

it('what cannot be drawn is refused with the reason, and leaves nothing', async () => {
  const folder = tempFolder();
  const refusals: [Parameters<typeof write>[0], Partial<ExportOptions>, string][] = [
    ['plan', { height: 2 }, 'meets nothing at a height of 2 m; the points lie from about 70.0 m to 73.0 m'],
    ['plan', { pixelSize: 1e-4 }, 'the limit is 32768 a side'],
    ['plan', { format: 'pdf', scale: 20 }, 'does not fit on A3'],
    ['plan', { view: 'left', height: 71 }, '--height is for --view top'],
    ['ortho', { pixelSize: 1e-5 }, 'the limit is 32768 a side'],
    ['ortho', { crop: [0, 0, 0, 1, 1, 1] }, 'no surface to be seen inside the crop'],
    ['ortho', { attribute: ['range'] }, 'must be one of color, intensity, depth'],
  ];
  for (const [kind, options, reason] of refusals)
    await expect(write(kind, options, room, folder)).rejects.toThrow(reason);
  expect(readdirSync(folder)).toEqual([]);
});

it('the built command writes every format, once for all the stations', () => {
  const out = tempFolder();
  for (const words of ['plan --format pdf', 'plan --format dxf', 'ortho --attribute color,depth'])
    expect(scanfold(['export', room, '--out', out, '--to', ...words.split(' ')]).status).toBe(0);
  expect(readdirSync(out)).toEqual([
    'room.dxf',
    'room.pdf',
    'room_color.pgw',
    'room_color.png',
    'room_depth.pgw',
    'room_depth.png',
  ]);
});
