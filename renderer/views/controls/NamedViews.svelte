<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { MAX_VIEW_NAME_LENGTH } from '../../../core/project/pure/view.ts';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Section from '../../controls/Section.svelte';
  import { project } from '../../state/project.svelte.ts';
  import { savedViews } from '../saved-views.svelte.ts';

  let typed = $state('');
  const obstacle = $derived(project.entry?.readOnly ? 'The project is read-only' : undefined);
  const isTaken = (wanted: string): boolean => savedViews.named.some(({ name }) => name === wanted);
  const freeName = (number = 1): string => (isTaken(`View ${number}`) ? freeName(number + 1) : `View ${number}`);

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await savedViews.save(typed.trim() || freeName());
    typed = '';
  }
</script>

<Section title="Saved views">
  {#if savedViews.named.length > 0}
    <ul aria-label="Saved views">
      {#each savedViews.named as { name, view } (name)}
        <li class="row">
          <button class="grow truncate" title={name} onclick={() => savedViews.show(view)}>{name}</button>
          <IconButton icon={X} label="Delete {name}" {obstacle} onclick={() => savedViews.remove(name)} />
        </li>
      {/each}
    </ul>
  {/if}
  <form class="row" title={obstacle ?? 'Keeps the camera, the clipping and the colouring'} onsubmit={save}>
    <input
      class="grow"
      aria-label="Name of the view"
      placeholder={obstacle ?? freeName()}
      maxlength={MAX_VIEW_NAME_LENGTH}
      disabled={!!obstacle}
      bind:value={typed}
    />
    <Button type="submit" disabled={!!obstacle}>{isTaken(typed.trim()) ? 'Replace view' : 'Save view'}</Button>
  </form>
</Section>

<style>
  li {
    border-radius: var(--radius);
  }
  li:hover {
    background: var(--hover);
  }
  li > button {
    height: var(--control-height);
    padding-left: 8px;
  }
</style>
