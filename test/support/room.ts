// A ray-cast room of 10 x 8 x 3 m at UTM coordinates, whose every point and colour can be worked out by hand.
import { join } from 'node:path';
import { withJob } from '../../core/base/jobs/job.ts';
import { newColumn } from '../../core/scan/field.ts';
import { memoryBlob, memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { structure, type MetadataNode } from '../../core/scan/metadata.ts';
import type { Vector } from '../../core/scan/pose.ts';
import { encodePng } from '../../core/formats/images/png-writer.ts';
import { DEFAULT_OPTIONS } from '../../core/export/common/options.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { roleField } from './grids.ts';

const DEGREE = Math.PI / 180;
/** The middle of the floor. */
const SITE = [558300, 5240800, 70];
const BALL = { centre: [2.5, -1.5, 1], radius: 0.6, colour: [230, 120, 220] };

export const WALLS = {
  east: { axis: 0, at: 5, colour: [220, 40, 40] },
  west: { axis: 0, at: -5, colour: [40, 60, 220] },
  north: { axis: 1, at: 4, colour: [40, 200, 60] },
  south: { axis: 1, at: -4, colour: [220, 210, 40] },
  floor: { axis: 2, at: 0, colour: [70, 70, 70] },
  ceiling: { axis: 2, at: 3, colour: [245, 245, 245] },
};

const dot = (a: number[], b: number[]) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);

const toward = (azimuth: number, elevation: number) => [
  Math.cos(azimuth * DEGREE) * Math.cos(elevation * DEGREE),
  Math.sin(azimuth * DEGREE) * Math.cos(elevation * DEGREE),
  Math.sin(elevation * DEGREE),
];

/** What a ray meets, or null where it leaves through the window in the north wall. */
function cast(from: number[], ray: number[]) {
  const hits = Object.values(WALLS).map(({ axis, at, colour }) => ({ range: (at - from[axis]) / ray[axis], colour }));
  const toBall = BALL.centre.map((value, axis) => value - from[axis]);
  const along = dot(toBall, ray);
  hits.push({ range: along - Math.sqrt(along ** 2 - dot(toBall, toBall) + BALL.radius ** 2), colour: BALL.colour });
  const [hit] = hits.filter(({ range }) => range > 0).sort((a, b) => a.range - b.range);
  const point = from.map((value, axis) => value + hit.range * ray[axis]);
  const inWindow = hit.colour === WALLS.north.colour && Math.abs(point[0] + 2) < 1 && Math.abs(point[2] - 1.7) < 0.7;
  return inWindow ? null : { ...hit, point };
}

function node(value: unknown): MetadataNode {
  if (typeof value === 'number') return { type: 'float', value };
  if (typeof value === 'bigint') return { type: 'integer', value };
  if (typeof value === 'string') return { type: 'string', value };
  if (value instanceof Uint8Array) return { type: 'blob', blob: memoryBlob(value) };
  return tree(value as object);
}

const tree = (members: object) => structure(Object.entries(members).map(([name, value]) => [name, node(value)]));

function poseAt(from: number[], yaw: number) {
  const [w, z] = [Math.cos((yaw * DEGREE) / 2), Math.sin((yaw * DEGREE) / 2)];
  return {
    rotation: [w, 0, 0, z] as [number, number, number, number],
    translation: from.map((value, axis) => value + SITE[axis]) as Vector,
  };
}

/** A full sphere, turned against its scan. It shows plain walls, where the points are chequered. */
function photoFrom(from: number[], height: number) {
  const [width, step, yaw] = [2 * height, 180 / height, 25];
  const pixels = new Uint8Array(3 * width * height);
  for (let at = 0; at < width * height; at++) {
    const ray = toward(yaw + 180 - ((at % width) + 0.5) * step, 90 - (Math.floor(at / width) + 0.5) * step);
    pixels.set(cast(from, ray)?.colour ?? [200, 225, 255], 3 * at);
  }
  const { rotation, translation } = poseAt(from, yaw);
  const named = (names: string, values: number[]) => Object.fromEntries(values.map((value, at) => [names[at], value]));
  const metadata = tree({
    guid: 'room-photo',
    name: 'All around',
    pose: { rotation: named('wxyz', rotation), translation: named('xyz', translation) },
    sphericalRepresentation: {
      pngImage: encodePng({ width, height, channels: 3, depth: 8 }, pixels),
      imageWidth: BigInt(width),
      imageHeight: BigInt(height),
      pixelWidth: step * DEGREE,
      pixelHeight: step * DEGREE,
    },
  });
  return { metadata };
}

/** The first station turns clockwise with rising rows, and has a photo. The second's grid runs the other way. */
function station(number: 1 | 2, step: number) {
  const [from, yaw, sense] = number === 1 ? [[0, 0, 1.5], 0, 1] : [[-2, 1, 1.4], 40, -1];
  const grid = { columns: 360 / step, rows: 150 / step, firstColumn: 0, firstRow: 0 };
  const records = grid.columns * grid.rows;
  const fields = [
    ...(['x', 'y', 'z'] as const).map((role) => ({ ...roleField(role, 'int32'), scale: 1e-6, offset: 0 })),
    roleField('intensity', 'float32'),
    ...(['red', 'green', 'blue'] as const).map((role) => roleField(role, 'uint8')),
    ...(['row', 'column'] as const).map((role) => roleField(role, 'uint16')),
    { ...roleField('invalid', 'uint8'), minimum: 0, maximum: 2 },
  ];
  const columns = fields.map(({ storage }) => newColumn(storage, records));
  for (let record = 0; record < records; record++) {
    const [column, row] = [Math.floor(record / grid.rows), record % grid.rows];
    const [azimuth, elevation] = [sense * (180 - (column + 0.5) * step), 15 + sense * ((row + 0.5) * step - 75)];
    const hit = cast(from, toward(azimuth + yaw, elevation));
    const square = hit?.point.reduce((sum, value) => sum + Math.floor(2 * value + 0.001), 0) ?? 0;
    const values = [
      ...toward(azimuth, elevation).map((value) => Math.round(1e6 * value * (hit?.range ?? 0))),
      hit ? 1 / (1 + hit.range) : 0,
      ...(hit?.colour ?? [0, 0, 0]).map((level) => (square % 2 ? 0.85 * level : level)),
      ...[row, column, hit ? 0 : 2],
    ];
    values.forEach((value, at) => (columns[at][record] = value));
  }
  const name = `Station ${number}`;
  const header = newHeader({
    ...{ name, records, fields, grid, pose: poseAt(from, yaw), metadata: tree({ guid: `room-${number}`, name }) },
    photos: number === 1 ? [photoFrom(from, 360 / step)] : [],
  });
  return memoryScan(header, columns);
}

/** Writes `room.e57` with two stations, whose cells are `step` degrees wide. */
export async function writeRoom(folder: string, step = 1) {
  const [scans, options] = [[station(1, step), station(2, step)], { ...DEFAULT_OPTIONS, format: 'e57' }];
  await withJob({ inline: true }, (job) => exportE57(scans, { folder, stem: 'room' }, options, job));
  return join(folder, 'room.e57');
}
