<script lang="ts">
  import { counted } from '../../core/api/pure/words.ts';
  import { COLUMN_LABELS, columnsProblem, SKIP } from '../../core/formats/text/pure/columns.ts';
  import Button from '../controls/Button.svelte';
  import Callout from '../controls/Callout.svelte';
  import Checkbox from '../controls/Checkbox.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import Select from '../controls/Select.svelte';
  import { api, json } from '../state/api.ts';
  import { fileNameOf } from '../state/files.ts';
  import { capitalised } from '../state/format.ts';
  import { send } from '../state/notices.svelte.ts';
  import { project } from '../state/project.svelte.ts';

  let { path, onclose }: { path: string; onclose(): void } = $props();

  const current = $derived(project.stations.find(({ source }) => source.path === path)?.columns);
  /** Files that are read in the same way now most likely come from the same program. */
  const alike = $derived.by(() => {
    const stations = project.stations.filter(
      ({ columns, source }) => current && columns === current && !source.missing,
    );
    return [...new Set(stations.map(({ source }) => source.path))].filter((other) => other !== path);
  });
  let preview = $state.raw<{ header: string[]; rows: string[][]; first: string[] } | null>(null);
  let failure = $state<string | null>(null);
  let words = $state<string[]>([]);
  let forAll = $state(false);
  const problem = $derived(columnsProblem(words));

  $effect(() => {
    json(api.project.preview.$post({ json: { path } })).then(
      ({ header, rows, guess }) => {
        const known = current?.split(',') ?? guess;
        const first = [...known, ...guess.slice(known.length).map(() => SKIP)];
        preview = { header, rows, first };
        words = [...first];
      },
      (error: Error) => (failure = error.message),
    );
  });

  function optionsOf(first: string, at: number): { value: string; label: string }[] {
    const other = { value: Object.hasOwn(COLUMN_LABELS, first) ? `column_${at + 1}` : first, label: 'Other field' };
    return Object.entries(COLUMN_LABELS)
      .map(([value, label]) => ({ value, label }))
      .toSpliced(-1, 0, other);
  }

  /** A meaning belongs to one column, so the one that had it gets this one's. */
  function choose(at: number, word: string): void {
    const holder = word === SKIP ? -1 : words.indexOf(word);
    if (holder >= 0) words[holder] = Object.hasOwn(COLUMN_LABELS, words[at]) ? words[at] : SKIP;
    words[at] = word;
  }

  function apply(): void {
    void send(api.project.import.$post({ json: { paths: [path, ...(forAll ? alike : [])], columns: words.join() } }));
    onclose();
  }
</script>

<Dialog title="Columns of {fileNameOf(path)}" width={Math.max(460, 34 + 112 * words.length)} {onclose}>
  {#if failure}
    <Callout tone="error">{failure}</Callout>
  {:else if preview}
    <p class="muted">These are the first points of the file. Say what each column holds.</p>
    <div class="scroll">
      <table style:min-width="{104 * words.length}px">
        <thead>
          <tr>
            {#each preview.first as first, at (at)}
              <th>
                <Select
                  label="Column {at + 1}"
                  options={optionsOf(first, at)}
                  bind:value={() => words[at], (word) => choose(at, word)}
                />
              </th>
            {/each}
          </tr>
        </thead>
        <tbody class="data">
          {#each preview.header.length > 0 ? [preview.header, ...preview.rows] : preview.rows as row, line (line)}
            <tr class={{ names: row === preview.header }}>
              {#each words as word, at (at)}<td class={['truncate', { muted: word === SKIP }]}>{row[at]}</td>{/each}
            </tr>
          {/each}
        </tbody>
      </table>
    </div>
    {#if alike.length > 0}
      <Checkbox label="Also for {counted(alike.length, 'other file')} with the same columns" bind:checked={forAll} />
    {/if}
    <div role="status">
      {#if problem}<Callout tone="warning">{capitalised(problem)}.</Callout>{/if}
    </div>
  {:else}
    <p class="muted">Reading…</p>
  {/if}
  {#snippet footer()}
    <Button onclick={onclose}>Cancel</Button>
    <Button variant="primary" disabled={problem !== null} onclick={apply}>{current ? 'Read again' : 'Import'}</Button>
  {/snippet}
</Dialog>

<style>
  .scroll {
    overflow: auto;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--field);
  }
  table {
    width: 100%;
    border-collapse: collapse;
    table-layout: fixed;
    font-variant-numeric: tabular-nums;
  }
  th {
    padding: 5px 4px;
    border-bottom: 1px solid var(--border);
    background: var(--chrome);
    font-weight: normal;
  }
  td {
    padding: 3px 12px;
    text-align: right;
  }
  .names {
    font-weight: 600;
  }
</style>
