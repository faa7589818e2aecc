<script lang="ts">
  import Aperture from '@lucide/svelte/icons/aperture';
  import Cuboid from '@lucide/svelte/icons/cuboid';
  import PersonStanding from '@lucide/svelte/icons/person-standing';
  import Pyramid from '@lucide/svelte/icons/pyramid';
  import Button from '../../controls/Button.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import { obstacleTo, runViewCommand, shortcutOf } from '../commands.ts';
  import { site } from '../data/pyramids.svelte.ts';
  import { views } from '../state.svelte.ts';
  import CommandButton from './CommandButton.svelte';
  import Divider from './Divider.svelte';
  import ViewButtons from './ViewButtons.svelte';

  const SIDES = [
    ['view.top', 'Top'],
    ['view.front', 'Front'],
    ['view.side', 'Side'],
  ] as const;

  const standing = $derived(site.visible.find(({ id }) => id === views.standing));
</script>

{#if standing?.pyramid.panoramic}
  <IconButton
    icon={Aperture}
    label="Show the photo"
    pressed={views.photo}
    onclick={() => (views.photo = !views.photo)}
  />
{/if}
<CommandButton command="view.stand" icon={PersonStanding} label="Look around from the station" pressed={!!standing} />
<Divider />
<CommandButton command="view.mesh" icon={Pyramid} label="Show grids as meshes" pressed={views.display.mesh} />
<CommandButton command="view.orthographic" icon={Cuboid} label="Orthographic" pressed={views.orthographic} />
<Divider />
{#each SIDES as [command, label] (command)}
  <Button
    variant="quiet"
    title={obstacleTo(command) ?? `From the ${label.toLowerCase()}, to scale (${shortcutOf(command)})`}
    disabled={!!obstacleTo(command)}
    onclick={() => runViewCommand(command)}
  >
    <span class="muted">{label}</span>
  </Button>
{/each}
<Divider />
<ViewButtons name="scene" obstacle={obstacleTo('view.top')} />
