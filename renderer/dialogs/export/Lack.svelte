<script lang="ts">
  import { counted } from '../../../core/api/pure/words.ts';
  import { NEEDS, type NeedId } from '../../../core/export/common/forecast.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import Callout from '../../controls/Callout.svelte';
  import { recoverGrids } from '../../state/actions.ts';
  import { canRun } from '../../state/commands.ts';

  interface Props {
    lack: NeedId | 'source';
    stations: Station[];
    /** Has the export recover the grids, for a project that takes no changes. */
    onregrid(): void;
  }

  const MAX_NAMED = 3;

  let { lack, stations, onregrid }: Props = $props();
  const one = $derived(stations.length === 1);
  const who = $derived(
    stations.length > MAX_NAMED
      ? counted(stations.length, 'station')
      : new Intl.ListFormat('en').format(stations.map(({ name }) => `“${name}”`)),
  );
  let attempt = $state<'running' | 'ended' | null>(null);

  async function recover(): Promise<void> {
    if (!canRun('recover-grid')) return onregrid();
    attempt = 'running';
    await recoverGrids(stations);
    attempt = 'ended';
  }
</script>

<div class="row" role="status">
  <div class="grow">
    <Callout tone="warning">
      {who}
      {one ? 'has' : 'have'}
      {lack === 'source' ? 'no source file' : NEEDS[lack].lack}, and {one ? 'is' : 'are'} left out.
      {#if lack === 'source'}Relink in the Station tab.{/if}
      {#if attempt === 'ended'}None was found: the Station tab takes a viewpoint.{/if}
    </Callout>
  </div>
  {#if lack !== 'source' && 'regrid' in NEEDS[lack] && attempt !== 'ended'}
    <Button disabled={attempt === 'running'} onclick={recover}>
      {attempt === 'running' ? 'Recovering…' : one ? 'Recover grid' : 'Recover grids'}
    </Button>
  {/if}
</div>

<style>
  div[role='status'] {
    min-height: 36px;
    padding: 5px 5px 5px 10px;
    border-radius: var(--radius);
    background: color-mix(in srgb, var(--warning) 12%, transparent);
  }
</style>
