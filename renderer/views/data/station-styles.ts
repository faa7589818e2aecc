// From the window's state to what each view is to draw.
import { Color } from 'three';
import { tiedSelection } from '../../../core/operations/selection.ts';
import type { PlaneRequest } from '../../../core/project/tiles/pure/planes.ts';
import { counts } from '../../state/counts.svelte.ts';
import { project } from '../../state/project.svelte.ts';
import type { FlatContent } from '../flat/flat-view.ts';
import { views } from '../state.svelte.ts';
import { coloring } from './coloring.svelte.ts';
import { site, type ReadyStation } from './pyramids.svelte.ts';
import type { Paint, StationStyle } from './station-style.ts';

/** Steps of the golden angle keep the hues of any few stations far apart. */
export const stationColor = (id: number): string => `hsl(${Math.round((id * 137.508 + 70) % 360)}, 62%, 58%)`;

function tintOf(id: number): Paint['tint'] {
  const { r, g, b } = new Color(stationColor(id)).convertLinearToSRGB();
  return [r, g, b];
}

function pointFlagsOf({ id, station }: ReadyStation): PlaneRequest['pointFlags'] {
  const { selection } = views;
  const shapes = selection && (selection.station ?? id) === id ? selection.shapes : [];
  return {
    editStamp: counts.stampOf(station, true),
    // Until it is applied a shape in 3D stays where it is, and so selects other points when their station moves.
    selection: shapes.map((shape) => tiedSelection(shape, station.pose)),
    preview: counts.previewOf(id),
  };
}

export function cellStyle(ready: ReadyStation): StationStyle {
  const { id, pyramid } = ready;
  const attribute = coloring.attributeOf(pyramid);
  const needs = { values: attribute?.id ?? '', pointFlags: pointFlagsOf(ready) };
  return { id, pyramid, needs, paint: coloring.paintOf(pyramid, attribute) };
}

function faceStyle(ready: ReadyStation): StationStyle {
  const stationStyle = cellStyle(ready);
  return {
    ...stationStyle,
    needs: { ...stationStyle.needs, quads: { editStamp: counts.stampOf(ready.station, false), rule: views.cut } },
  };
}

/** The textures that a mesh's faces have uv in. -1 stands for uv without a texture. */
export const mappedTextures = ({ pyramid }: ReadyStation): number[] =>
  [...new Set(pyramid.surface?.chunks.flatMap(({ hasUv, texture }) => (hasUv ? texture : [])))].sort((a, b) => a - b);

/** A mesh's own layout where it has one, and otherwise the faces of the grid. */
export function uvContent(ready: ReadyStation): FlatContent | null {
  const textures = mappedTextures(ready);
  if (textures.length === 0) return ready.pyramid.grid && { stationStyle: faceStyle(ready), shows: 'faces' };
  const stationStyle: StationStyle = {
    ...cellStyle(ready),
    needs: { geometry: true, pointFlags: pointFlagsOf(ready) },
  };
  return { stationStyle, shows: textures.includes(views.texture) ? views.texture : textures[0] };
}

/** Whether a flat view has nothing to show of the active station: neither a picture nor what is wrong with it. */
export function isBlank(pane: 'panorama' | 'uv'): boolean {
  if (site.active) return pane === 'uv' ? !uvContent(site.active) : !site.active.pyramid.grid;
  if (!project.active) return true;
  const { grid, operations, state, source } = project.active;
  const hasProblem = state === 'failed' || state === 'stopped' || source.missing;
  return !grid && !hasProblem && !operations.some(({ type }) => type === 'regrid');
}

export function sceneStyle(ready: ReadyStation): StationStyle {
  const { needs, paint, ...stationStyle } =
    views.display.mesh && ready.pyramid.grid ? faceStyle(ready) : cellStyle(ready);
  return {
    ...stationStyle,
    needs: { ...needs, geometry: true },
    paint: views.byStation ? { ...paint, tint: tintOf(ready.id) } : paint,
  };
}
