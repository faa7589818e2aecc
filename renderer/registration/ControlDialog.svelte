<script lang="ts">
  import { untrack } from 'svelte';
  import { counted } from '../../core/api/pure/words.ts';
  import type { AxisOrder, Survey, SurveyedPoint } from '../../core/registration/pure/control.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import { api } from '../state/api.ts';
  import { dialogs } from '../state/dialogs.svelte.ts';
  import { fileNameOf } from '../state/files.ts';
  import { capitalised } from '../state/format.ts';
  import { send } from '../state/notices.svelte.ts';
  import { metres } from './figures.ts';
  import Table from './Table.svelte';

  const ORDERS = [
    { value: 'east-north', label: 'East, then north' },
    { value: 'north-east', label: 'North, then east' },
  ] as const;
  const PREVIEWED = 6;

  let { path, survey, onclose }: { path: string; survey: Survey; onclose(): void } = $props();
  let order = $state<AxisOrder>(untrack(() => survey.order));
  const surveyed = $derived(
    survey.points.map(({ name, position: [x, y, z] }): SurveyedPoint => ({
      name,
      position: order === survey.order ? [x, y, z] : [y, x, z],
    })),
  );

  $effect(() => {
    dialogs.open = 'control';
    return () => (dialogs.open = null);
  });

  function load(): void {
    void send(api.registration.surveyed.$post({ json: { surveyed } }));
    onclose();
  }
</script>

<Dialog title="Surveyed coordinates" width={520} {onclose}>
  <p class="data">{fileNameOf(path)} holds {counted(surveyed.length, 'point')}. Which coordinate comes first in it?</p>
  <div class="row"><Segmented label="Order of the coordinates" options={ORDERS} bind:value={order} /></div>
  {#if survey.guessed}
    <Callout tone="info">The file does not say. Many national grids put north first, and call it X.</Callout>
  {:else if order === survey.order}
    <Callout tone="info">The file's header says so.</Callout>
  {:else}
    <Callout tone="warning">The file's header says the opposite.</Callout>
  {/if}
  <div>
    <Table label="The first points">
      {#snippet head()}
        <th>Point</th>
        {#each ['East', 'North', 'Height'] as name (name)}<th class="number">{name} (m)</th>{/each}
      {/snippet}
      {#each surveyed.slice(0, PREVIEWED) as { name, position } (name)}
        <tr>
          <td class="name">{name}</td>
          {#each position as value, axis (axis)}<td class="number">{metres(value)}</td>{/each}
        </tr>
      {/each}
    </Table>
  </div>
  {#each survey.warnings.slice(0, PREVIEWED) as warning (warning)}
    <Callout tone="warning">{capitalised(warning)}</Callout>
  {/each}
  {#if survey.warnings.length > PREVIEWED}
    <p class="muted">And {counted(survey.warnings.length - PREVIEWED, 'more warning')}.</p>
  {/if}
  {#snippet footer()}
    <Button onclick={onclose}>Cancel</Button>
    <Button variant="primary" onclick={load}>Load {counted(surveyed.length, 'point')}</Button>
  {/snippet}
</Dialog>
