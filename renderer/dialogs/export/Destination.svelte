<script lang="ts">
  import { counted } from '../../../core/api/pure/words.ts';
  import { DEFAULT_PATTERN, PATTERN_TOKENS } from '../../../core/export/batch-plan.ts';
  import Button from '../../controls/Button.svelte';
  import Callout from '../../controls/Callout.svelte';
  import Checkbox from '../../controls/Checkbox.svelte';
  import Chip from '../../controls/Chip.svelte';
  import Segmented from '../../controls/Segmented.svelte';
  import Select from '../../controls/Select.svelte';
  import { formatCount } from '../../state/format.ts';
  import { project } from '../../state/project.svelte.ts';
  import type { ExportDraft } from './draft.svelte.ts';

  interface Props extends Pick<ExportDraft, 'scope' | 'tag' | 'pattern' | 'overwrite' | 'folder'> {
    stations: number;
    files: string[];
    problem: string;
    onchoose(): void;
  }

  const MAX_PREVIEWED = 200;

  let {
    scope = $bindable(),
    tag = $bindable(),
    pattern = $bindable(),
    overwrite = $bindable(),
    folder,
    stations,
    files,
    problem,
    onchoose,
  }: Props = $props();
  const scopes = $derived([
    { value: 'all', label: 'All' },
    { value: 'selected', label: 'Selected' },
    { value: 'tag', label: 'By tag', disabled: project.tags.length === 0 },
  ] as const);
  const tags = $derived(project.tags.includes(tag) ? project.tags : [tag, ...project.tags]);

  function append(token: string): void {
    pattern += `${pattern.endsWith('}') ? '_' : ''}{${token}}`;
  }
</script>

<div class="destination">
  <h3 class="row"><span class="grow">Stations</span><span class="muted">{counted(stations, 'station')}</span></h3>
  <div class="row"><Segmented label="Stations" options={scopes} bind:value={scope} /></div>
  {#if scope === 'tag'}
    <div class="row">
      <Select label="Tag" options={tags.map((value) => ({ value, label: value }))} bind:value={tag} />
    </div>
  {/if}
  <h3>Folder</h3>
  <div class="row">
    <span class={['grow truncate path', { muted: !folder }]} title={folder}>
      <bdi>{folder ?? 'Not chosen yet'}</bdi>
    </span>
    <Button onclick={onchoose}>Choose…</Button>
  </div>
  <Checkbox label="Replace files that already exist" bind:checked={overwrite} />
  <h3>File names</h3>
  <input aria-label="Name pattern" placeholder={DEFAULT_PATTERN} maxlength="300" bind:value={pattern} />
  <div class="tokens row wrap">
    {#each Object.entries(PATTERN_TOKENS) as [token, meaning] (token)}
      <Chip title="Add {meaning}" onclick={() => append(token)}>{token}</Chip>
    {/each}
  </div>
  {#if problem}<div role="alert"><Callout tone="error">{problem}</Callout></div>{/if}
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (What scrolls must be within reach of the keyboard.) -->
  <ul aria-label="File names" tabindex="0">
    {#each files.slice(0, MAX_PREVIEWED) as file, at (at)}<li class="truncate" title={file}>{file}</li>{/each}
    {#if files.length > MAX_PREVIEWED}<li class="muted">and {formatCount(files.length - MAX_PREVIEWED)} more</li>{/if}
  </ul>
</div>

<style>
  .destination {
    display: flex;
    flex-direction: column;
    gap: 6px;
    padding: 14px 16px 16px;
    overflow: auto;
  }
  .destination > input {
    flex: none;
  }
  h3 {
    margin-bottom: 2px;
  }
  h3:not(:first-child) {
    margin-top: 10px;
  }
  h3 .muted {
    font-weight: 400;
  }
  /* The end of a long path says more than its start. */
  .path {
    direction: rtl;
    text-align: left;
  }
  .tokens {
    gap: 4px;
    font-size: var(--font-small);
  }
  ul {
    flex: 1;
    min-height: 70px;
    margin-top: 4px;
    padding: 6px 9px;
    overflow: auto;
    border-radius: var(--radius);
    background: var(--chrome);
    line-height: 20px;
  }
</style>
