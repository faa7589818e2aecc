import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Quaternion, Vector3 } from 'three';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { exportColmap } from '../../../core/export/colmap/export.ts';
import { findScanPaths } from '../../../core/formats/find.ts';
import type { Matrix, Vector } from '../../../core/scan/pose.ts';
import { withPose } from '../../../core/scan/with-pose.ts';
import { noSites, sitePath } from '../../support/paths.ts';
import { WALLS } from '../../support/room.ts';
import { openScans, runExporter, tempFolder } from '../../support/scans.ts';
import { lacks } from '../../support/tools.ts';
import { decodeImage } from '../panorama/support.ts';
import { roomScans, SITE, STATIONS, wallColored } from './support.ts';

const rowsOf = (path: string) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .slice(0, -1)
    .filter((line) => !line.startsWith('#'))
    .map((line) => line.split(' '));

/** The model as COLMAP reads it and writes it again. It finds each point's error in pixels itself, and keeps them all. */
function throughColmap(root: string) {
  const [binary, text] = ['binary', 'text'].map((name) => join(tempFolder(), name));
  for (const folder of [binary, text]) mkdirSync(folder);
  const colmap = (words: string, from: string, to: string) =>
    execFileSync('colmap', [...words.split(' '), '--input_path', from, '--output_path', to], { stdio: 'pipe' });
  colmap('model_converter --output_type TXT', join(root, 'sparse/0'), text);
  colmap('point_filtering --min_track_len 2 --max_reproj_error 0.1 --min_tri_angle 0', join(root, 'sparse/0'), binary);
  const { stdout, stderr } = spawnSync('colmap', ['model_analyzer', '--path', binary], { encoding: 'utf8' });

  const cameras = new Map(rowsOf(join(text, 'cameras.txt')).map(([id, ...rest]) => [id, rest]));
  const heads = rowsOf(join(text, 'images.txt')).filter((_, at) => at % 2 === 0);
  const images = new Map(
    heads.map((words) => {
      const [id, w, x, y, z, ...shift] = words.slice(0, 8).map(Number);
      const [turn, move] = [new Quaternion(x, y, z, w), new Vector3(...shift)];
      const [fx, fy, cx, cy] = cameras.get(words[8])!.slice(3).map(Number);
      const picture = decodeImage(join(root, 'images', words[9]));
      const colorAt = (position: number[]) => {
        const seen = new Vector3(...position).applyQuaternion(turn).add(move);
        return picture.at(Math.floor(cx + (fx * seen.x) / seen.z), Math.floor(cy + (fy * seen.y) / seen.z));
      };
      return [
        id,
        { name: words[9], centre: move.clone().negate().applyQuaternion(turn.clone().invert()).toArray(), colorAt },
      ];
    }),
  );
  const points = rowsOf(join(text, 'points3D.txt')).map((words) => {
    const [position, color, track] = [words.slice(1, 4), words.slice(4, 7), words.slice(8)].map((some) =>
      some.map(Number),
    );
    const shown = track.filter((_, at) => at % 2 === 0).map((id) => images.get(id)!.colorAt(position));
    return { position, color, shown };
  });
  const matched = Number(/Points: (\d+)/.exec(stdout + stderr)![1]);
  return { cameras: [...cameras.values()], images: [...images.values()], points, matched };
}

const shareOf = <T>(items: T[], holds: (item: T) => boolean) => items.filter(holds).length / items.length;

describe.skipIf(lacks('colmap'))('COLMAP opens the camera set', () => {
  test('of a room, whose points project onto their own colours', async () => {
    const scans = await roomScans();
    scans[1].header.name = '../Süd 2.b\n';
    const { path, folder } = await runExporter(exportColmap, scans, { format: 'jpg', faceSize: 200, maxPoints: 8000 });
    const { cameras, images, points, matched } = throughColmap(path('out.colmap'));
    const { offset } = JSON.parse(readFileSync(path('out.colmap/offset.json'), 'utf8'));
    const inRoom = (position: number[]) => position.map((value, axis) => value + offset[axis] - SITE[axis]);

    expect(cameras).toEqual([['PINHOLE', '200', '200', '100', '100', '100', '100']]);
    expect(images.map(({ name }) => name).sort()).toEqual(readdirSync(path('out.colmap/images')).sort());
    expect(images).toHaveLength(12);
    for (const { name, centre, colorAt } of images) {
      const [, station, face] = /^(001_Station_1|002_S_d_2_b)_(\w+)\.jpg$/.exec(name)!;
      inRoom(centre).forEach((value, axis) => expect(value).toBeCloseTo(STATIONS[parseInt(station) - 1][axis], 4));
      const wall = ({ up: 'ceiling', down: 'floor' }[face] ?? face) as keyof typeof WALLS;
      const ray = [0, 1, 2].map((axis) =>
        axis === WALLS[wall].axis ? Math.sign(WALLS[wall].at - 1) : axis ? 0.1 : 0.7,
      );
      expect(wallColored(colorAt(ray.map((value, axis) => value + centre[axis]))), name).toBe(wall);
    }

    expect(points.length).toBeGreaterThan(5000);
    expect(points.length).toBeLessThanOrEqual(8000);
    expect(Math.max(...points.flatMap(({ position }) => position.map(Math.abs)))).toBeLessThan(8);
    expect(matched).toBe(points.filter(({ shown }) => shown.length === 2).length);
    expect(matched).toBeGreaterThan(0.8 * points.length);
    const isOnItsWall = ({ position, color }: (typeof points)[0]) => {
      const wall = WALLS[wallColored(color) as keyof typeof WALLS];
      return wall && Math.abs(inRoom(position)[wall.axis] - wall.at) < 0.001;
    };
    expect(shareOf(points, isOnItsWall)).toBeGreaterThan(0.94);
    expect(
      shareOf(points, ({ color, shown }) => shown.every((seen) => wallColored(seen) === wallColored(color))),
    ).toBeGreaterThan(0.88);
    // Its text files are not taken for scans.
    expect(await withJob({}, (job) => findScanPaths(folder, job))).toEqual([]);
  });

  test.skipIf(noSites)('of a real cloud with neither grid nor colour', async () => {
    const rows: number[][] = JSON.parse(readFileSync(sitePath('garage.json'), 'utf8')).poses['12.ply'].slice(0, 3);
    const pose = {
      matrix: rows.flatMap((row) => row.slice(0, 3)) as Matrix,
      translation: rows.map((row) => row[3]) as Vector,
    };
    const scan = withPose((await openScans(sitePath('garage/12.ply')))[0], pose);
    const { path, warnings } = await runExporter(exportColmap, [scan], {
      format: 'png',
      faceSize: 256,
      maxPoints: 5000,
    });
    expect(warnings.join()).toMatch(/viewpoint 0,0,0/);
    const { images, points } = throughColmap(path('out.colmap'));
    expect(points.length).toBeGreaterThan(2000);
    expect(shareOf(points, ({ color, shown: [seen] }) => Math.abs(seen[0] - color[0]) < 25)).toBeGreaterThan(0.75);
    // Nothing was scanned under the tripod.
    const down = images.find(({ name }) => name.endsWith('down.png'))!;
    expect(down.colorAt(down.centre.map((value, axis) => value - (axis === 2 ? 1 : 0)))[3]).toBe(0);
  });
});
