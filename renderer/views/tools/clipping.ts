import { enclosingBox, sizeOf, type Box } from '../../../core/scan/box.ts';
import type { Vector } from '../../../core/scan/pose.ts';
import { counted } from '../../../core/api/pure/words.ts';
import { api, json } from '../../state/api.ts';
import { notify, reportError } from '../../state/notices.svelte.ts';
import { project } from '../../state/project.svelte.ts';
import { site } from '../data/pyramids.svelte.ts';
import { tilesOf } from '../data/station-style.ts';
import { scannerPosition } from '../scene/markers.ts';
import { views } from '../state.svelte.ts';
import { selectedBox } from './selecting.ts';

const SLICE_THICKNESS = 0.2;
/** A new clipping box leaves this share of the site's size around it, so that it cuts no wall in half. */
const BOX_MARGIN = 0.02;

/** Where most points of the visible stations are. */
export const siteBox = (): Box | null => enclosingBox(site.visible.map(({ pyramid }) => pyramid.focus));

function grown(box: Box): Box {
  const margin = BOX_MARGIN * Math.max(...sizeOf(box));
  return { min: box.min.map((low) => low - margin), max: box.max.map((high) => high + margin) } as Box;
}

/** It starts as the selected box, or else around the whole site. */
export function switchClipBox(on: boolean): void {
  const [selected, whole] = [selectedBox(), siteBox()];
  const box = selected ? { min: selected.min, max: selected.max } : whole && grown(whole);
  views.clip = { ...views.clip, box: on ? box : null };
  if (on && selected) views.selection = null;
}

export function setClipBox(centre: Vector, size: Vector, heading: number): void {
  if (size.some((length) => !(length > 0))) return notify('A side of the box must be longer than zero.');
  const [min, max] = [-0.5, 0.5].map((share) => centre.map((middle, axis) => middle + share * size[axis]) as Vector);
  views.clip = { ...views.clip, box: { min, max, heading: heading % 360 } };
}

/** Only what lies in the box counts, so a box that is roughly around one room is fitted to that room. */
export async function fitToWalls(): Promise<void> {
  const within = views.clip.box;
  if (!within) return;
  try {
    const box = await json(api.views.walls.$post({ json: { stations: site.visible.map(tilesOf), within } }));
    if (!box) notify('No walls were found inside the box.');
    else if (views.clip.box === within) views.clip = { ...views.clip, box };
  } catch (error) {
    reportError(error);
  }
}

/** Crops the visible stations to the clipping box, as one step to undo. */
export async function keepInside(): Promise<void> {
  const { box } = views.clip;
  const stations = project.stations.filter(({ visible }) => visible);
  if (!box || stations.length === 0) return;
  const operation = { type: 'crop' as const, box: [...box.min, ...box.max], heading: box.heading };
  const additions = stations.map(({ id }) => ({ station: id, operation }));
  if (!(await project.addOperations(additions, 'crop'))) return;
  const others = project.stations.length - stations.length;
  notify(
    `Cropped ${counted(stations.length, 'station')} to the box${others ? `, but not ${counted(others, 'hidden station')}` : ''}`,
  );
}

export function setSlice(height: number, thickness: number): void {
  if (thickness > 0)
    views.clip = { ...views.clip, slice: { bottom: height - thickness / 2, top: height + thickness / 2 } };
}

/** It starts at the height of the scanner, where a plan is usually cut. */
export function switchSlice(on: boolean): void {
  const box = siteBox();
  if (!on || !box) return void (views.clip = { ...views.clip, slice: null });
  const [low, high] = [box.min[2], box.max[2]];
  const scanner = site.active && scannerPosition(site.active.pyramid)?.[2];
  const height = typeof scanner === 'number' && scanner > low && scanner < high ? scanner : (low + high) / 2;
  setSlice(height, Math.min(SLICE_THICKNESS, (high - low) / 4) || SLICE_THICKNESS);
}
