<script lang="ts">
  import { centreOf, sizeOf } from '../../../core/scan/box.ts';
  import {
    anglesOf,
    applyPose,
    invertPose,
    subtract,
    withAngles,
    type Pose,
    type Vector,
  } from '../../../core/scan/pose.ts';
  import { inUnit, toMetres } from '../../../core/project/measuring/units.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import CommittedNumber from '../../controls/CommittedNumber.svelte';
  import { project } from '../../state/project.svelte.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { site } from '../../views/data/pyramids.svelte.ts';

  const DECIMALS = 4;
  /** A scanner stands no farther from its points than this many times their size. */
  const REACH = 10;

  let { station }: { station: Station } = $props();
  const { unit } = $derived(settings);
  /** Ahead of the station while a change is on its way, so that the next one builds on it. */
  let pose = $derived(station.pose);
  const angles = $derived(anglesOf(pose));

  async function save(changed: Pose | null): Promise<void> {
    pose = changed ?? station.filePose;
    if (!(await project.setPoses([{ id: station.id, pose: changed }]))) pose = station.pose;
  }

  /** In the stored frame: the scanner, or the middle of points that lie far from it, as those in map coordinates do. */
  function pivot(): Vector {
    const scanner = site.active?.pyramid.angularSteps?.viewpoint ?? [0, 0, 0];
    const { bounds } = station;
    if (!bounds) return scanner;
    const middle = applyPose(invertPose(station.pose), centreOf(bounds));
    return Math.hypot(...subtract(scanner, middle)) > REACH * Math.hypot(...sizeOf(bounds)) ? middle : scanner;
  }

  const replaced = (values: Vector, axis: number, value: number): Vector =>
    values.map((old, at) => (at === axis ? value : old)) as Vector;
</script>

<div class="pose" role="group" aria-label="Pose">
  <span></span>
  <span class="muted">Position</span>
  <span class="muted" title="About X, then Y, then Z, anticlockwise">Rotation</span>
  {#each ['X', 'Y', 'Z'] as name, axis (name)}
    <span class="muted">{name}</span>
    <CommittedNumber
      label="Position {name}"
      {unit}
      value={Number(inUnit(pose.translation[axis], 'length', unit, DECIMALS))}
      oncommit={(typed) => save({ ...pose, translation: replaced(pose.translation, axis, toMetres(typed, unit)) })}
    />
    <CommittedNumber
      label="Rotation about {name}"
      unit="°"
      value={Number(inUnit(angles[axis], 'angle', unit, DECIMALS))}
      oncommit={(typed) => save(withAngles(pose, replaced(angles, axis, typed), pivot()))}
    />
  {/each}
</div>
<Button disabled={!station.moved} onclick={() => save(null)}>Reset to the file's pose</Button>

<style>
  .pose {
    display: grid;
    grid-template-columns: auto minmax(0, 4fr) minmax(0, 3fr);
    align-items: center;
    gap: 4px 8px;
  }
</style>
