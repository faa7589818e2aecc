// What edits leave of each station, and what the previewed filter would. The API works it out one station at a time.
import { untrack } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import { isWhole } from '../../core/operations/evaluate.ts';
import type { Filter, Mask } from '../../core/operations/table.ts';
import { masksOf, siteStamps, type Counted } from '../../core/project/pure/counts.ts';
import type { Station } from '../../core/project/pure/station.ts';
import { api, ApiError, json } from './api.ts';
import { send } from './notices.svelte.ts';
import { project } from './project.svelte.ts';

export interface Preview {
  filter: Filter;
  stations: number[];
}

interface Wanted {
  station: Station;
  /** Changes whenever the answer might. */
  key: string;
  preview?: Preview;
}

/** `problem` says why there is no count. */
type Answer = { key: string; number: number } & (Counted | { problem: string });

/** Lets the views draw the preview first, and a slider come to rest. */
const PREVIEW_DELAY_MILLISECONDS = 120;

class Lane {
  /** By station. One that is out of date stays until the next comes. */
  readonly answers = new SvelteMap<number, Answer>();
  #wanted: Wanted[] = [];
  #asking: Wanted | null = null;
  #asked = 0;

  want(wanted: Wanted[]): void {
    this.#wanted = wanted;
    const asking = this.#asking;
    if (!asking) void this.#run();
    else if (!wanted.some(({ key }) => key === asking.key))
      void send(api.cleaning.counts.stop.$post({ json: { preview: asking.preview !== undefined } }));
  }

  answerTo({ station, key }: Wanted): Answer | undefined {
    const answer = this.answers.get(station.id);
    return answer?.key === key ? answer : undefined;
  }

  retry(): void {
    for (const [id, answer] of [...this.answers]) if ('problem' in answer) this.answers.delete(id);
    this.want(this.#wanted);
  }

  async #run(): Promise<void> {
    while ((this.#asking = this.#wanted.find((each) => !this.answerTo(each)) ?? null)) {
      const { station, key, preview } = this.#asking;
      const number = ++this.#asked;
      try {
        const counted = await json(api.cleaning.counts.station.$post({ json: { station: station.id, preview } }));
        this.answers.set(station.id, { key, number, ...counted });
      } catch (error) {
        if (!this.#wanted.some((each) => each.key === key)) continue;
        const stopped = error instanceof ApiError && error.kind === 'cancelled';
        const problem = stopped ? 'Counting was stopped.' : (error as Error).message;
        // Whoever stops one station's count means them all.
        for (const each of this.#wanted.filter((each) => (stopped ? !this.answerTo(each) : each.key === key)))
          this.answers.set(each.station.id, { key: each.key, number, problem });
      }
    }
  }
}

const leftIn = (answer: Answer | undefined): number | undefined =>
  answer && 'left' in answer ? answer.left.at(-1) : undefined;

const notesIn = (answer: Answer | undefined): string[] =>
  !answer ? [] : 'left' in answer ? answer.warnings : [answer.problem];

class Counts {
  preview = $state.raw<Preview | null>(null);
  readonly #edits = new Lane();
  readonly #tries = new Lane();
  readonly #siteStamp = $derived(siteStamps(project.stations));

  readonly #edited = $derived(
    new Map(
      project.stations.flatMap((station) =>
        station.state === 'ready' && masksOf(station).length > 0 ? [[station.id, this.#wanted(station)] as const] : [],
      ),
    ),
  );

  readonly #tried = $derived.by(() => {
    const { preview } = this;
    const stations = preview?.stations.flatMap((id) => project.byId(id) ?? []) ?? [];
    return new Map(
      stations.flatMap((station) =>
        preview && station.state === 'ready' ? [[station.id, this.#wanted(station, preview)] as const] : [],
      ),
    );
  });

  /** What the previewed filter does to all its stations. `hidden` is below 0 where a new thinning keeps more. */
  readonly outcome = $derived.by(() => {
    const outcome = { hidden: 0, left: 0, counted: 0, pending: 0, failed: false, notes: [] as string[] };
    for (const wanted of this.#tried.values()) {
      const [answer, edited] = [this.#tries.answerTo(wanted), this.#edited.get(wanted.station.id)];
      const [left, before] = [leftIn(answer), edited ? leftIn(this.#edits.answerTo(edited)) : wanted.station.points];
      outcome.notes.push(...notesIn(answer));
      if (!answer || (edited && !this.#edits.answerTo(edited))) outcome.pending++;
      else if (left === undefined || typeof before !== 'number') outcome.failed = true;
      else
        Object.assign(outcome, {
          hidden: outcome.hidden + before - left,
          left: outcome.left + left,
          counted: outcome.counted + 1,
        });
    }
    return outcome;
  });

  /** A station's points after its edits. Until they are counted, the last figure that is known. */
  pointsOf(station: Station): number {
    const left = this.#edited.has(station.id) ? leftIn(this.#edits.answers.get(station.id)) : undefined;
    return left ?? station.points ?? station.records;
  }

  /** Of a station's edits as they are now. `left` is as in `Counted`, and null until it is known. */
  editsOf({ id }: Station): { left: number[] | null; notes: string[]; failed: boolean } {
    const wanted = this.#edited.get(id);
    const answer = wanted && this.#edits.answerTo(wanted);
    const left = answer && 'left' in answer ? answer.left : null;
    return { left, notes: notesIn(answer), failed: answer !== undefined && !left };
  }

  /** The filter that is being tried on a station. */
  previewOf(id: number): Filter | null {
    return this.preview?.stations.includes(id) ? this.preview.filter : null;
  }

  /** Changes when the views have other points to hide: some masks reach the tiles only as they are counted. */
  stampOf(station: Station, withPreview: boolean): string {
    const numberIn = (lane: Lane, masks: Mask[]): number | undefined =>
      masks.some((mask) => isWhole(mask, false)) ? lane.answers.get(station.id)?.number : undefined;
    const tried = withPreview ? this.previewOf(station.id) : null;
    return [
      station.editStamp,
      numberIn(this.#edits, masksOf(station)),
      numberIn(this.#tries, tried ? [tried] : []),
    ].join();
  }

  retry(): void {
    this.#edits.retry();
    this.#tries.retry();
  }

  /** Keeps the counts up to date for as long as the calling component lives. */
  follow(): void {
    const path = $derived(project.entry?.path);
    const activeFirst = (wanted: Map<number, Wanted>): Wanted[] => {
      const active = wanted.get(project.active?.id ?? -1);
      return [...(active ? [active] : []), ...wanted.values()];
    };
    $effect(() => {
      void path;
      return () => [this.#edits, this.#tries].forEach((lane) => (lane.want([]), lane.answers.clear()));
    });
    $effect(() => {
      const wanted = activeFirst(this.#edited);
      untrack(() => this.#edits.want(wanted));
    });
    $effect(() => {
      const wanted = activeFirst(this.#tried);
      const timer = setTimeout(() => this.#tries.want(wanted), wanted.length > 0 ? PREVIEW_DELAY_MILLISECONDS : 0);
      return () => clearTimeout(timer);
    });
  }

  #wanted(station: Station, preview?: Preview): Wanted {
    const masks: Mask[] = [...masksOf(station), ...(preview ? [preview.filter] : [])];
    const tried = preview && [preview.filter, preview.filter.type === 'thin' && preview.stations];
    const key = JSON.stringify([station.id, station.stamp, station.editStamp, masks.map(this.#siteStamp), tried]);
    return { station, key, preview };
  }
}

export const counts = new Counts();
