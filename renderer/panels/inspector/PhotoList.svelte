<script lang="ts">
  import Image from '@lucide/svelte/icons/image';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Callout from '../../controls/Callout.svelte';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { describePhoto, photosOf, photoUrl } from '../../state/photos.ts';

  /** A preview is the photo itself, and a larger one would cost too much memory for so little. */
  const MAX_PREVIEW_PIXELS = 2 ** 24;

  let { station }: { station: Station } = $props();
  const { id, content } = $derived(station);
</script>

{#key content}
  {#await photosOf(id) then photos}
    <ul aria-label="Photos">
      {#each photos as photo, position (position)}
        <li>
          <button title={describePhoto(photo)} onclick={() => (dialogs.photo = { station: id, position })}>
            <span class="preview muted">
              {#if photo.width * photo.height <= MAX_PREVIEW_PIXELS}
                <img src={photoUrl(station, position)} alt="" loading="lazy" decoding="async" draggable="false" />
              {:else}
                <Image size={18} />
              {/if}
            </span>
            <span class="truncate">{photo.name}</span>
          </button>
        </li>
      {/each}
    </ul>
  {:catch error}
    <Callout tone="error">{error.message}</Callout>
  {/await}
{/key}

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(76px, 1fr));
    gap: 8px;
  }
  button {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 2px;
    width: 100%;
    font-size: var(--font-small);
  }
  .preview {
    display: grid;
    place-items: center;
    height: 52px;
    overflow: hidden;
    border-radius: 4px;
    background: var(--canvas);
  }
  button:hover .preview {
    box-shadow: 0 0 0 2px var(--accent);
  }
  img {
    width: 100%;
    height: 52px;
    object-fit: cover;
  }
</style>
