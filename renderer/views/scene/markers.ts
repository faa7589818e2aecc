import { Vector3 } from 'three';
import { centreOf } from '../../../core/scan/box.ts';
import { applyPose, linearOf, multiply, type Vector } from '../../../core/scan/pose.ts';
import { looksAllRound, type Pyramid, type Size } from '../../../core/project/tiles/pure/summary.ts';
import type { ReadyStation } from '../data/pyramids.svelte.ts';
import type { StationStyle } from '../data/station-style.ts';
import { dot, INK, label } from '../overlay/ink.ts';
import { LABEL_HEIGHT, type Room } from '../overlay/labels.ts';
import type { Spot } from '../stage/gestures.ts';
import { DIRECTIONS, type Direction, type Rig } from './rig.ts';

/** A place where a scanner stood. */
export interface SetUp {
  id: number;
  name: string;
  position: Vector;
}

export interface Marker extends SetUp {
  at: Spot;
  /** There is room for its name. */
  named: boolean;
}

const MOST_MARKERS = 200;
const DOT_ROOM: Spot = [8, 8];

/** About how many pixels two names need between their middles. */
const nameRoom = (...names: string[]): Spot => [
  names.reduce((sum, { length }) => sum + Math.min(80, 7 + 3.2 * length), 0),
  20,
];

/** Null for a cloud without a pose, whose origin may be anywhere, and for a scanner that looked from afar. */
export function scannerPosition({ header: { pose, viewpoint }, angularSteps }: Pyramid): Vector | null {
  const isKnown = angularSteps || viewpoint.source !== 'origin' || pose.translation.some(Boolean);
  return isKnown && viewpoint.source !== 'distant' ? applyPose(pose, viewpoint.position) : null;
}

/** The active one comes first. */
export function setUpsOf(stations: readonly ReadyStation[], active: number | undefined): SetUp[] {
  const setUps = stations.flatMap(({ id, station, pyramid }) => {
    const position = scannerPosition(pyramid);
    return position ? { id, name: station.name, position } : [];
  });
  return setUps.sort((a, b) => Number(b.id === active) - Number(a.id === active));
}

/** Along the scanner's own X if it looked all round, and otherwise at what it saw. */
export function firstDirection(pyramid: Pyramid): Direction {
  const from = scannerPosition(pyramid);
  const [x, y, z] =
    from && pyramid.focus && pyramid.grid && !looksAllRound(pyramid)
      ? centreOf(pyramid.focus).map((value, axis) => value - from[axis])
      : multiply(linearOf(pyramid.header.pose), [1, 0, 0]);
  return [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
}

/** A scan of one thing is best seen from about where the scanner saw it, and all else from above. */
export function overviewDirection(stationStyles: readonly StationStyle[]): Direction {
  const grids = stationStyles.filter(({ pyramid }) => pyramid.grid);
  if (grids.length !== 1 || looksAllRound(grids[0].pyramid)) return DIRECTIONS.oblique;
  const [heading, pitch] = firstDirection(grids[0].pyramid);
  return [heading + 0.45, pitch - 0.15];
}

/** Those in the view. Where they crowd, the earlier ones win. */
export function placeMarkers(setUps: readonly SetUp[], rig: Rig, { width, height }: Size): Marker[] {
  const markers: Marker[] = [];
  for (const setUp of setUps) {
    const at = rig.project(new Vector3(...setUp.position));
    if (!at || at[0] < 0 || at[1] < 0 || at[0] > width || at[1] > height || markers.length === MOST_MARKERS) continue;
    const within = (other: Marker, room: Spot): boolean =>
      room.every((pixels, axis) => Math.abs(other.at[axis] - at[axis]) < pixels);
    if (markers.some((other) => within(other, DOT_ROOM))) continue;
    markers.push({
      ...setUp,
      at,
      named: !markers.some((other) => other.named && within(other, nameRoom(other.name, setUp.name))),
    });
  }
  return markers;
}

/** What their dots and names cover. */
export const roomsOf = (markers: readonly Marker[]): Room[] =>
  markers.flatMap(({ at, name, named }): Room[] => [
    { at, width: 12, height: 12 },
    ...(named ? [{ at: [at[0], at[1] - 19] as Spot, width: 2 * nameRoom(name)[0], height: LABEL_HEIGHT }] : []),
  ]);

/** For a saved picture. In the window they are buttons. */
export function paintMarkers(context: CanvasRenderingContext2D, markers: readonly Marker[]): void {
  for (const { at, name, named } of markers) {
    dot(context, at, INK.clip, 5);
    if (named) label(context, [at[0], at[1] - 19], name);
  }
}
