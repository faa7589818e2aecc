// What one small level tells of a whole station.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { sampleOf, stretchOf } from '../../scan/attributes/pure/histogram.ts';
import { seamCloses } from '../../scan/faces/seam.ts';
import { pointFields } from '../../scan/points.ts';
import { applyPoseToColumns } from '../../scan/pose.ts';
import { THUMBNAIL_FILE } from './cache.ts';
import { focusOf } from './extent.ts';
import { pointsOfCells } from './points.ts';
import { findAttribute, STRETCH_PERCENT } from './pure/coloring.ts';
import { FULL_SIZE, levelCount, levelSize, looksAllRound, type Pyramid } from './pure/summary.ts';
import { readCells, storedFields, type Cells, type TileStore } from './store.ts';
import { drawThumbnail } from './thumbnail.ts';
import { channelsOf } from './values.ts';

const OVERVIEW_CELLS = 2 ** 17;
const SAMPLE_VALUES = 8192;
/** A scan whose lighter colours are no more than this share of white is shown with them at `LIFTED`. */
const DARK = 0.35;
const LIFTED = 0.5;
const MOST_BRIGHTNESS = 1.9;

function readOverview(store: TileStore): Cells {
  const cellsAt = (level: number): number => levelSize(store, level).width * levelSize(store, level).height;
  let level = 0;
  while (level < levelCount(store) - 1 && cellsAt(level) > OVERVIEW_CELLS) level++;
  return readCells(store, { layer: 0, level }, { x: 0, y: 0, ...levelSize(store, level) }, storedFields(store));
}

/** Some finite values of each channel of an attribute. */
function sampleCells(store: TileStore, cells: Cells, id: string): number[] {
  const attribute = findAttribute(store, id);
  const channels = attribute ? channelsOf(store, cells, attribute) : [];
  return channels.flatMap((values) => Array.from(sampleOf(values, Math.floor(SAMPLE_VALUES / channels.length))));
}

export const sampleAttribute = ({ store, attribute }: { store: TileStore; attribute: string }): number[] =>
  sampleCells(store, readOverview(store), attribute);

function isClosed(store: TileStore): boolean {
  const { angularSteps, width, height, header } = store;
  if (!angularSteps || !looksAllRound(store)) return false;
  const ends = readCells(store, FULL_SIZE, { x: width - 1, y: 0, width: 2, height }, pointFields(header.fields), true);
  const points = { ...pointsOfCells(store, ends), width: 2, height, viewpoint: angularSteps.viewpoint };
  // Azimuth falls from left to right in an upright image.
  return seamCloses(points, -Math.abs(angularSteps.azimuthStep), angularSteps.up);
}

/** 1, unless nearly all colours are dark. They are sorted. */
function brightnessFor(colors: Float64Array, [black, white]: ValueRange): number {
  const light = (colors[Math.floor(0.8 * colors.length)] - black) / (white - black);
  return light > 0 && light < DARK
    ? Number(Math.min(MOST_BRIGHTNESS, Math.log(light) / Math.log(LIFTED)).toFixed(1))
    : 1;
}

/** Also writes the thumbnail. */
export function overviewOf(store: TileStore): Pick<Pyramid, 'focus' | 'closed' | 'stretches' | 'brightness'> {
  const cells = readOverview(store);
  const stretch = (id: string): ValueRange => stretchOf(sampleCells(store, cells, id), STRETCH_PERCENT);
  const colors = Float64Array.from(sampleCells(store, cells, 'color')).sort();
  const color = store.header.colorRange ?? [0, 255];
  const brightness = brightnessFor(colors, color);
  const stretches = { color, intensity: stretch('intensity'), range: stretch('range'), z: stretch('z') };
  const points = pointsOfCells(store, cells);
  applyPoseToColumns(store.header.pose, points.x, points.y, points.z);
  writeFileSync(join(store.folder, THUMBNAIL_FILE), drawThumbnail(store, cells, points, { color, brightness }));
  return { focus: focusOf(points), closed: isClosed(store), stretches, brightness };
}
