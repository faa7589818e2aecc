<script lang="ts">
  import { lookAlong } from '../commands.ts';
  import { sight } from '../data/sight.svelte.ts';
  import { DIRECTIONS, type Direction } from '../scene/rig.ts';

  const RADIUS = 24;
  const COLORS = ['#ef7b74', '#86c778', '#7aaef5'];
  /** The views from the ends of the axes. */
  const ENDS: [axis: number, sign: number, name: string, direction: Direction][] = [
    [0, 1, 'side', DIRECTIONS.side],
    [1, 1, 'back', [-Math.PI / 2, 0]],
    [2, 1, 'top', DIRECTIONS.top],
    [0, -1, 'other side', [0, 0]],
    [1, -1, 'front', DIRECTIONS.front],
    [2, -1, 'bottom', [Math.PI / 2, Math.PI / 2]],
  ];
</script>

{#if sight.gaze}
  {@const { right, up, forward } = sight.gaze}
  <div role="group" aria-label="Axes">
    {#each ENDS as [axis, sign, name, direction] (name)}
      {@const [x, y] = [sign * RADIUS * right[axis], -sign * RADIUS * up[axis]]}
      {#if sign > 0}
        <span style:width="{Math.hypot(x, y)}px" style:rotate="{Math.atan2(y, x)}rad" style:color={COLORS[axis]}></span>
      {/if}
      <button
        class={{ behind: sign < 0 }}
        style:translate="{x}px {y}px"
        style:z-index={Math.round(11 - 10 * sign * forward[axis])}
        style:--color={COLORS[axis]}
        tabindex="-1"
        aria-label="From the {name}"
        title="From the {name}"
        data-letter={sign > 0 ? 'XYZ'[axis] : ''}
        onclick={() => lookAlong(direction)}
      ></button>
    {/each}
  </div>
{/if}

<style>
  div {
    position: absolute;
    right: 8px;
    bottom: 34px;
    width: 68px;
    height: 68px;
    border-radius: 50%;
    background: rgb(18 20 24 / 60%);
    isolation: isolate;
  }
  span {
    position: absolute;
    top: 33px;
    left: 34px;
    border-top: 2px solid;
    transform-origin: left;
  }
  button {
    position: absolute;
    top: 26px;
    left: 26px;
    width: 16px;
    height: 16px;
    border-radius: 50%;
    background: var(--color);
    color: #121315;
    font-size: 10px;
    font-weight: 700;
    line-height: 16px;
    text-align: center;
    cursor: pointer;
    pointer-events: auto;
  }
  button::after {
    content: attr(data-letter);
  }
  .behind {
    scale: 0.7;
    background: color-mix(in srgb, var(--color) 25%, transparent);
    box-shadow: inset 0 0 0 1.5px var(--color);
  }
  button:hover {
    box-shadow: 0 0 0 2px #fff;
  }
</style>
