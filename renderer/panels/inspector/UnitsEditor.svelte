<script lang="ts">
  import { describeUnits, UNIT_IDS, UNITS, type Unit } from '../../../core/scan/units.ts';
  import { unitIn } from '../../../core/operations/table.ts';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Field from '../../controls/Field.svelte';
  import Select from '../../controls/Select.svelte';
  import { api } from '../../state/api.ts';
  import { capitalised } from '../../state/format.ts';
  import { send } from '../../state/notices.svelte.ts';
  import { project } from '../../state/project.svelte.ts';

  let { station }: { station: Station } = $props();
  let chosen: Unit | '' = $derived(unitIn(station.operations) ?? '');
  const stated = $derived(station.units?.ofCrs ? describeUnits(station.units.metres) : 'metres');
  const options = $derived([
    { value: '' as const, label: `${capitalised(stated)} (auto)` },
    ...UNIT_IDS.map((value) => ({ value, label: capitalised(UNITS[value].label) })),
  ]);

  async function save(unit: Unit | ''): Promise<void> {
    const saved = await send(api.stations.units.$post({ json: { ids: [station.id], unit: unit || null } }));
    if (!saved) chosen = unitIn(station.operations) ?? '';
  }
</script>

<Field label="Units" title="What the file's lengths are in. They become metres in the project.">
  <Select
    label="Units of the file"
    {options}
    bind:value={chosen}
    disabled={station.source.missing || project.entry?.readOnly}
    onchange={save}
  />
</Field>
