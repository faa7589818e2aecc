<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import CirclePause from '@lucide/svelte/icons/circle-pause';
  import FileQuestionMark from '@lucide/svelte/icons/file-question-mark';
  import Hourglass from '@lucide/svelte/icons/hourglass';
  import type { Station } from '../../core/project/pure/station.ts';
  import Button from '../controls/Button.svelte';
  import Empty from '../controls/Empty.svelte';
  import Message from '../controls/Message.svelte';
  import RelinkButtons from '../panels/inspector/RelinkButtons.svelte';
  import { indexAgain } from '../state/actions.ts';
  import { project } from '../state/project.svelte.ts';

  /** `brief` leaves the explanation and the remedy to the pane beside. */
  let { station, brief = false }: { station: Station; brief?: boolean } = $props();
</script>

{#if station.state !== 'ready'}
  <div class="cover">
    {#if station.state === 'waiting' || station.state === 'indexing'}
      <Empty icon={Hourglass} title={station.state === 'waiting' ? 'Waiting to be indexed' : 'Indexing…'} />
    {:else if station.source.missing}
      <Empty icon={FileQuestionMark} title="The source is missing">
        {#if !brief}
          <p class="data"><Message text={station.source.path} /></p>
          <RelinkButtons {station} />
        {/if}
      </Empty>
    {:else if station.state === 'stopped'}
      <Empty icon={CirclePause} title="Indexing was cancelled">
        {#if !brief}
          <Button onclick={() => indexAgain(project.stations.filter(({ state }) => state === 'stopped'))}>
            Resume indexing
          </Button>
        {/if}
      </Empty>
    {:else}
      <Empty icon={CircleAlert} title="This station could not be read">
        {#if !brief}
          <p class="data"><Message text={station.problem ?? ''} /></p>
          <Button onclick={() => indexAgain([station])}>Try again</Button>
        {/if}
      </Empty>
    {/if}
  </div>
{/if}

<style>
  .cover {
    position: absolute;
    z-index: 10;
    inset: 0;
    background: var(--canvas);
  }
</style>
