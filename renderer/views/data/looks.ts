// From the window's state to what each view is to draw.
import { Color } from 'three';
import type { PlaneRequest } from '../../../core/tiles/pure/planes.ts';
import { project } from '../../state/project.svelte.ts';
import type { FlatContent } from '../flat/flat-view.ts';
import { views } from '../state.svelte.ts';
import { coloring } from './coloring.svelte.ts';
import type { Look, Paint } from './look.ts';
import type { ReadyStation } from './pyramids.svelte.ts';

/** Steps of the golden angle keep the hues of any few stations far apart. */
export const stationColor = (id: number): string => `hsl(${Math.round((id * 137.508 + 70) % 360)}, 62%, 58%)`;

function tintOf(id: number): Paint['tint'] {
  const { r, g, b } = new Color(stationColor(id)).convertLinearToSRGB();
  return [r, g, b];
}

function marksOf({ id, station: { editStamp } }: ReadyStation): PlaneRequest['marks'] {
  const { selection, filterPreview } = views;
  return {
    editStamp,
    selection: selection && (selection.station ?? id) === id ? selection.shapes : [],
    preview: id === project.active?.id ? filterPreview : null,
  };
}

export function cellLook(ready: ReadyStation): Look {
  const { id, pyramid } = ready;
  const attribute = coloring.attributeOf(pyramid);
  const needs = { values: attribute?.id ?? '', marks: marksOf(ready) };
  return { id, pyramid, needs, paint: coloring.paintOf(pyramid, attribute) };
}

function faceLook(ready: ReadyStation): Look {
  const look = cellLook(ready);
  return { ...look, needs: { ...look.needs, quads: { editStamp: ready.station.editStamp, rule: views.cut } } };
}

/** The textures that a mesh's faces have uv in. -1 stands for uv without a texture. */
export const mappedTextures = ({ pyramid }: ReadyStation): number[] =>
  [...new Set(pyramid.surface?.chunks.flatMap(({ hasUv, texture }) => (hasUv ? texture : [])))].sort((a, b) => a - b);

/** A mesh's own layout where it has one, and otherwise the faces of the grid. */
export function uvContent(ready: ReadyStation): FlatContent | null {
  const textures = mappedTextures(ready);
  if (textures.length === 0) return ready.pyramid.grid && { look: faceLook(ready), shows: 'faces' };
  const look: Look = { ...cellLook(ready), needs: { geometry: true, marks: marksOf(ready) } };
  return { look, shows: textures.includes(views.texture) ? views.texture : textures[0] };
}

export function sceneLook(ready: ReadyStation): Look {
  const { needs, paint, ...look } = views.display.mesh && ready.pyramid.grid ? faceLook(ready) : cellLook(ready);
  return {
    ...look,
    needs: { ...needs, geometry: true },
    paint: views.byStation ? { ...paint, tint: tintOf(ready.id) } : paint,
  };
}
