<script lang="ts">
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import ImageOff from '@lucide/svelte/icons/image-off';
  import ZoomIn from '@lucide/svelte/icons/zoom-in';
  import { tick } from 'svelte';
  import type { PhotoEntry } from '../../core/api/routes/photos.ts';
  import Callout from '../controls/Callout.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Empty from '../controls/Empty.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import { capitalised, formatBytes } from '../state/format.ts';
  import { describePhoto, photosOf, photoUrl } from '../state/photos.ts';
  import { project } from '../state/project.svelte.ts';

  let { station: id, position, onclose }: { station: number; position: number; onclose(): void } = $props();
  const station = $derived(project.byId(id));
  let photos = $state.raw<PhotoEntry[]>([]);
  let at = $derived(position);
  let zoomed = $state(false);
  let brokenAt = $state<number>();
  let frame = $state<HTMLElement>();
  const photo = $derived(photos.at(at));

  $effect(() => void photosOf(id).then((found) => (photos = found)));

  function step(by: number): void {
    if (photos.length > 0) at = (at + by + photos.length) % photos.length;
  }

  async function toggleZoom(): Promise<void> {
    zoomed = !zoomed;
    await tick();
    frame?.scrollTo((frame.scrollWidth - frame.clientWidth) / 2, (frame.scrollHeight - frame.clientHeight) / 2);
  }
</script>

<svelte:window onkeydown={({ key }) => !zoomed && step(Number(key === 'ArrowRight') - Number(key === 'ArrowLeft'))} />

<Dialog title={[station?.name, photo?.name].filter(Boolean).join(' · ')} width={1100} height={720} flush {onclose}>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (What scrolls must be within reach of the keyboard.) -->
  <div
    class={['frame', { zoomed }]}
    role="group"
    aria-label="Photo"
    tabindex="0"
    bind:this={frame}
    ondblclick={toggleZoom}
    onpointermove={({ buttons, movementX, movementY }) => buttons === 1 && frame?.scrollBy(-movementX, -movementY)}
  >
    {#if brokenAt === at}
      <Empty icon={ImageOff} title="This photo cannot be shown">
        <p>Its bytes can still be exported as they are.</p>
      </Empty>
    {:else if station && photo}
      <img src={photoUrl(station, at)} alt={photo.name} draggable="false" onerror={() => (brokenAt = at)} />
    {/if}
  </div>
  {#snippet footer()}
    <div class="grow">
      {#if photo}
        <p class="muted data">
          {describePhoto(photo)} · {formatBytes(photo.bytes)}
          {#if photo.pose}· at {photo.pose.translation.map((value) => value.toFixed(3)).join(', ')} m{/if}
        </p>
        {#each photo.warnings as warning (warning)}<Callout tone="warning">{capitalised(warning)}</Callout>{/each}
      {/if}
    </div>
    <IconButton icon={ZoomIn} label="Actual size" pressed={zoomed} onclick={toggleZoom} />
    <IconButton icon={ChevronLeft} label="Previous photo" disabled={photos.length < 2} onclick={() => step(-1)} />
    <span class="muted">{at + 1} of {photos.length}</span>
    <IconButton icon={ChevronRight} label="Next photo" disabled={photos.length < 2} onclick={() => step(1)} />
  {/snippet}
</Dialog>

<style>
  .frame {
    display: flex;
    flex: 1;
    min-height: 0;
    overflow: auto;
    background: var(--canvas);
  }
  img {
    width: 100%;
    height: 100%;
    object-fit: contain;
  }
  .zoomed img {
    width: auto;
    height: auto;
    margin: auto;
    cursor: grab;
  }
</style>
