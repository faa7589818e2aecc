<script lang="ts">
  import ArrowLeft from '@lucide/svelte/icons/arrow-left';
  import { tick } from 'svelte';
  import Button from '../controls/Button.svelte';
  import Dialog from '../controls/Dialog.svelte';
  import { anchorOf, FIRST_PAGE, hasPage, htmlOf, PAGES } from './manual.ts';

  let { onclose }: { onclose(): void } = $props();
  let page = $state(FIRST_PAGE);
  let trail = $state<{ page: string; top: number }[]>([]);
  let article = $state<HTMLElement>();

  async function go(link: string): Promise<void> {
    const [name, anchor] = link.split('#');
    if (!article || (name && !hasPage(name))) return;
    trail.push({ page, top: article.scrollTop });
    page = name || page;
    await tick();
    const heading = [...article.querySelectorAll('h2, h3')].find((each) => anchorOf(each.textContent) === anchor);
    if (heading) heading.scrollIntoView();
    else article.scrollTop = 0;
  }

  async function back(): Promise<void> {
    const last = trail.pop();
    page = last?.page ?? page;
    await tick();
    article?.scrollTo({ top: last?.top });
  }

  /** A link turns the page here. The window itself goes nowhere. */
  function follow(event: MouseEvent): void {
    event.preventDefault();
    const link = (event.target as Element).closest('a')?.getAttribute('href');
    if (link) void go(link);
  }
</script>

<Dialog title="Help" width={1040} height={860} flush {onclose}>
  <div class="halves">
    <nav aria-label="Pages">
      <Button icon={ArrowLeft} disabled={trail.length === 0} onclick={back}>Back</Button>
      {#each PAGES as { name, title } (name)}
        <button class="page" aria-current={name === page} onclick={() => go(name)}>{title}</button>
      {/each}
    </nav>
    <!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_click_events_have_key_events, a11y_no_noninteractive_element_interactions (It scrolls, and its links click on Enter.) -->
    <article class="data" tabindex="0" data-focus bind:this={article} onclick={follow} onauxclick={follow}>
      <!-- eslint-disable-next-line svelte/no-at-html-tags -- Our own pages, with any markup in them escaped. -->
      {@html htmlOf(page)}
    </article>
  </div>
</Dialog>

<style>
  .halves {
    display: grid;
    flex: 1;
    grid-template: minmax(0, 1fr) / 200px minmax(0, 1fr);
    min-height: 0;
  }
  nav {
    display: flex;
    flex-direction: column;
    padding: 10px 8px;
    overflow: auto;
    border-right: 1px solid var(--border);
  }
  .page {
    padding: 5px 9px;
    border-radius: var(--radius);
  }
  .page:nth-child(2) {
    margin-top: 8px;
  }
  .page:hover {
    background: var(--hover);
  }
  .page[aria-current='true'] {
    background: var(--accent-soft);
  }
  article {
    padding: 24px 36px 48px;
    overflow: auto;
    outline: none;
    background: var(--surface-raised);
    font-size: 13px;
    font-variant-numeric: normal;
    line-height: 1.6;
    overflow-wrap: break-word;
    scroll-padding: 16px;
  }
  article :global {
    h1 {
      font-size: 22px;
    }
    h2 {
      margin-top: 28px;
      font-size: 16px;
    }
    h3 {
      margin-top: 20px;
    }
    :is(p, ul, ol, pre, table) {
      margin-top: 10px;
    }
    :is(ul, ol) {
      padding-left: 22px;
      list-style: revert;
    }
    strong {
      font-weight: 600;
    }
    a {
      color: var(--accent);
    }
    img {
      max-width: 100%;
      border: 1px solid var(--border);
      border-radius: 6px;
    }
    code {
      font-size: 12px;
    }
    pre {
      padding: 10px 12px;
      border-radius: 6px;
      background: var(--chrome);
      white-space: pre-wrap;
    }
    table {
      width: 100%;
      border-collapse: collapse;
    }
    :is(th, td) {
      padding: 5px 12px 5px 0;
      border-bottom: 1px solid var(--border);
      text-align: start;
      vertical-align: top;
    }
  }
</style>
