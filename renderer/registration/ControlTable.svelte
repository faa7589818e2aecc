<script lang="ts">
  import Crosshair from '@lucide/svelte/icons/crosshair';
  import FileUp from '@lucide/svelte/icons/file-up';
  import Trash2 from '@lucide/svelte/icons/trash-2';
  import Triangle from '@lucide/svelte/icons/triangle';
  import { counted } from '../../core/api/pure/words.ts';
  import { BLUNDER, nameKey, type Survey } from '../../core/registration/pure/control.ts';
  import { subtract, type Vector } from '../../core/scan/pose.ts';
  import Button from '../controls/Button.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import Empty from '../controls/Empty.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import TextField from '../controls/TextField.svelte';
  import { api, json } from '../state/api.ts';
  import { chooseTable } from '../state/files.ts';
  import { reportError, send } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { remembered } from '../state/settings.svelte.ts';
  import ControlDialog from './ControlDialog.svelte';
  import { deviation, metres, rootMeanSquare } from './figures.ts';
  import { nameOf, registration } from './state.svelte.ts';
  import Table from './Table.svelte';

  /** A list may hold a whole survey, of which a few points are control. */
  const MAX_UNPICKED = 200;

  const level = remembered('control-level', true);
  let file = $state.raw<{ path: string; survey: Survey } | null>(null);
  const { surveyed, control } = $derived(registration.now);
  const disabled = $derived(!registration.mayChange);
  const known = $derived(new Map(surveyed.map(({ name, position }) => [nameKey(name), position])));
  const picked = $derived(project.measurements.filter(({ kind }) => kind === 'point'));
  const unpicked = $derived(
    surveyed.filter(({ name }) => !picked.some((each) => nameKey(each.name) === nameKey(name))),
  );
  const picking = $derived(registration.task?.kind === 'pick' ? registration.task.name : undefined);

  async function load(): Promise<void> {
    try {
      const path = await chooseTable('Load surveyed coordinates');
      if (path) file = { path, survey: await json(api.registration['read-control'].$post({ json: { path } })) };
    } catch (error) {
      reportError(error);
    }
  }

  function pick(name: string | null): void {
    [registration.task, registration.chosenLink] = [{ kind: 'pick', name }, null];
  }
</script>

{#snippet coordinates(position: Vector)}
  {#each position as value, axis (axis)}<td class="number data">{metres(value)}</td>{/each}
{/snippet}

<div class="row wrap bar">
  <Button icon={FileUp} {disabled} onclick={load}>Load coordinates…</Button>
  <Button icon={Crosshair} {disabled} onclick={() => pick(null)}>Pick points</Button>
  {#if surveyed.length > 0}
    <Button
      variant="quiet"
      {disabled}
      onclick={() => send(api.registration.surveyed.$post({ json: { surveyed: [] } }))}
    >
      Remove the coordinates
    </Button>
  {/if}
  <span class="grow muted truncate summary" role="status">
    {#if control.length > 0}
      {counted(control.length, 'point')} · RMS {deviation(
        rootMeanSquare(control.map(({ residual }) => Math.hypot(...residual))),
      )}
    {/if}
  </span>
  <Checkbox
    label="Keep level"
    title="Turn about the vertical only, and trust the scanner's levelling"
    bind:checked={level.value}
  />
  <Button
    variant="primary"
    disabled={disabled || control.length < 2}
    title={control.length < 2 ? 'It needs two picked points that have surveyed coordinates' : undefined}
    onclick={() => send(api.registration.fit.$post({ json: { level: level.value } }))}
  >
    Fit to control
  </Button>
</div>
{#if picked.length + surveyed.length === 0}
  <Empty icon={Triangle} title="No control points">
    <p>Load a CSV of surveyed points, pick two or more of them in the scans, and fit the site to them.</p>
  </Empty>
{:else}
  <Table label="Control points">
    {#snippet head()}
      <th>Point</th>
      <th>Picked in</th>
      {#each ['East', 'North', 'Height'] as name (name)}<th class="number">{name} (m)</th>{/each}
      {#each ['ΔE', 'ΔN', 'ΔH', 'Residual'] as name (name)}<th class="number" title="Picked less surveyed">
          {name}
        </th>{/each}
      <th class="actions" aria-label="Actions"></th>
    {/snippet}
    {#each picked as measurement (measurement.id)}
      {@const { id, name, vertices } = measurement}
      {@const position = known.get(nameKey(name))}
      <tr class={{ chosen: name === picking }}>
        <td class="typed">
          <TextField
            quiet
            label="Name of the point"
            value={name}
            maxlength={200}
            onchange={(name) => project.saveMeasurement({ ...measurement, name })}
          />
        </td>
        <td class="name">{nameOf(Number(vertices[0].station))}</td>
        {#if position}
          {@const residual = subtract(vertices[0].position, position)}
          {@render coordinates(position)}
          {#each [...residual, Math.hypot(...residual)] as value, at (at)}
            <td class={['number', { blunder: at === 3 && value > BLUNDER }]}>{deviation(value)}</td>
          {/each}
        {:else}
          <td class="muted" colspan="7">No surveyed point has this name, so it is not used.</td>
        {/if}
        <td class="actions">
          <IconButton
            icon={Trash2}
            label="Delete {name}"
            {disabled}
            onclick={() => send(api.measuring.remove.$post({ json: { id } }))}
          />
        </td>
      </tr>
    {/each}
    {#each unpicked.slice(0, MAX_UNPICKED) as { name, position } (name)}
      <tr class={['muted', { chosen: name === picking }]}>
        <td class="name">{name}</td>
        <td>Not picked</td>
        {@render coordinates(position)}
        <td colspan="4"></td>
        <td class="actions">
          <IconButton icon={Crosshair} label="Pick {name}" {disabled} onclick={() => pick(name)} />
        </td>
      </tr>
    {/each}
    {#if unpicked.length > MAX_UNPICKED}
      <tr class="muted">
        <td colspan="10">{unpicked.length - MAX_UNPICKED} more. Give a picked point the name of one to use it.</td>
      </tr>
    {/if}
  </Table>
{/if}
{#if file}<ControlDialog {...file} onclose={() => (file = null)} />{/if}

<style>
  .bar {
    flex: none;
    gap: 6px 8px;
    padding: 6px 8px 6px 12px;
    border-bottom: 1px solid var(--border);
  }
  .summary {
    margin-right: 8px;
    text-align: end;
  }
  td.typed.typed {
    width: 150px;
    min-width: 90px;
    padding-left: 4px;
  }
  .blunder {
    color: var(--danger);
  }
</style>
