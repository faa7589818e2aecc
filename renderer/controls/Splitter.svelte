<script lang="ts">
  interface Props {
    label: string;
    /** The axis along which it moves. */
    axis: 'x' | 'y';
    value: number;
    min: number;
    max: number;
    /** How much `value` grows for each pixel to the right or down. */
    perPixel: number;
    onchange(value: number): void;
  }

  const KEY_PIXELS = 24;

  let { label, axis, value, min, max, perPixel, onchange }: Props = $props();
  let grabbed = $state<{ at: number; value: number } | null>(null);

  const positionOf = (event: PointerEvent): number => (axis === 'x' ? event.clientX : event.clientY);
  const move = (from: number, pixels: number): void => onchange(Math.min(max, Math.max(min, from + pixels * perPixel)));

  function grab(event: PointerEvent & { currentTarget: Element }): void {
    event.currentTarget.setPointerCapture(event.pointerId);
    grabbed = { at: positionOf(event), value };
  }

  function nudge(event: KeyboardEvent): void {
    const direction = (axis === 'x' ? ['ArrowLeft', 'ArrowRight'] : ['ArrowUp', 'ArrowDown']).indexOf(event.key);
    if (direction < 0) return;
    event.preventDefault();
    move(value, direction === 0 ? -KEY_PIXELS : KEY_PIXELS);
  }
</script>

<!-- A separator that takes the focus is a widget in ARIA, which Svelte's check does not know. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
<div
  role="separator"
  tabindex="0"
  class={[axis, { grabbed }]}
  aria-label={label}
  aria-orientation={axis === 'x' ? 'vertical' : 'horizontal'}
  aria-valuenow={Math.round((100 * (value - min)) / (max - min))}
  onpointerdown={grab}
  onpointermove={(event) => grabbed && move(grabbed.value, positionOf(event) - grabbed.at)}
  onlostpointercapture={() => (grabbed = null)}
  onkeydown={nudge}
></div>

<style>
  div {
    position: relative;
    z-index: 2;
    flex: 0 0 1px;
    outline: none;
    background: var(--border);
    touch-action: none;
  }
  div::after {
    content: '';
    position: absolute;
  }
  .x::after {
    inset: 0 -3px;
    cursor: col-resize;
  }
  .y::after {
    inset: -3px 0;
    cursor: row-resize;
  }
  div:hover,
  div:focus-visible,
  .grabbed {
    background: var(--accent);
    box-shadow: 0 0 0 1px var(--accent);
  }
</style>
