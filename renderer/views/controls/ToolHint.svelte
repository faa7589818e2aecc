<script lang="ts">
  import { project } from '../../state/project.svelte.ts';
  import { views, type Tool } from '../state.svelte.ts';
  import { applySelection } from '../tools/selecting.ts';

  const HINTS: Record<Tool, string> = {
    navigate: '',
    rectangle: 'Drag a rectangle in the panorama. Shift adds to the selection.',
    lasso: 'Draw around points in the panorama. Shift adds to the selection.',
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
</script>

<div role="status">
  {#if views.selection}
    <p class="row">
      Selected points:
      <button onclick={() => applySelection('hide')}>Hide</button>
      <button onclick={() => applySelection('restore')}>Restore</button>
      <button onclick={() => (views.selection = null)}>Deselect</button>
    </p>
  {:else if text}
    <p class="truncate">{text}</p>
  {/if}
</div>

<style>
  div {
    position: absolute;
    inset: 8px 8px auto;
    display: flex;
    justify-content: center;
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
</style>
