// The three files of COLMAP's text model. Its identifiers count from 1.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withSink } from '../../base/io/sink.ts';
import type { Job } from '../../base/jobs/job.ts';
import { multiply, rotationOf, subtract, type Matrix, type Vector } from '../../scan/pose.ts';
import { SPACE } from '../../scan/text/characters.ts';
import { TextWriter } from '../../scan/text/writer.ts';
import { reachOf } from '../surround/pure/depth.ts';
import type { Cloud } from './cloud.ts';
import { FACES, pierce } from './cube.ts';

/** A station whose faces are written. */
export interface Cube {
  /** As the cloud knows it. */
  index: number;
  name: string;
  position: Vector;
  toStored: Matrix;
  size: number;
  /** One a face. */
  images: string[];
  /** The scratch file that holds the codes of its `Depth`. */
  depthPath: string;
}

/** A point is looked for from its own station, and from those nearest to that. */
const MAX_TRACK = 4;
/** A point is hidden if a station's depth is less than this share of its distance. */
const IN_SIGHT = 0.03;
/** Metres. A camera cannot see its own centre. */
const NEAREST = 0.01;
const LINES_AT_ONCE = 1 << 14;

interface Observing {
  cube: Cube;
  points: Cloud['points'];
  count: number;
  /** For each station, whether to look for its points. */
  sought: boolean[];
}

const rayTo = ({ x, y, z }: Cloud['points'], i: number, { position }: Cube): Vector =>
  subtract([x[i], y[i], z[i]], position);

/** For each face, the points that it shows. */
export async function observe({ cube, points, count, sought }: Observing): Promise<Uint32Array[]> {
  const { buffer, byteOffset, length } = await readFile(cube.depthPath);
  const depth = { width: Math.sqrt(length), codes: new Uint16Array(buffer, byteOffset, length / 2) };
  const faces = new Int8Array(count).fill(-1);
  const counts = FACES.map(() => 0);
  for (let i = 0; i < count; i++) {
    if (!sought[points.stations[i]]) continue;
    const ray = rayTo(points, i, cube);
    const isShown = Math.abs(reachOf(depth, cube.toStored, ray) - 1) < IN_SIGHT && Math.hypot(...ray) > NEAREST;
    if (isShown) counts[(faces[i] = pierce(ray, cube.size).face)]++;
  }
  const seen = counts.map((length) => new Uint32Array(length));
  for (let i = count - 1; i >= 0; i--) if (faces[i] >= 0) seen[faces[i]][--counts[faces[i]]] = i;
  return seen;
}

/** A space, and then the value in steps of one over `steps`. */
function writeNext(text: TextWriter, value: number, steps = 1): void {
  text.byte(SPACE);
  text.number(Math.round(value * steps) / steps + 0);
}

/** Where an image shows its points. */
function placesOf(seen: Uint32Array, cube: Cube, { points }: Cloud): Uint8Array {
  const text = new TextWriter(24 * seen.length);
  for (const i of seen) {
    const { x, y } = pierce(rayTo(points, i, cube), cube.size);
    writeNext(text, x, 100);
    writeNext(text, y, 100);
    writeNext(text, i + 1);
  }
  return text.bytes().subarray(1);
}

/** For each point, `MAX_TRACK` pairs of an image and a place in that image's line. An image of 0 ends them. */
type Tracks = Uint32Array;

interface Listing {
  points: Cloud['points'];
  tracks: Tracks;
  offset: Vector;
  first: number;
  end: number;
}

export function pointLines({ points: { x, y, z, colors }, tracks, offset, first, end }: Listing): Uint8Array {
  const text = new TextWriter(96 * (end - first));
  for (let i = first; i < end; i++) {
    const start = 2 * MAX_TRACK * i;
    if (tracks[start] === 0) continue;
    text.number(i + 1);
    for (const value of subtract([x[i], y[i], z[i]], offset)) writeNext(text, value, 10_000);
    for (let shift = 0; shift < 24; shift += 8) writeNext(text, (colors[i] >> shift) & 255);
    // The error is none, as each place in an image is the point's own projection.
    writeNext(text, 0);
    for (let at = start; at < start + 2 * MAX_TRACK && tracks[at] > 0; at += 2) {
      writeNext(text, tracks[at]);
      writeNext(text, tracks[at + 1]);
    }
    text.ascii('\n');
  }
  return text.bytes();
}

function observings(cubes: Cube[], { points, count }: Cloud): Observing[] {
  const requests = cubes.map((cube): Observing => ({ cube, points, count, sought: [] }));
  for (const own of cubes) {
    const away = ({ cube }: Observing): number =>
      cube === own ? -1 : Math.hypot(...subtract(cube.position, own.position));
    for (const { sought } of [...requests].sort((a, b) => away(a) - away(b)).slice(0, MAX_TRACK))
      sought[own.index] = true;
  }
  return requests;
}

/** `offset` is taken from every coordinate. */
export async function writeModel(folder: string, cubes: Cube[], cloud: Cloud, offset: Vector, job: Job): Promise<void> {
  const sizes = [...new Set(cubes.map(({ size }) => size))];
  const cameras = sizes.map((size, at) => `${at + 1} PINHOLE ${size} ${size}${` ${size / 2}`.repeat(4)}\n`);
  await withSink(join(folder, 'cameras.txt'), (sink) =>
    sink.write(`# CAMERA_ID MODEL WIDTH HEIGHT FX FY CX CY\n${cameras.join('')}`),
  );

  const moved = `# Metres. Add ${offset.join(' ')} to a position for the project's coordinates.\n`;
  const tracks: Tracks = new Uint32Array(new SharedArrayBuffer(8 * MAX_TRACK * cloud.count));
  await withSink(join(folder, 'images.txt'), async (sink) => {
    await sink.write(`${moved}# IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME, and then a line of X Y POINT3D_ID ...\n`);
    let image = 0;
    for await (const faces of job
      .phase('Matching', 0, 0.6)
      .map('colmap.observe', observings(cubes, cloud), (8 << 20) + 8 * cloud.count)) {
      const cube = cubes[image / FACES.length];
      const { position, size, images } = cube;
      for (const [face, seen] of faces.entries()) {
        const matrix = FACES[face].toCamera;
        const translation = multiply(matrix, subtract(offset, position));
        const pose = [...rotationOf({ matrix, translation }), ...translation.map((value) => value.toFixed(6))];
        await sink.write(`${[++image, ...pose, sizes.indexOf(size) + 1, images[face]].join(' ')}\n`);
        await sink.write(placesOf(seen, cube, cloud));
        await sink.write('\n');
        seen.forEach((point, place) => {
          let at = 2 * MAX_TRACK * point;
          while (tracks[at] > 0) at += 2;
          tracks[at] = image;
          tracks[at + 1] = place;
        });
      }
    }
  });

  const { points, count } = cloud;
  const listings = Array.from({ length: Math.ceil(count / LINES_AT_ONCE) }, (_, n) => {
    return { points, tracks, offset, first: n * LINES_AT_ONCE, end: Math.min(count, (n + 1) * LINES_AT_ONCE) };
  });
  await withSink(join(folder, 'points3D.txt'), async (sink) => {
    await sink.write(`${moved}# POINT3D_ID X Y Z R G B ERROR, and then IMAGE_ID POINT2D_IDX ...\n`);
    for await (const lines of job.phase('Writing', 0.6, 1).map('colmap.pointLines', listings)) await sink.write(lines);
  });
}
