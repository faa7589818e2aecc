import { enclosingBox, sizeOf, type Box } from '../../../core/scan/box.ts';
import { site } from '../data/pyramids.svelte.ts';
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
