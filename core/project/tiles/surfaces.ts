// Fits shapes to the points in a station's tiles. Hidden points take no part.
import { boxesMeet, centreOf, movedBox, sizeOf, type Box } from '../../scan/box.ts';
import { pointFields, type Points } from '../../scan/points.ts';
import { add, applyPose, applyPoseToColumns, invertPose, subtract, type Vector } from '../../scan/pose.ts';
import { POINT, type Rectangle } from '../../scan/raster/window.ts';
import { dice, someOf } from '../fitting/planes.ts';
import { snapTo, type Gather, type SnapRequest } from '../fitting/snap.ts';
import { facetsOf, type Facet } from '../fitting/walls.ts';
import type { Snapped } from '../measuring/measurement.ts';
import { flagFields, pointFlagsOf, type Flagging } from './point-flags.ts';
import { pointsOfCells } from './points.ts';
import { isShown } from './pure/planes.ts';
import { levelCount, levelSize, tileRectangle, tilesOfLevel, type Level, type Pyramid } from './pure/summary.ts';
import { readCells, type TileStore } from './store.ts';

/** More points make a fit slower, and no better. */
const MOST_POINTS = 4000;
/** A neighbourhood in more tiles is read from a coarser level. That has fewer of the same points, with all their digits. */
const MOST_TILES = 16;
const WALL_CELLS = 2 ** 17;

interface Source {
  store: TileStore;
  flagging: Flagging;
}

/** As offsets from `origin`, along the project's axes. The copies that fill a made grid are left out. */
function shownPoints({ store, flagging }: Source, level: Level, rectangle: Rectangle, origin: Vector): Points {
  const { fields, pose } = store.header;
  const cells = readCells(store, level, rectangle, [...pointFields(fields), ...flagFields(store, flagging)]);
  const points = pointsOfCells(store, cells);
  const flags = pointFlagsOf(store, cells, level.layer, () => points, flagging);
  for (let i = 0; i < flags.length; i++) points.valid[i] = isShown(flags[i]) && cells.state[i] === POINT ? 1 : 0;
  applyPoseToColumns({ ...pose, translation: subtract(pose.translation, origin) }, points.x, points.y, points.z);
  return points;
}

export function snapInTiles(input: Source & SnapRequest & Pick<Pyramid, 'extents'>): Snapped | null {
  const { store, picked, extents } = input;
  const toStored = invertPose(store.header.pose);
  const gather: Gather = (radius) => {
    const half: Vector = [radius, radius, radius];
    const around = movedBox({ min: subtract(picked, half), max: add(picked, half) }, toStored);
    const levels = extents[0].map((_, level) =>
      extents.flatMap(({ [level]: boxes }, layer) =>
        tilesOfLevel(store, { layer, level }).filter((_, at) => boxes[at] && boxesMeet(boxes[at], around)),
      ),
    );
    const roll = dice();
    const near = (levels.find(({ length }) => length <= MOST_TILES) ?? []).map((tile) => {
      const { x, y, z, valid } = shownPoints(input, tile, tileRectangle(store, tile), picked);
      const places: number[] = [];
      for (let i = 0; i < valid.length; i++)
        if (valid[i] && x[i] * x[i] + y[i] * y[i] + z[i] * z[i] <= radius * radius) places.push(i);
      const sample = someOf(places, MOST_POINTS, roll).map((i): Vector => [x[i], y[i], z[i]]);
      return { sample, count: places.length };
    });
    const total = near.reduce((sum, { count }) => sum + count, 0);
    return near.flatMap(({ sample, count }) => someOf(sample, (MOST_POINTS * count) / total, roll));
  };
  const scanner = store.angularSteps?.azimuthStep ? applyPose(store.header.pose, store.angularSteps.viewpoint) : null;
  return snapTo(input, gather, scanner);
}

/** About `most` flat pieces of a station. `focus` is where its points are, in the project frame. */
export function facetsInTiles(input: Source & { focus: Box; most: number }): Facet[] {
  const { store, focus, most } = input;
  const sizes = Array.from({ length: levelCount(store) }, (_, level) => levelSize(store, level));
  const level = sizes.findIndex(({ width, height }) => width * height <= WALL_CELLS);
  const stood = applyPose(store.header.pose, store.header.viewpoint.position);
  // The origin of a merged cloud may be anywhere.
  const isNear = Math.hypot(...subtract(stood, centreOf(focus))) < Math.hypot(...sizeOf(focus));
  const scanner = isNear ? stood : centreOf(focus);
  return facetsOf(shownPoints(input, { layer: 0, level }, { x: 0, y: 0, ...sizes[level] }, scanner), scanner, most);
}
