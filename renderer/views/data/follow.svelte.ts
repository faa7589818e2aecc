import { onDestroy, untrack } from 'svelte';
import { motionBetween, samePose, type Pose } from '../../../core/scan/pose.ts';
import { movedVertices } from '../../../core/project/measuring/measurement.ts';
import { counts } from '../../state/counts.svelte.ts';
import { project } from '../../state/project.svelte.ts';
import { views } from '../state.svelte.ts';
import { coloring } from './coloring.svelte.ts';
import { followPyramids } from './pyramids.svelte.ts';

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
  onDestroy(() => views.reset());
  $effect(() => {
    const stood = views.standing === null ? undefined : project.byId(views.standing);
    // One that is on its way is waited for.
    if (!stood?.visible || stood.state === 'failed' || stood.state === 'stopped') views.standing = null;
  });
  followPoses();
  $effect(followPyramids);
  $effect(() => coloring.follow());
  counts.follow();
}
