<script lang="ts">
  import Lock from '@lucide/svelte/icons/lock';
  import Button from '../controls/Button.svelte';
  import { runCommand } from '../state/commands.ts';
</script>

<section class="row" aria-label="Read-only project">
  <Lock size={14} />
  <span class="grow"><strong>This project is read-only.</strong> You can view and export it, but not change it.</span>
  <Button onclick={() => runCommand('save-project')}>Save a copy…</Button>
</section>

<style>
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
