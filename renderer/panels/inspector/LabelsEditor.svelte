<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { MAX_NAME_LENGTH, MAX_TAG_LENGTH, type Station } from '../../../core/project/pure/station.ts';
  import Chip from '../../controls/Chip.svelte';
  import Field from '../../controls/Field.svelte';
  import TextField from '../../controls/TextField.svelte';
  import { project } from '../../state/project.svelte.ts';
  import NotesField from './NotesField.svelte';

  let { station }: { station: Station } = $props();
  const known = $props.id();
  const { id, name } = $derived(station);
  const { selected } = $derived(project);
  /** Tags go on all selected stations. */
  const tags = $derived([...new Set(selected.flatMap(({ tags }) => tags))]);
  let newTag = $state('');

  const retag = (change: (tags: string[]) => string[]): Promise<boolean> =>
    project.relabel(selected.map(({ id, tags }) => ({ id, tags: change(tags) })));

  function addTag(): void {
    const tag = newTag.trim().replace(/^#+\s*/, '');
    newTag = '';
    if (tag) void retag((tags) => [...tags, tag]);
  }
</script>

<fieldset class="labels" disabled={project.entry?.readOnly}>
  <Field label="Name">
    <TextField
      label="Name"
      value={name}
      maxlength={MAX_NAME_LENGTH}
      onchange={(name) => project.relabel([{ id, name }])}
    />
  </Field>
  <Field label="Tags">
    <input
      class="grow"
      aria-label="Add a tag"
      placeholder={selected.length > 1 ? `Add a tag to ${selected.length} stations` : 'Add a tag'}
      list={known}
      maxlength={MAX_TAG_LENGTH}
      bind:value={newTag}
      onchange={addTag}
      onkeydown={(event) => event.key === 'Enter' && !event.isComposing && addTag()}
    />
    <datalist id={known}>
      {#each project.tags as tag (tag)}<option value={tag}></option>{/each}
    </datalist>
  </Field>
  {#if tags.length > 0}
    <div class="tags row wrap">
      {#each tags as tag (tag)}
        <Chip aria-label="Remove the tag {tag}" onclick={() => retag((tags) => tags.filter((other) => other !== tag))}>
          <span class="truncate">{tag}</span><X size={11} />
        </Chip>
      {/each}
    </div>
  {/if}
  <NotesField {id} notes={station.notes} />
</fieldset>

<style>
  .labels {
    --caption-width: 40px;
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 6px;
    min-width: 0;
    margin: 0;
    padding: 12px;
    border: none;
    border-bottom: 1px solid var(--border);
  }
  /* Names and notes must stay legible where they cannot be changed. */
  .labels:disabled,
  .labels:disabled :global(:disabled) {
    background: none;
    opacity: 1;
  }
  input::-webkit-calendar-picker-indicator {
    opacity: 0;
  }
  .tags {
    gap: 4px;
    margin-left: 48px;
  }
</style>
