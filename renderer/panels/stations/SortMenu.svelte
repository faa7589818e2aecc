<script lang="ts">
  import ArrowDown from '@lucide/svelte/icons/arrow-down';
  import ArrowUp from '@lucide/svelte/icons/arrow-up';
  import ArrowUpDown from '@lucide/svelte/icons/arrow-up-down';
  import { DropdownMenu } from 'bits-ui';
  import { SORT_KEYS, type SortKey } from '../../../core/project/pure/search.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import { stationList } from '../../state/station-list.svelte.ts';

  const { by, descending } = $derived(stationList.order.value);

  /** Choosing the same key again turns the order round. */
  function sortBy(key: SortKey): void {
    stationList.order.value = { by: key, descending: key === by && !descending };
  }
</script>

<DropdownMenu.Root>
  <DropdownMenu.Trigger>
    {#snippet child({ props })}<IconButton {...props} icon={ArrowUpDown} label="Sort" />{/snippet}
  </DropdownMenu.Trigger>
  <DropdownMenu.Content class="menu" align="end" preventScroll={false}>
    {#each Object.keys(SORT_KEYS) as SortKey[] as key (key)}
      <DropdownMenu.Item onSelect={() => sortBy(key)}>
        {SORT_KEYS[key].label}
        {#if key === by && descending}
          <ArrowDown size={13} aria-label="descending" />
        {:else if key === by}
          <ArrowUp size={13} aria-label="ascending" />
        {/if}
      </DropdownMenu.Item>
    {/each}
  </DropdownMenu.Content>
</DropdownMenu.Root>
