<script lang="ts">
  import ImageDown from '@lucide/svelte/icons/image-down';
  import Scan from '@lucide/svelte/icons/scan';
  import IconButton from '../../controls/IconButton.svelte';
  import { fitScene } from '../commands.ts';
  import { mounted, saveView, VIEW_TITLES, type ViewName } from '../mounted.ts';

  let { name, obstacle }: { name: ViewName; obstacle: string | undefined } = $props();
</script>

<IconButton
  icon={Scan}
  label="Fit the {VIEW_TITLES[name]} view"
  {obstacle}
  onclick={() => (name === 'scene' ? fitScene() : mounted[name]?.fit())}
/>
<IconButton
  icon={ImageDown}
  label="Save the {VIEW_TITLES[name]} view as PNG"
  {obstacle}
  onclick={() => saveView(name)}
/>
