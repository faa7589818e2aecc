import { arrangeStations, type SortKey } from '../../core/project/pure/search.ts';
import { project } from './project.svelte.ts';
import { remembered } from './settings.svelte.ts';

/** What the stations panel shows, and how clicks and keys select in it. */
class StationList {
  query = $state('');
  /** The id of the station whose name is being typed. */
  renaming = $state<number | null>(null);
  readonly order = remembered<{ by: SortKey; descending: boolean }>('station-order', {
    by: 'added',
    descending: false,
  });
  readonly rows = $derived(arrangeStations(project.stations, this.query, this.order.value));
  /** Where a range that is selected with Shift starts. */
  #anchor: number | undefined;

  select(id: number, how: 'only' | 'toggle' | 'range' = 'only'): void {
    const selected = project.selected.map((station) => station.id);
    if (how === 'range') {
      this.#anchor = selected.includes(this.#anchor ?? -1) ? this.#anchor : project.active?.id;
      const ends = [this.#anchor, id].map((end) =>
        Math.max(
          0,
          this.rows.findIndex((station) => station.id === end),
        ),
      );
      const range = this.rows.slice(Math.min(...ends), Math.max(...ends) + 1);
      return project.activate(
        id,
        range.map((station) => station.id),
      );
    }
    this.#anchor = id;
    if (how === 'only') return project.activate(id);
    const others = selected.filter((other) => other !== id);
    if (others.length === selected.length) project.activate(id, [...others, id]);
    else if (others.length > 0) project.activate(others[others.length - 1], others);
  }

  selectAll(): void {
    const ids = this.rows.map(({ id }) => id);
    if (ids.length > 0) project.activate(ids.find((id) => id === project.active?.id) ?? ids[0], ids);
  }
}

export const stationList = new StationList();
