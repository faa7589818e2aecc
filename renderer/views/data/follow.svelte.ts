import { onDestroy } from 'svelte';
import { project } from '../../state/project.svelte.ts';
import { views } from '../state.svelte.ts';
import { countFiltered } from './client.ts';
import { coloring } from './coloring.svelte.ts';
import { followPyramids, site } from './pyramids.svelte.ts';

/** Lets the views draw the preview first, and a slider come to rest. */
const COUNT_DELAY_MILLISECONDS = 120;

/** Fetches what the state of the views calls for, for as long as the calling component lives. */
export function followState(): void {
  const station = $derived(project.active?.id);
  const stamp = $derived(project.active?.stamp);
  const editStamp = $derived(project.active?.editStamp);

  onDestroy(() => views.reset());
  $effect(() => {
    if (views.standing !== null && !site.visible.some(({ id }) => id === views.standing)) views.standing = null;
  });
  $effect(followPyramids);
  $effect(() => coloring.follow());
  $effect(() => {
    const filter = views.filterPreview;
    views.filterPreviewCount = null;
    if (!filter || station === undefined || !stamp || editStamp === undefined) return;
    const stop = new AbortController();
    const timer = setTimeout(async () => {
      const count = await countFiltered({ station, stamp }, filter, stop.signal);
      if (!stop.signal.aborted) views.filterPreviewCount = count;
    }, COUNT_DELAY_MILLISECONDS);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  });
}
