<script lang="ts">
  import ArrowDown from '@lucide/svelte/icons/arrow-down';
  import ArrowUp from '@lucide/svelte/icons/arrow-up';
  import Check from '@lucide/svelte/icons/check';
  import Waypoints from '@lucide/svelte/icons/waypoints';
  import X from '@lucide/svelte/icons/x';
  import { pairKey, type Link } from '../../core/registration/pure/links.ts';
  import { QUALITY_COLORS } from '../../core/registration/pure/site-map.ts';
  import Empty from '../controls/Empty.svelte';
  import IconButton from '../controls/IconButton.svelte';
  import { capitalised } from '../state/format.ts';
  import { decide } from './actions.ts';
  import { deviation, percent } from './figures.ts';
  import { nameOf, registration } from './state.svelte.ts';
  import Table from './Table.svelte';

  const FIGURES = [
    ['overlap', 'Overlap', "The share of the two stations' surfaces that they have in common"],
    ['rms', 'RMS', 'Of the distances between their common flat surfaces'],
    ['within6mm', 'Within 6 mm', 'The share of those distances'],
    ['strength', 'Strength', 'How well the weakest direction is held. At 0% the two can slide'],
    ['seenThrough', 'Seen through', 'Surface that one station saw where the other saw empty space'],
  ] as const;
  const RANKS = { poor: 0, fair: 1, good: 2 };

  type Column = 'a' | 'quality' | (typeof FIGURES)[number][0];

  let order = $state<{ by: Column; sign: number }>({ by: 'a', sign: 1 });
  const { links, rejected, mode } = $derived(registration.now);
  const valueOf = (link: Link): number => (order.by === 'quality' ? RANKS[link.quality] : link[order.by]);
  const sorted = $derived(links.toSorted((p, q) => order.sign * (valueOf(p) - valueOf(q))));
  /** A rejection outlasts its link, and must stay within reach to be taken back. */
  const unlinked = $derived(
    rejected.filter(({ a, b }) => !links.some((link) => pairKey(link.a, link.b) === pairKey(a, b))),
  );

  function step(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const row = event.currentTarget.closest('tr');
    const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[event.key];
    const button = next?.querySelector<HTMLElement>('.name button');
    if (!button) return;
    event.preventDefault();
    button.focus();
    button.click();
  }
</script>

{#snippet heading(by: Column, label: string, title?: string)}
  {@const Arrow = order.sign > 0 ? ArrowUp : ArrowDown}
  <th class={{ number: title }} aria-sort={order.by !== by ? undefined : order.sign > 0 ? 'ascending' : 'descending'}>
    <button {title} onclick={() => (order = { by, sign: order.by === by ? -order.sign : 1 })}>
      {label}{#if order.by === by}<Arrow size={11} />{/if}
    </button>
  </th>
{/snippet}

{#snippet verdict(pair: { a: number; b: number }, decision: Link['decision'], linked: boolean)}
  {@const names = `${nameOf(pair.a)} – ${nameOf(pair.b)}`}
  <td class="actions" onclick={(event) => event.stopPropagation()}>
    <IconButton
      icon={Check}
      label="Accept {names}"
      pressed={decision === 'accepted'}
      disabled={!registration.mayChange || !linked}
      onclick={() => decide(pair, decision === 'accepted' ? null : 'accepted')}
    />
    <IconButton
      icon={X}
      label="Reject {names}"
      pressed={decision === 'rejected'}
      disabled={!registration.mayChange}
      onclick={() => decide(pair, decision === 'rejected' ? null : 'rejected')}
    />
  </td>
{/snippet}

{#if links.length + unlinked.length === 0}
  <Empty icon={Waypoints} title={mode ? 'No links' : 'No links yet'}>
    <p>Stations that overlap are linked when you register, refine or check them.</p>
  </Empty>
{:else}
  <Table label="Links">
    {#snippet head()}
      {@render heading('a', 'Stations')}
      {@render heading('quality', 'Quality')}
      {#each FIGURES as [by, label, title] (by)}{@render heading(by, label, title)}{/each}
      <th class="actions">Decision</th>
    {/snippet}
    {#each sorted as link (pairKey(link.a, link.b))}
      {@const chosen = link === registration.link}
      <tr
        class={{ chosen, muted: !link.joins }}
        onclick={() => registration.choose(link)}
        {@attach (row) => void (chosen && row.scrollIntoView({ block: 'nearest' }))}
      >
        <td class="name">
          <button aria-current={chosen} onkeydown={step}>{nameOf(link.a)} – {nameOf(link.b)}</button>
        </td>
        <td class="quality">
          <i style:background={QUALITY_COLORS[link.quality]}></i>{capitalised(link.quality)}
          {#if link.decision || !link.joins}<span class="muted">· {link.decision ?? 'does not join'}</span>{/if}
        </td>
        {#each FIGURES as [by] (by)}<td class="number">
            {by === 'rms' ? deviation(link.rms) : percent(link[by])}
          </td>{/each}
        {@render verdict(link, link.decision, true)}
      </tr>
    {/each}
    {#each unlinked as pair (pairKey(pair.a, pair.b))}
      <tr class="muted">
        <td class="name">{nameOf(pair.a)} – {nameOf(pair.b)}</td>
        <td colspan={FIGURES.length + 1}>Rejected, and so not measured</td>
        {@render verdict(pair, 'rejected', false)}
      </tr>
    {/each}
  </Table>
{/if}

<style>
  th button {
    display: inline-flex;
    align-items: center;
    gap: 3px;
    height: var(--control-height);
  }
  td button {
    height: var(--control-height);
  }
  .quality {
    width: 170px;
  }
  i {
    display: inline-block;
    width: 8px;
    height: 8px;
    margin-right: 7px;
    border-radius: 50%;
  }
</style>
