<script lang="ts">
  import type { ValueRange } from '../../../core/scan/attributes/pure/color.ts';
  import { histogramOf, stretchOf } from '../../../core/scan/attributes/pure/histogram.ts';
  import { roundWithin, stopsOf } from '../overlay/legend.ts';

  interface Props {
    values: number[];
    automatic: ValueRange;
    range: ValueRange;
    colormap: string;
    onchange(range: ValueRange): void;
  }

  const STEPS = 500;
  const BINS = 96;
  /** One wild value must not squeeze all others into a single bar. */
  const OUTLIER_PERCENT = 0.05;

  let { values, automatic, range, colormap, onchange }: Props = $props();
  const [low, high] = $derived(values.length > 0 ? stretchOf(values, OUTLIER_PERCENT) : automatic);
  const span: ValueRange = $derived([Math.min(low, automatic[0]), Math.max(high, automatic[1])]);
  const counts = $derived(Array.from(histogramOf(values, span, BINS)));
  const most = $derived(Math.max(1, ...counts));
  // Heights are square roots, so that one flat floor does not hide all else.
  const bars = $derived(counts.map((count, bin) => `V${(1 - Math.sqrt(count / most)).toFixed(3)}H${bin + 1}`));
  const shares = $derived(range.map((value) => Math.min(1, Math.max(0, (value - span[0]) / (span[1] - span[0])))));
  const gradient = $derived(
    stopsOf(colormap).map(
      (stop, at, { length }) => `${stop} ${100 * (shares[0] + ((shares[1] - shares[0]) * at) / (length - 1))}%`,
    ),
  );

  function drag(end: number, input: HTMLInputElement): void {
    const other = shares[1 - end] * STEPS;
    input.valueAsNumber = end ? Math.max(input.valueAsNumber, other + 1) : Math.min(input.valueAsNumber, other - 1);
    const value = span[0] + (input.valueAsNumber / STEPS) * (span[1] - span[0]);
    onchange(end ? [range[0], value] : [value, range[1]]);
  }
</script>

<div class="histogram">
  <svg viewBox="0 0 {BINS} 1" preserveAspectRatio="none" role="img" aria-label="Histogram">
    <rect x={BINS * shares[0]} width={BINS * (shares[1] - shares[0])} height="1" />
    <path d="M0 1{bars.join('')}V1Z" />
  </svg>
  <div class="legend" style:background="linear-gradient(to right, {gradient.join()})"></div>
  {#each ['Low end of the range', 'High end of the range'] as label, end (label)}
    <input
      type="range"
      aria-label={label}
      aria-valuetext={String(roundWithin(range[end], range))}
      max={STEPS}
      value={Math.round(shares[end] * STEPS)}
      oninput={(event) => drag(end, event.currentTarget)}
    />
  {/each}
</div>

<style>
  .histogram {
    position: relative;
    padding: 2px 4px 4px;
  }
  svg {
    display: block;
    width: 100%;
    height: 46px;
  }
  rect {
    fill: var(--hover);
  }
  path {
    fill: var(--text-muted);
    opacity: 0.7;
  }
  .legend {
    height: 10px;
    margin-top: 2px;
    border-radius: 2px;
    box-shadow: inset 0 0 0 1px var(--pressed);
  }
  input {
    position: absolute;
    bottom: 0;
    left: 0;
    width: 100%;
    height: 18px;
    outline: none;
    background: none;
    appearance: none;
    pointer-events: none;
  }
  input::-webkit-slider-thumb {
    width: 8px;
    height: 18px;
    border: 1px solid #30343c;
    border-radius: 3px;
    background: #fff;
    cursor: ew-resize;
    appearance: none;
    pointer-events: auto;
  }
  input:focus-visible::-webkit-slider-thumb {
    outline: 2px solid var(--accent);
  }
</style>
