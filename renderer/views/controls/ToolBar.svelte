<script lang="ts">
  import {
    Box,
    Brush,
    Crosshair,
    DraftingCompass,
    Eye,
    EyeOff,
    Lasso,
    MousePointer2,
    Pentagon,
    Ruler,
    SquareDashed,
    Waypoints,
    X,
    type LucideIcon,
  } from '@lucide/svelte';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Slider from '../../controls/Slider.svelte';
  import { views, type Tool } from '../state.svelte.ts';
  import { applySelection } from '../tools/selecting.ts';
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
    ],
  ];
</script>

<div class="row tools" role="group" aria-label="Tools">
  {#each GROUPS as group, at (at)}
    {#if at > 0}<Divider />{/if}
    {#each group as [tool, label, icon] (tool)}
      <CommandButton command="tool.{tool}" {label} {icon} pressed={views.tool === tool} />
    {/each}
  {/each}
  {#if views.tool === 'brush'}
    <Divider />
    <span class="row brush"><Slider label="Brush size" min={2} max={80} bind:value={views.brushRadius} /></span>
  {/if}
  {#if views.selection}
    <Divider />
    <Button variant="quiet" icon={EyeOff} title="Hide the selected points (H)" onclick={() => applySelection('hide')}>
      Hide
    </Button>
    <Button
      variant="quiet"
      icon={Eye}
      title="Restore the selected points (Shift+H)"
      onclick={() => applySelection('restore')}
    >
      Restore
    </Button>
    <IconButton icon={X} label="Clear the selection" shortcut="Esc" onclick={() => (views.selection = null)} />
  {/if}
</div>

<style>
  .tools {
    gap: 2px;
  }
  .brush {
    width: 72px;
  }
</style>
