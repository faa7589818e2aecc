<script lang="ts">
  import Columns2 from '@lucide/svelte/icons/columns-2';
  import FileText from '@lucide/svelte/icons/file-text';
  import Lock from '@lucide/svelte/icons/lock';
  import LockOpen from '@lucide/svelte/icons/lock-open';
  import Move from '@lucide/svelte/icons/move';
  import RotateCwSquare from '@lucide/svelte/icons/rotate-cw-square';
  import { counted } from '../../core/api/pure/words.ts';
  import type { Station } from '../../core/project/pure/station.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Facts from '../controls/Facts.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import PanelHeader from '../controls/PanelHeader.svelte';
  import { capitalised } from '../state/format.ts';
  import { project } from '../state/project.svelte.ts';
  import { setLocked, startByHand } from './actions.ts';
  import { REGISTRATION_HANDLERS as commands } from './commands.ts';
  import { deviation, rootMeanSquare } from './figures.ts';
  import { nameOf, registration } from './state.svelte.ts';
  import Working from './Working.svelte';

  const RUNS = [
    ['register', 'Register', 'Place all stations from their points alone'],
    ['refine-registration', 'Refine', 'Improve the poses from where the stations stand'],
    ['check-registration', 'Check', 'Measure the poses as they stand, and move nothing'],
  ] as const;

  let { station }: { station: Station } = $props();
  const { mode, groups, links, locked, reasons, piled, control } = $derived(registration.now);
  const used = $derived(links.filter(({ joins }) => joins));
  const poor = $derived(links.filter(({ quality, decision }) => quality === 'poor' && !decision).length);
  const sections = $derived.by(() => {
    if (mode === null) return [{ title: 'Stations', ids: project.stations.map(({ id }) => id) }];
    const joined = groups.filter((ids, at) => at === 0 || ids.length > 1);
    const single = groups.slice(joined.length).flat();
    const all = joined.map((ids, at) => ({ title: `Group ${at + 1}`, ids }));
    // What needs the user comes first.
    return single.length > 0 ? [{ title: 'Not placed', ids: single }, ...all] : all;
  });
  const movable = $derived(registration.mayChange && project.stations.length > 1 && !locked.includes(station.id));

  function activate(id: number): void {
    project.activate(id);
    registration.chosenLink = null;
  }
</script>

