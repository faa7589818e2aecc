import { project } from '../state/project.svelte.ts';
import { reportError } from '../state/notices.svelte.ts';
import { saveBytes } from '../state/files.ts';
import type { FlatView } from './flat/flat-view.ts';
import type { SceneView } from './scene/scene-view.ts';

/** The views that are in the window, for toolbars and commands to reach. */
export const mounted: { scene?: SceneView; panorama?: FlatView; uv?: FlatView } = {};

export type ViewName = keyof typeof mounted;

export const VIEW_TITLES: Record<ViewName, string> = { scene: '3D', panorama: 'Panorama', uv: 'UV mesh' };

export function saveView(name: ViewName): void {
  const subject = (name === 'scene' ? project.entry?.name : project.active?.name) ?? 'Scanfold';
  mounted[name]
    ?.snapshot()
    .then((picture) => saveBytes('Save the view', `${subject} ${VIEW_TITLES[name]}.png`, picture))
    .catch(reportError);
}
