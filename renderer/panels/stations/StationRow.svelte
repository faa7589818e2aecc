<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Eraser from '@lucide/svelte/icons/eraser';
  import Eye from '@lucide/svelte/icons/eye';
  import EyeOff from '@lucide/svelte/icons/eye-off';
  import ScanLine from '@lucide/svelte/icons/scan-line';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import { counted } from '../../../core/api/pure/words.ts';
  import { isMask } from '../../../core/operations/table.ts';
  import { MAX_NAME_LENGTH, type Station } from '../../../core/project/pure/station.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import TextField from '../../controls/TextField.svelte';
  import { setVisible } from '../../state/actions.ts';
  import { api, ofStation } from '../../state/api.ts';
  import { counts } from '../../state/counts.svelte.ts';
  import { describeShape, formatRoughly } from '../../state/format.ts';
  import { project } from '../../state/project.svelte.ts';
  import { stationList } from '../../state/station-list.svelte.ts';

  interface Props {
    station: Station;
    position: number;
    selected: boolean;
    /** The keyboard has ended the renaming, and needs somewhere to go on. */
    onrenamed(): void;
  }

  const STATES = {
    waiting: 'Waiting…',
    indexing: 'Indexing…',
    stopped: 'Not indexed',
    failed: 'Could not be read',
    ready: null,
  };

  let { station, position, selected, onrenamed }: Props = $props();
  const { id, name, tags, visible, warnings } = $derived(station);
  const edits = $derived(station.operations.filter(isMask));
  const trouble = $derived(station.source.missing ? 'Source missing' : STATES[station.state]);
  const thumbnail = $derived(`${api.stations[':id'].thumbnail.$url(ofStation(id))}?of=${station.content}`);

  function select(event: MouseEvent): void {
    stationList.select(id, event.shiftKey ? 'range' : event.ctrlKey || event.metaKey ? 'toggle' : 'only');
  }
</script>

<!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus (The list has the focus and takes the keys.) -->
<div
  id="station-{id}"
  role="row"
  class={['station', { selected, dimmed: !visible }]}
  aria-rowindex={position + 1}
  aria-selected={selected}
  onclick={select}
  oncontextmenu={() =>
    selected
      ? project.activate(
          id,
          project.selected.map((other) => other.id),
        )
      : stationList.select(id)}
>
  <!-- svelte-ignore a11y_interactive_supports_focus -->
  <div role="gridcell" class="row grow main" ondblclick={() => (stationList.renaming = id)}>
    <span class="thumbnail">
      {#if station.points === null}<ScanLine size={16} />{:else}<img src={thumbnail} alt="" draggable="false" />{/if}
    </span>
    <div class="grow">
      {#if stationList.renaming === id}
        <TextField
          label="New name"
          value={name}
          maxlength={MAX_NAME_LENGTH}
          focused
          onchange={(name) => project.relabel([{ id, name }])}
          onblur={() => (stationList.renaming = null)}
          onfinish={onrenamed}
        />
      {:else}
        <div class="row">
          <span class="name truncate" title={name}>{name}</span>
          {#each tags.slice(0, 2) as tag (tag)}<span class="tag truncate">{tag}</span>{/each}
        </div>
        <div class="row facts muted">
          {#if station.source.missing || station.state === 'failed'}<span class="error row">
              <CircleAlert size={11} />
            </span>{/if}
          <span class="truncate">
            {trouble ?? `${formatRoughly(counts.pointsOf(station))} · ${describeShape(station)}`}
          </span>
          {#if edits.length > 0}<span class="row" title={counted(edits.length, 'edit')}><Eraser size={11} /></span>{/if}
          {#if warnings.length > 0}
            <span class="warning row" title={counted(warnings.length, 'warning')}><TriangleAlert size={11} /></span>
          {/if}
        </div>
      {/if}
    </div>
  </div>
  <div role="gridcell" class="eye row">
    <IconButton
      icon={visible ? Eye : EyeOff}
      label="{visible ? 'Hide' : 'Show'} {name}"
      tabindex={-1}
      onclick={(event) => (event.stopPropagation(), setVisible([station], !visible))}
    />
  </div>
</div>

<style>
  .station {
    display: flex;
    margin: 0 4px 2px;
    padding: 0 0 0 6px;
    border-radius: 6px;
  }
  .station:hover {
    background: var(--hover);
  }
  .station.selected {
    background: var(--accent-soft);
  }
  .main {
    gap: 9px;
  }
  .thumbnail {
    display: grid;
    flex: none;
    place-items: center;
    width: 72px;
    height: 38px;
    overflow: hidden;
    border-radius: 4px;
    background: var(--border-strong);
    color: var(--text-muted);
  }
  img {
    width: 72px;
    height: 38px;
    object-fit: cover;
  }
  .dimmed img {
    opacity: 0.35;
  }
  .name {
    font-weight: 550;
  }
  .dimmed .name {
    color: var(--text-muted);
  }
  .tag {
    flex-shrink: 8;
    min-width: 22px;
    padding: 0 5px;
    border-radius: 3px;
    background: var(--pressed);
    font-size: 10px;
  }
  .facts {
    gap: 4px;
    font-size: var(--font-small);
  }
  .facts .row {
    flex: none;
  }
  .error {
    color: var(--danger);
  }
  .warning {
    color: var(--warning);
  }
</style>