{#snippet lock(ids: number[], name: string)}
  {@const all = ids.every((id) => locked.includes(id))}
  <IconButton
    icon={all ? Lock : LockOpen}
    label="Lock {name}"
    pressed={all}
    disabled={!registration.mayChange}
    onclick={() => setLocked(ids, !all)}
  />
{/snippet}

<section aria-label="Groups">
  <PanelHeader title="Registration" />
  <div class="block">
    {#if registration.busy}
      <Working />
    {:else}
      <div class="row even">
        {#each RUNS as [id, label, title], at (id)}
          <Button
            variant={at === 0 ? 'primary' : 'plain'}
            {title}
            disabled={!commands[id].when()}
            onclick={commands[id].run}
          >
            {label}
          </Button>
        {/each}
      </div>
    {/if}
    <div class="outcome" role="status">
      {#if project.stations.length < 2}
        <Callout tone="info">Registration needs two stations or more. One alone can be fitted to control.</Callout>
      {:else if mode === null && piled.length > 0}
        <Callout tone="warning">{piled.length} stations share one place. Register finds where they stood.</Callout>
      {:else if mode === null}
        <Callout tone="info">The stations have poses of their own. Check measures how well they fit.</Callout>
      {:else if groups.length > 1}
        <Callout tone="warning">The stations form {groups.length} groups. Nothing fixes one against another.</Callout>
      {:else}
        <Callout tone="info">All {project.stations.length} stations form one group.</Callout>
      {/if}
      {#if poor > 0}<Callout tone="warning">{counted(poor, 'link')} {poor > 1 ? 'are' : 'is'} poor.</Callout>{/if}
    </div>
    {#if used.length + control.length > 0}
      <Facts
        rows={[
          ['Links used', used.length > 0 && `${used.length} of ${links.length}`],
          ['RMS of links', used.length > 0 && deviation(rootMeanSquare(used.map(({ rms }) => rms)))],
          [
            'RMS at control',
            control.length > 0 && deviation(rootMeanSquare(control.map(({ residual }) => Math.hypot(...residual)))),
          ],
        ]}
      />
    {/if}
  </div>
  <div class="groups">
    {#each sections as { title, ids } (title)}
      <div class="row heading">
        <h3>{title}</h3>
        <span class="grow muted">{ids.length}</span>
        {#if title !== 'Not placed'}{@render lock(ids, `all of ${title}`)}{/if}
      </div>
      <ul aria-label={title}>
        {#each ids as id, at (id)}
          {@const repeated = title !== 'Not placed' && ids.slice(0, at).some((other) => reasons[other] === reasons[id])}
          {@const count = used.filter(({ a, b }) => a === id || b === id).length}
          <li class={['row', { active: id === station.id }]}>
            <button class="grow" aria-current={id === station.id} onclick={() => activate(id)}>
              <span class="row">
                <span class="grow truncate">{nameOf(id)}</span>
                {#if count > 0}<span class="muted count">{counted(count, 'link')}</span>{/if}
              </span>
              {#if reasons[id] && !repeated}<span class="reason">{capitalised(reasons[id])}.</span>{/if}
            </button>
            {@render lock([id], nameOf(id))}
          </li>
        {/each}
      </ul>
    {/each}
  </div>
  <div class="block foot">
    <h3 class="truncate">Place {station.name} by hand</h3>
    <div class="row even" title={locked.includes(station.id) ? 'The station is locked' : undefined}>
      <Button icon={Columns2} disabled={!movable} onclick={() => startByHand('match', station.id)}>Match points</Button>
      <Button icon={Move} disabled={!movable} onclick={() => startByHand('move', station.id)}>Move and turn</Button>
    </div>
  </div>
  <div class="block foot">
    <div class="row even">
      <Button
        icon={RotateCwSquare}
        title="Turn the site so that its main walls follow the axes"
        disabled={!commands['square-up'].when()}
        onclick={commands['square-up'].run}
      >
        Square up
      </Button>
      <Button
        icon={FileText}
        disabled={!commands['registration-report'].when()}
        onclick={commands['registration-report'].run}
      >
        Save report…
      </Button>
    </div>
  </div>
</section>

<style>
  section {
    --caption-width: 100px;
    display: flex;
    flex: none;
    flex-direction: column;
    width: 280px;
    overflow: hidden auto;
    border-right: 1px solid var(--border);
  }
  .block,
  .outcome {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 10px;
  }
  .block {
    padding: 10px 12px;
  }
  .foot {
    gap: 6px;
    border-top: 1px solid var(--border);
  }
  .even > :global(button) {
    flex: 1 1 0;
    padding: 0 4px;
  }
  .groups {
    flex: 1;
    min-height: 120px;
    padding: 0 4px 6px;
    overflow: hidden auto;
    border-top: 1px solid var(--border);
  }
  .heading {
    height: 32px;
    padding: 2px 2px 0 8px;
  }
  li {
    align-items: start;
    padding-right: 2px;
    border-radius: var(--radius);
  }
  li:hover {
    background: var(--hover);
  }
  li.active {
    background: var(--accent-soft);
  }
  li > .grow {
    display: grid;
    padding: 4px 0 4px 8px;
  }
  /* An open lock on every row would drown the closed ones. */
  li:not(:hover, :focus-within, .active) > :global([aria-pressed='false']) {
    opacity: 0;
  }
  .count {
    font-size: var(--font-small);
  }
  .reason {
    color: var(--warning);
    font-size: var(--font-small);
    overflow-wrap: anywhere;
  }
</style>
