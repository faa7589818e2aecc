import { onDestroy, untrack } from 'svelte';
import { motionBetween, samePose, type Pose } from '../../../core/scan/pose.ts';
import { movedVertices } from '../../../core/project/measuring/measurement.ts';
import { project } from '../../state/project.svelte.ts';
import { views } from '../state.svelte.ts';
import { countFiltered } from './client.ts';
import { coloring } from './coloring.svelte.ts';
import { followPyramids } from './pyramids.svelte.ts';

/** Lets the views draw the preview first, and a slider come to rest. */
const COUNT_DELAY_MILLISECONDS = 120;

/** Takes the points that only the window knows along with their stations. */
function followPoses(): void {
  let before: Record<number, Pose | undefined> = {};
  $effect(() => {
    const moves = project.stations.flatMap(({ id, pose }) => {
      const from = before[id] ?? pose;
      return samePose(from, pose) ? [] : [[id, motionBetween(from, pose)] as const];
    });
    before = Object.fromEntries(project.stations.map(({ id, pose }) => [id, pose]));
    if (moves.length === 0) return;
    views.draft = movedVertices(
      untrack(() => views.draft),
      new Map(moves),
    );
    views.hovered = views.pinned = null;
  });
}

/** Fetches what the state of the views calls for, for as long as the calling component lives. */
export function followState(): void {
  const station = $derived(project.active?.id);
  const stamp = $derived(project.active?.stamp);
  const editStamp = $derived(project.active?.editStamp);

  onDestroy(() => views.reset());
  $effect(() => {
    const stood = views.standing === null ? undefined : project.byId(views.standing);
    // One that is on its way is waited for.
    if (!stood?.visible || stood.state === 'failed' || stood.state === 'stopped') views.standing = null;
  });
  followPoses();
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
