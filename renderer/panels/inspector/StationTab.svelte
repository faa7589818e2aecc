<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import type { Station } from '../../../core/project/pure/station.ts';
  import Button from '../../controls/Button.svelte';
  import Callout from '../../controls/Callout.svelte';
  import Facts from '../../controls/Facts.svelte';
  import IconButton from '../../controls/IconButton.svelte';
  import Message from '../../controls/Message.svelte';
  import Section from '../../controls/Section.svelte';
  import { dialogs } from '../../state/dialogs.svelte.ts';
  import { reveal, REVEAL_LABEL } from '../../state/files.ts';
  import { settings } from '../../state/settings.svelte.ts';
  import { site } from '../../views/data/pyramids.svelte.ts';
  import { describeField, placeFacts, rotationFacts, scanFacts, sourceFacts } from './facts.ts';
  import GridEditor from './GridEditor.svelte';
  import LabelsEditor from './LabelsEditor.svelte';
  import MetadataList from './MetadataList.svelte';
  import PhotoList from './PhotoList.svelte';
  import PoseEditor from './PoseEditor.svelte';
  import RelinkButtons from './RelinkButtons.svelte';
  import UnitsEditor from './UnitsEditor.svelte';

  let { station }: { station: Station } = $props();
  const { source, warnings, problem } = $derived(station);
</script>

<LabelsEditor {station} />
{#if source.missing || problem || warnings.length > 0}
  <Section title="Warnings">
    {#if source.missing}
      <Callout tone="error">The source is missing. Without it the station cannot be exported or indexed again.</Callout>
      <RelinkButtons {station} />
    {:else if problem}
      <Callout tone="error"><Message text={problem} /></Callout>
    {/if}
    {#each warnings as warning (warning)}<Callout tone="warning"><Message text={warning} /></Callout>{/each}
  </Section>
{/if}
<Section title="Scan">
  <Facts rows={scanFacts(station)} />
  <UnitsEditor {station} />
  {#if station.columns}
    <div><Button disabled={source.missing} onclick={() => (dialogs.columnsOf = source.path)}>Columns…</Button></div>
  {/if}
</Section>
{#if station.points !== 0}
  <Section title="Viewpoint and grid">
    {#key station.id}<GridEditor {station} />{/key}
  </Section>
{/if}
{#if station.photos > 0 && !source.missing}
  <Section title="Photos"><PhotoList {station} /></Section>
{/if}
<Section title="Pose and bounds">
  <PoseEditor {station} />
  <Facts rows={placeFacts(station, site.active?.pyramid.bounds ?? station.bounds, settings.unit)} />
  <details><summary class="muted">Rotation as stored</summary><Facts rows={rotationFacts(station)} /></details>
</Section>
{#if station.remarks?.length}
  <Section title="Notes from indexing" closed>
    {#each station.remarks as remark (remark)}<Callout tone="info"><Message text={remark} /></Callout>{/each}
  </Section>
{/if}
<Section title="Fields" closed>
  <Facts wide rows={station.fields.map((field) => [field.name, describeField(field)])} />
</Section>
<Section title="Source" closed>
  {#snippet actions()}
    <IconButton icon={FolderOpen} label={REVEAL_LABEL} disabled={source.missing} onclick={() => reveal(source.path)} />
  {/snippet}
  <Facts rows={sourceFacts(station)} />
</Section>
<Section title="Metadata" closed><MetadataList {station} /></Section>
