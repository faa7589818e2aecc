<script lang="ts">
  import { onDestroy } from 'svelte';
  import { counted } from '../../core/api/pure/words.ts';
  import { MAX_PLAN_SIDE, sliceAround } from '../../core/export/plan/slice.ts';
  import { enclosingBox, sizeOf } from '../../core/scan/box.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Field from '../controls/Field.svelte';
  import LengthField from '../controls/LengthField.svelte';
  import UnregisteredWarning from '../registration/UnregisteredWarning.svelte';
  import { api, json } from '../state/api.ts';
  import { chooseSavePath, fileNameOf, revealAction } from '../state/files.ts';
  import { capitalised } from '../state/format.ts';
  import { notify, reportError } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';
  import { remembered } from '../state/settings.svelte.ts';
  import { views } from '../views/state.svelte.ts';

  let { onclose }: { onclose(): void } = $props();

  const lastScale = remembered('plan-scale', 0.01);
  const stations = $derived(project.stations.filter(({ visible }) => visible));
  const start = views.clip.slice ?? sliceAround(project.active);
  let bottom = $state<number | undefined>(start.bottom);
  let top = $state<number | undefined>(start.top);
  let scale = $state<number | undefined>(lastScale.value);
  let clipped = $state(views.clip.box !== null);
  let drawing = $state(false);
  /** Why the last try failed. It shows while the options stay the same. */
  let failure = $state.raw<{ options: object; reason: string } | null>(null);
  let open = true;
  onDestroy(() => (open = false));

  const box = $derived((clipped && views.clip.box) || undefined);
  /** The options, or what is wrong with them. */
  const options = $derived.by(() => {
    if (stations.length === 0) return 'No station is visible.';
    if (bottom === undefined || top === undefined) return 'Give the bottom and the top of the slice.';
    if (bottom >= top) return 'The top of the slice must lie above its bottom.';
    return scale && scale > 0
      ? { bottom, top, pixelSize: scale, crop: box && [...box.min, ...box.max] }
      : 'Give a pixel size above zero.';
  });
  const pixels = $derived.by(() => {
    const extent = box ?? enclosingBox(stations.map(({ bounds }) => bounds));
    if (typeof options === 'string' || !extent) return null;
    return sizeOf(extent)
      .slice(0, 2)
      .map((metres) => Math.ceil(metres / options.pixelSize));
  });

  async function save(): Promise<void> {
    if (typeof options === 'string' || drawing) return;
    const request = { stations: stations.map(({ id }) => id), options };
    failure = null;
    try {
      const path = await chooseSavePath('Export floor plan', `${project.entry?.name} plan.png`);
      if (!path) return;
      drawing = true;
      lastScale.value = request.options.pixelSize;
      const saved = await json(api.measuring['floor-plan'].$post({ json: { ...request, path } }));
      notify(`Saved ${fileNameOf(saved.path)}`, revealAction(saved.path));
      if (open) onclose();
    } catch (error) {
      // A toast would lie under the dialog.
      if (open && error instanceof Error) failure = { options: request.options, reason: capitalised(error.message) };
      else reportError(error);
    } finally {
      drawing = false;
    }
  }
</script>

<Dialog title="Export floor plan" width={420} {onclose}>
  <p class="muted">
    A slice of {counted(stations.length, 'visible station')} seen from above, as a PNG. A world file beside it places it in
    CAD and GIS programs.
  </p>
  <Field label="Top"><LengthField label="Top of the slice" bind:value={top} /></Field>
  <Field label="Bottom"><LengthField label="Bottom of the slice" bind:value={bottom} /></Field>
  <Field label="Pixel size"><LengthField label="Pixel size" min={0} bind:value={scale} /></Field>
  {#if views.clip.box}
    <Field label="Area"><Checkbox label="Only inside the clipping box" bind:checked={clipped} /></Field>
  {/if}
  <UnregisteredWarning {stations} />
  <div role="status">
    {#if typeof options === 'string'}
      <Callout tone="warning">{options}</Callout>
    {:else if failure?.options === options}
      <Callout tone="error">{failure.reason}</Callout>
    {:else if pixels}
      {@const tooLarge = Math.max(...pixels) > MAX_PLAN_SIDE}
      <Callout tone={tooLarge ? 'warning' : 'info'}>
        {box ? 'The box spans' : 'The stations span'} about {pixels.join(' × ')} pixels.
        {#if tooLarge}A plan can have {MAX_PLAN_SIDE} a side.{/if}
      </Callout>
    {/if}
  </div>
  {#snippet footer()}
    <Button onclick={onclose}>{drawing ? 'Continue in background' : 'Cancel'}</Button>
    <Button variant="primary" disabled={typeof options === 'string' || drawing} onclick={save}>
      {drawing ? 'Drawing…' : 'Export…'}
    </Button>
  {/snippet}
</Dialog>
