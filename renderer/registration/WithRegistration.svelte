<script lang="ts">
  import Combine from '@lucide/svelte/icons/combine';
  import X from '@lucide/svelte/icons/x';
  import { onDestroy, type Snippet } from 'svelte';
  import { counted } from '../../core/api/pure/words.ts';
  import Button from '../controls/Button.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import { project } from '../state/project.svelte.ts';
  import { REGISTRATION_HANDLERS as commands } from './commands.ts';
  import RegistrationPage from './RegistrationPage.svelte';
  import { registration } from './state.svelte.ts';

  /** Shows the registration page in place of its content, or a notice above it while stations need placing. */
  let { children }: { children: Snippet } = $props();
  const { mode, piled, reasons, groups } = $derived(registration.now);
  const open = $derived(registration.open && project.active);
  /** Raw stations that no run has tried: all at first, and later those that were added. */
  const untried = $derived(piled.some((id) => mode === null || (!reasons[id] && !groups[0].includes(id))));
  const subject = $derived(`${untried} ${piled.length} ${registration.apart}`);
  let dismissed = $state('');

  onDestroy(() => registration.reset());
</script>

<div class="column">
  {#if open}
    <RegistrationPage station={open} />
  {:else if (untried || registration.apart > 0) && subject !== dismissed && !registration.busy}
    <section class="row" aria-label="Unregistered stations">
      <Combine size={14} />
      {#if untried}
        <span class="grow">
          <strong>{piled.length} stations share one place.</strong> They seem not to be registered yet.
        </span>
        <Button onclick={commands.registration.run}>Review</Button>
        <Button variant="primary" disabled={!commands.register.when()} onclick={commands.register.run}>Register</Button>
      {:else}
        <span class="grow">
          <strong>{counted(registration.apart, 'station')} {registration.apart > 1 ? 'are' : 'is'} not placed</strong>
          against the rest of the site.
        </span>
        <Button onclick={commands.registration.run}>Review</Button>
      {/if}
      <IconButton icon={X} label="Dismiss the notice" onclick={() => (dismissed = subject)} />
    </section>
  {/if}
  <!-- The views stay mounted, so that they keep their cameras and their tiles. -->
  <div class="views" hidden={Boolean(open)}>{@render children()}</div>
</div>

<style>
  .column {
    display: flex;
    flex-direction: column;
    height: 100%;
  }
  .views {
    flex: 1;
    min-height: 0;
  }
  section {
    gap: 8px;
    padding: 4px 8px 4px 15px;
    border-bottom: 1px solid var(--border);
    background: var(--accent-soft);
  }
  section > :global(svg) {
    color: var(--accent);
  }
</style>
