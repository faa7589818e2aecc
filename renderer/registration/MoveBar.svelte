<script lang="ts">
  import { movedPose } from '../../core/registration/pure/rigid.ts';
  import type { Vector } from '../../core/scan/pose.ts';
  import Button from '../controls/Button.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import CommittedNumber from '../controls/CommittedNumber.svelte';
  import { project } from '../state/project.svelte.ts';
  import { place } from './actions.ts';
  import type { Move } from './move.svelte.ts';
  import { nameOf, registration } from './state.svelte.ts';

  let { move }: { move: Move } = $props();
  const untouched = $derived(move.turn === 0 && move.shift.every((value) => value === 0));

  async function keep(): Promise<void> {
    const moved = project.stations.filter(({ id }) => move.ids.includes(id));
    const changes = moved.map(({ id, pose }) => ({ id, pose: movedPose(move.motion, pose) }));
    if (await project.setPoses(changes)) registration.task = null;
  }
</script>

<strong class="truncate">Move {nameOf(move.station)}</strong>
{#if move.hasGroup}<Checkbox label="With its group of {move.group.length}" bind:checked={move.withGroup} />{/if}
{#each [...'XYZ'] as name, axis (name)}
  <span class="row field">
    <span class="muted">{name}</span>
    <CommittedNumber
      label="Shift along {name}"
      unit="m"
      value={Number(move.shift[axis].toFixed(2))}
      oncommit={(typed) => (move.shift = move.shift.with(axis, typed) as Vector)}
    />
  </span>
{/each}
<span class="row field turn">
  <span class="muted">Turn</span>
  <CommittedNumber
    label="Turn"
    unit="°"
    value={Number(move.turn.toFixed(1))}
    oncommit={(typed) => (move.turn = typed)}
  />
</span>
<span class="row end">
  <Button onclick={() => (registration.task = null)}>Cancel</Button>
  <Button disabled={!registration.mayChange || untouched} title="Without refining" onclick={keep}>Leave it here</Button>
  <Button
    variant="primary"
    disabled={!registration.mayChange}
    onclick={() => place(move.ids, move.pairs, move.against)}
  >
    Refine from here
  </Button>
</span>

<style>
  strong {
    max-width: 200px;
    font-weight: 550;
  }
  .field {
    width: 88px;
  }
  .turn {
    width: 102px;
  }
  .end {
    margin-left: auto;
  }
</style>
