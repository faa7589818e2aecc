<script lang="ts">
  import type { ComponentProps } from 'svelte';
  import { COMMANDS, type ShellCommandId } from '../../core/api/pure/commands.ts';
  import IconButton from '../controls/IconButton.svelte';
  import { whyNot, runCommand } from '../state/commands.ts';

  type Props = Omit<ComponentProps<typeof IconButton>, 'id' | 'label'> & { id: ShellCommandId; label?: string };

  let { id, label, ...rest }: Props = $props();
  const command = $derived(COMMANDS.find((candidate) => candidate.id === id));
</script>

<IconButton
  label={label ?? command?.label ?? id}
  shortcut={command?.shortcut}
  obstacle={whyNot(id)}
  onclick={() => runCommand(id)}
  {...rest}
/>
