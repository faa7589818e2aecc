<script lang="ts">
  import type { ComponentProps } from 'svelte';
  import type { ViewCommandId } from '../../../core/project/tiles/pure/commands.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import { obstacleTo, runViewCommand, shortcutOf } from '../commands.ts';

  let { command, ...rest }: Omit<ComponentProps<typeof IconButton>, 'command'> & { command: ViewCommandId } = $props();
</script>

<IconButton
  obstacle={obstacleTo(command)}
  shortcut={shortcutOf(command)}
  onclick={() => runViewCommand(command)}
  {...rest}
/>
