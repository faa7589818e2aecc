<script lang="ts">
  import { MAX_NOTES_LENGTH } from '../../../core/project/pure/station.ts';
  import { project } from '../../state/project.svelte.ts';

  const PAUSE_MILLISECONDS = 1500;

  let { id, notes }: { id: number; notes: string } = $props();
  let field: HTMLTextAreaElement;
  let timer: ReturnType<typeof setTimeout> | undefined;

  $effect(() => {
    const stored = notes;
    // What comes back from a save must not undo the typing since.
    if (document.activeElement !== field) field.value = stored;
  });

  /** It also saves after a pause in typing, because closing the window does not leave the field. */
  function save(after: number): void {
    const change = { id, notes: field.value };
    clearTimeout(timer);
    if (change.notes !== notes) timer = setTimeout(() => project.relabel([change]), after);
  }
</script>

<textarea
  rows="2"
  aria-label="Notes"
  placeholder="Notes"
  maxlength={MAX_NOTES_LENGTH}
  bind:this={field}
  oninput={() => save(PAUSE_MILLISECONDS)}
  onblur={() => save(0)}></textarea>
