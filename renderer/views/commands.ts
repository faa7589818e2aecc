import { VIEW_COMMANDS, type ViewCommandId } from '../../core/project/tiles/pure/commands.ts';
import { looksAllRound } from '../../core/project/tiles/pure/summary.ts';
import { site } from './data/pyramids.svelte.ts';
import { mounted } from './mounted.ts';
import { scannerPosition } from './scene/markers.ts';
import { DIRECTIONS, type Direction } from './scene/rig.ts';
import { views, type Tool } from './state.svelte.ts';
import { chooseTool } from './tools/pointing.ts';
import { applySelection, invertSelection } from './tools/selecting.ts';

type ToolCommand = `tool.${Tool}`;

export function fitScene(direction?: Direction): void {
  views.standing = null;
  mounted.scene?.fit(direction);
}

/** Without perspective, so that the view is to scale. */
export function lookAlong(direction: Direction): void {
  views.orthographic = true;
  fitScene(direction);
}

// Why a control would do nothing now, or undefined.

const nothingShown = (): string | undefined => (site.visible.length > 0 ? undefined : 'No station is shown in 3D');

export const whyNoGrids = (): string | undefined =>
  nothingShown() ?? (site.visible.some(({ pyramid }) => pyramid.grid) ? undefined : 'No visible station has a grid');

export function whyNotStand(): string | undefined {
  if (!site.active) return 'The station is not indexed';
  if (!site.active.station.visible) return 'The station is hidden';
  return scannerPosition(site.active.pyramid) ? undefined : "Recover the grid first, to find the scanner's place";
}

export function whyNoCutaway(): string | undefined {
  if (views.standing !== null) return 'Not while looking around';
  if (views.clip.slice) return 'Not in a slice';
  const enclosed = site.visible.some(({ pyramid }) => looksAllRound(pyramid));
  return whyNoGrids() ?? (enclosed ? undefined : 'No visible station looked all round');
}

const nothingSelected = (): string | undefined => (views.selection ? undefined : 'No points are selected');

const OBSTACLES: Partial<Record<ViewCommandId, () => string | undefined>> = {
  'view.top': nothingShown,
  'view.front': nothingShown,
  'view.side': nothingShown,
  'view.orthographic': () => (views.standing === null ? nothingShown() : 'Not while looking around'),
  'view.mesh': whyNoGrids,
  'view.stand': () => (views.standing === null ? whyNotStand() : undefined),
  'tool.brush': () => (site.active?.pyramid.grid ? undefined : 'It paints in the panorama, which needs a grid'),
  'selection.hide': nothingSelected,
  'selection.restore': nothingSelected,
  'selection.invert': nothingSelected,
};

export const obstacleTo = (id: ViewCommandId): string | undefined => OBSTACLES[id]?.();

const ACTIONS: Record<Exclude<ViewCommandId, ToolCommand>, () => unknown> = {
  'view.fit': () => [fitScene(), mounted.panorama?.fit(), mounted.uv?.fit()],
  'view.top': () => lookAlong(DIRECTIONS.top),
  'view.front': () => lookAlong(DIRECTIONS.front),
  'view.side': () => lookAlong(DIRECTIONS.side),
  'view.orthographic': () => (views.orthographic = !views.orthographic),
  'view.mesh': () => views.changeDisplay({ mesh: !views.display.mesh }),
  'view.stand': () => (views.standing = views.standing === null ? (site.active?.id ?? null) : null),
  'selection.hide': () => applySelection('hide'),
  'selection.restore': () => applySelection('restore'),
  'selection.invert': invertSelection,
};

const isTool = (id: ViewCommandId): id is ToolCommand => id.startsWith('tool.');

export function runViewCommand(id: ViewCommandId): void {
  if (isTool(id)) chooseTool(id.slice('tool.'.length) as Tool);
  else ACTIONS[id]();
}

export const shortcutOf = (id: ViewCommandId): string | undefined =>
  VIEW_COMMANDS.find((each) => each.id === id)?.shortcut;
