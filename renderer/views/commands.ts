import { VIEW_COMMANDS, type ViewCommandId } from '../../core/project/tiles/pure/commands.ts';
import { site } from './data/pyramids.svelte.ts';
import { mounted } from './mounted.ts';
import { scannerPosition } from './scene/markers.ts';
import { DIRECTIONS, type Direction } from './scene/rig.ts';
import { views, type Tool } from './state.svelte.ts';
import { chooseTool } from './tools/pointing.ts';
import { applySelection } from './tools/selecting.ts';

type ToolCommand = `tool.${Tool}`;

export function fitScene(direction?: Direction): void {
  views.standing = null;
  mounted.scene?.fit(direction);
}

/** Whether the 3D view can look around from the active station. */
export const canStand = (): boolean => !!site.active?.station.visible && scannerPosition(site.active.pyramid) !== null;

const ACTIONS: Record<Exclude<ViewCommandId, ToolCommand>, () => unknown> = {
  'view.fit': () => [fitScene(), mounted.panorama?.fit(), mounted.uv?.fit()],
  'view.top': () => fitScene(DIRECTIONS.top),
  'view.front': () => fitScene(DIRECTIONS.front),
  'view.side': () => fitScene(DIRECTIONS.side),
  'view.orthographic': () => (views.orthographic = !views.orthographic),
  'view.mesh': () => views.changeDisplay({ mesh: !views.display.mesh }),
  'view.stand': () => (views.standing = views.standing === null && canStand() ? (site.active?.id ?? null) : null),
  'selection.hide': () => applySelection('hide'),
  'selection.restore': () => applySelection('restore'),
};

const isTool = (id: ViewCommandId): id is ToolCommand => id.startsWith('tool.');

export function runViewCommand(id: ViewCommandId): void {
  if (isTool(id)) chooseTool(id.slice('tool.'.length) as Tool);
  else ACTIONS[id]();
}

export const shortcutOf = (id: ViewCommandId): string | undefined =>
  VIEW_COMMANDS.find((each) => each.id === id)?.shortcut;
