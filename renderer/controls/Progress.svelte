<script lang="ts">
  let { label, fraction }: { label: string; fraction: number } = $props();
</script>

<progress aria-label={label} value={fraction}></progress>

<style>
  progress {
    flex: none;
    width: 110px;
    height: 4px;
    overflow: hidden;
    border: 0;
    border-radius: 2px;
    background: var(--border-strong);
    appearance: none;
  }
  progress::-webkit-progress-bar {
    background: none;
  }
  progress::-webkit-progress-value {
    background: var(--accent);
  }
  progress::-moz-progress-bar {
    background: var(--accent);
  }
</style>
