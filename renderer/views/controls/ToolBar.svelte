<script lang="ts">
  import type { LucideIcon } from '@lucide/svelte';
  import ArrowUpFromLine from '@lucide/svelte/icons/arrow-up-from-line';
  import Box from '@lucide/svelte/icons/box';
  import Brush from '@lucide/svelte/icons/brush';
  import Crosshair from '@lucide/svelte/icons/crosshair';
  import Diameter from '@lucide/svelte/icons/diameter';
  import DraftingCompass from '@lucide/svelte/icons/drafting-compass';
  import Eye from '@lucide/svelte/icons/eye';
  import EyeOff from '@lucide/svelte/icons/eye-off';
  import Lasso from '@lucide/svelte/icons/lasso';
  import MousePointer2 from '@lucide/svelte/icons/mouse-pointer-2';
  import Pentagon from '@lucide/svelte/icons/pentagon';
  import Ruler from '@lucide/svelte/icons/ruler';
  import SquareDashed from '@lucide/svelte/icons/square-dashed';
  import Waypoints from '@lucide/svelte/icons/waypoints';
  import { views, type Tool } from '../state.svelte.ts';
  import CommandButton from './CommandButton.svelte';
  import Divider from './Divider.svelte';

  const GROUPS: [Tool, string, LucideIcon][][] = [
    [['navigate', 'Navigate', MousePointer2]],
    [
      ['rectangle', 'Select with a rectangle', SquareDashed],
      ['lasso', 'Select with a lasso', Lasso],
      ['brush', 'Select with a brush', Brush],
      ['box', 'Select with a box', Box],
    ],
    [
      ['point', 'Measure a point', Crosshair],
      ['distance', 'Measure a distance', Ruler],
      ['polyline', 'Measure a polyline', Waypoints],
      ['angle', 'Measure an angle', DraftingCompass],
      ['area', 'Measure an area', Pentagon],
      ['offset', 'Measure from a plane', ArrowUpFromLine],
      ['diameter', 'Measure a pipe', Diameter],
    ],
  ];
</script>

<div class="row tools" role="group" aria-label="Tools">
  {#each GROUPS as group, at (at)}
    {#if at > 0}<Divider />{/if}
    {#each group as [tool, label, icon] (tool)}
      <CommandButton command="tool.{tool}" {label} {icon} pressed={views.tool === tool} />
    {/each}
    {#if group[0][0] === 'rectangle'}
      <CommandButton
        command="selection.hide"
        label="Hide the selected points"
        icon={EyeOff}
        disabled={!views.selection}
      />
      <CommandButton
        command="selection.restore"
        label="Restore the selected points"
        icon={Eye}
        disabled={!views.selection}
      />
    {/if}
  {/each}
</div>

<style>
  .tools {
    gap: 2px;
  }
</style>
