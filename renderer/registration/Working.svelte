<script lang="ts">
  import Button from '../controls/Button.svelte';
  import { api } from '../state/api.ts';
  import Progress from '../controls/Progress.svelte';
  import { send } from '../state/notices.svelte.ts';
  import { registration } from './state.svelte.ts';

  const { activity } = $derived(registration);
</script>

<div class="row working" role="group" aria-label="Progress of the registration">
  <div class="grow">
    <p class="truncate">{activity?.label ?? 'Working'}… <span class="muted">{activity?.detail}</span></p>
    <Progress label={activity?.label ?? 'Working'} fraction={activity?.fraction ?? 0} />
  </div>
  <Button disabled={!activity} onclick={() => activity && send(api.window.cancel.$post({ json: { id: activity.id } }))}>
    Cancel
  </Button>
</div>

<style>
  .working {
    gap: 12px;
    height: var(--control-height);
  }
  .working :global(progress) {
    display: block;
    width: 100%;
    margin-top: 2px;
  }
</style>
