<script lang="ts">
  import type { ComponentProps } from 'svelte';
  import type { ViewCommandId } from '../../../core/project/tiles/pure/commands.ts';
  import IconButton from '../../controls/IconButton.svelte';
  import { runViewCommand, shortcutOf } from '../commands.ts';

  let { command, ...rest }: Omit<ComponentProps<typeof IconButton>, 'command'> & { command: ViewCommandId } = $props();
</script>

<IconButton shortcut={shortcutOf(command)} onclick={() => runViewCommand(command)} {...rest} />
