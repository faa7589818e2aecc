import { onMount, tick } from 'svelte';
import type { NamedView, SavedView } from '../../core/project/pure/view.ts';
import { api, json } from '../state/api.ts';
import { reportError } from '../state/notices.svelte.ts';
import { project } from '../state/project.svelte.ts';
import { sight } from './data/sight.svelte.ts';
import { mounted } from './mounted.ts';
import { views } from './state.svelte.ts';

/** The view is kept once it has stayed the same for this long. */
const KEEP_MILLISECONDS = 250;

const routes = api['saved-views'];

/** The views that the project keeps: those with names, and the one that the window was left at. */
class SavedViews {
  named = $state.raw<NamedView[]>([]);
  /** The last that was shown. It has the camera until the 3D view has been drawn. */
  #shown: SavedView | null = null;

  get current(): SavedView {
    const { orthographic, standing, photo, attribute, byStation, scales, clip } = views;
    const { camera = null, look = null } = sight.gaze ?? this.#shown ?? {};
    return { camera, orthographic, standing, look, photo, attribute, byStation, scales: [...scales], clip };
  }

  async show(view: SavedView): Promise<void> {
    const { orthographic, standing, photo, attribute, byStation, clip } = (this.#shown = view);
    Object.assign(views, { orthographic, standing, photo, attribute, byStation, clip, scales: new Map(view.scales) });
    await tick();
    mounted.scene?.restore(view);
  }

  async save(name: string): Promise<void> {
    this.named = await json(routes.save.$post({ json: { name, view: this.current } }));
  }

  async remove(name: string): Promise<void> {
    this.named = await json(routes.remove.$post({ json: { name } }));
  }

  /** Brings back the project's view and keeps every change of it, for as long as the calling component lives. */
  follow(): void {
    const path = project.entry?.path ?? '';
    /** Null until the project's own has come. */
    let kept = $state<string | null>(null);
    onMount(() => {
      let open = true;
      json(routes.$get())
        .then(async ({ current, named }) => {
          if (!open) return;
          this.named = named;
          if (current) await this.show(current);
          kept = JSON.stringify(this.current);
        })
        .catch(reportError);
      return () => void ([open, this.named, this.#shown] = [false, [], null]);
    });
    $effect(() => {
      const view = this.current;
      if (kept === null || kept === JSON.stringify(view)) return;
      const timer = setTimeout(() => {
        kept = JSON.stringify(view);
        // Nobody asked for this, so a failure is no news.
        routes.keep.$post({ json: { project: path, view } }).catch(() => undefined);
      }, KEEP_MILLISECONDS);
      return () => clearTimeout(timer);
    });
  }
}

export const savedViews = new SavedViews();
