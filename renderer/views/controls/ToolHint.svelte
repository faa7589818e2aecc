<script lang="ts">
  import { VERTEX_COUNTS } from '../../../core/project/measuring/measurement.ts';
  import { project } from '../../state/project.svelte.ts';
  import { views, type Tool } from '../state.svelte.ts';
  import { LOCK_CHOICES, measuring, measuringKind, SNAP_CHOICES } from '../tools/measuring.svelte.ts';
  import { applySelection, invertSelection } from '../tools/selecting.ts';

  const HINTS: Record<Tool, string> = {
    navigate: '',
    rectangle: 'Drag a rectangle. In 3D it selects at every depth. Shift adds, and Alt orbits.',
    lasso: 'Draw around points. In 3D it selects at every depth. Shift adds, and Alt orbits.',
    brush: 'Paint over points in the panorama.',
    box: 'Drag from one point to another, then adjust the box by its handles.',
    point: 'Click a point in any view.',
    distance: 'Click two points in any view.',
    polyline: 'Click along the line. Double-click or Enter ends it.',
    angle: 'Click three points. The angle lies at the second.',
    area: 'Click the corners. Double-click or Enter closes the area.',
    offset: 'Click a flat surface, then a point.',
    diameter: 'Click a pipe, a round column or a tank.',
  };

  const standing = $derived(views.standing === null ? undefined : project.byId(views.standing));
  const text = $derived(HINTS[views.tool] || (standing ? `Looking around from ${standing.name}. Esc steps back.` : ''));
  const kind = $derived(measuringKind(views.tool));
  const chooses = $derived(kind && !(views.draft.length === 0 && VERTEX_COUNTS[kind].first));
</script>

<div class="hints">
  <div role="status">
    {#if views.selection}
      <p class="row">
        Selected points:
        <button title="Delete" onclick={() => applySelection('hide')}>Hide</button>
        <button onclick={() => applySelection('restore')}>Restore</button>
        <button title="Select the other points instead" onclick={invertSelection}>Invert</button>
        <button onclick={() => (views.selection = null)}>Deselect</button>
      </p>
    {:else if text}
      <p>{text}</p>
    {/if}
  </div>
  {#if chooses}
    <p class="row choices" role="group" aria-label="Snap to">
      <span>Snap</span>
      {#each SNAP_CHOICES as { value, label, help } (value)}
        <button
          aria-label="Snap: {label}"
          aria-pressed={measuring.snap === value}
          title={help}
          onclick={() => (measuring.snap = value)}
        >
          {label}
        </button>
      {/each}
    </p>
  {/if}
  {#if kind === 'distance'}
    <p class="row choices" role="group" aria-label="Lock to an axis">
      <span>Axis</span>
      {#each LOCK_CHOICES as { value, label, help } (value)}
        <button
          aria-label="Axis: {label}"
          aria-pressed={measuring.lock === value}
          title={help}
          onclick={() => (measuring.lock = value)}
        >
          {label}
        </button>
      {/each}
    </p>
  {/if}
</div>

<style>
  .hints {
    position: absolute;
    inset: 8px 8px auto;
    display: flex;
    flex-wrap: wrap;
    justify-content: center;
    gap: 4px;
  }
  p {
    padding: 3px 10px;
    border-radius: var(--radius);
    background: rgb(18 20 24 / 84%);
    color: #fff;
  }
  button {
    padding: 3px 6px;
    border-radius: 4px;
    color: #ffc94d;
    font-weight: 600;
    pointer-events: auto;
  }
  button:hover {
    background: rgb(255 255 255 / 12%);
  }
  .choices {
    gap: 1px;
    padding: 2px 3px 2px 10px;
  }
  .choices span {
    margin-right: 5px;
    color: #c4c8cf;
  }
  .choices button {
    padding: 1px 6px;
    color: #fff;
    font-weight: 500;
  }
  .choices button[aria-pressed='true'] {
    background: #fff;
    color: #121315;
  }
</style>
