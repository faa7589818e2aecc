import type { BatchItem } from '../../export/batch.ts';
import type { Measurement } from '../../project/measuring/measurement.ts';
import type { Preset } from '../../project/pure/preset.ts';
import { UNREGISTERED, type RegistrationState } from '../../project/pure/registration.ts';
import type { Station } from '../../project/pure/station.ts';

export interface ProjectEntry {
  path: string;
  name: string;
  /** It lies in the app's own folder until it is saved. */
  untitled: boolean;
}

export interface RecentProject extends ProjectEntry {
  /** ISO 8601. */
  opened: string;
}

/** Work in the background, other than a batch export. */
export interface Activity {
  id: string;
  label: string;
  detail: string;
  fraction: number;
}

export interface Notice {
  id: string;
  tone: 'info' | 'warning' | 'error';
  text: string;
  lines: string[];
  /** A text file whose columns the notice offers to set. */
  columnsOf?: string;
}

export interface BatchSummary {
  id: string;
  folder: string;
  fraction: number;
  /** `interrupted` is a batch that an earlier run of the app left unfinished. */
  state: 'running' | 'ended' | 'interrupted';
}

export interface QueuedOutput extends Omit<BatchItem, 'id'> {
  id: string;
  batch: string;
  /** Its place in the batch. */
  item: number;
}

/** Sent whole whenever it changes. */
export interface Values {
  project: (ProjectEntry & { readOnly: boolean }) | null;
  recent: RecentProject[];
  presets: readonly Preset[];
  measurements: readonly Measurement[];
  registration: RegistrationState;
  /** What is being done to the project as a whole, during which it cannot be used. */
  busy: string | null;
  undo: string | null;
  redo: string | null;
  activities: Activity[];
  batches: BatchSummary[];
  notices: Notice[];
}

/** All that the window shows and the API owns. Members of the two long lists keep their identity until they change. */
export interface WindowState {
  values: Values;
  stations: readonly Station[];
  outputs: readonly QueuedOutput[];
}

interface Member {
  id: number | string;
}

interface ListUpdate<T extends Member> {
  changed: T[];
  /** Only when members came, went or moved. */
  order?: T['id'][];
}

export interface StateUpdate {
  values: Partial<Values>;
  stations?: ListUpdate<Station>;
  outputs?: ListUpdate<QueuedOutput>;
}

export const EMPTY_STATE: WindowState = {
  values: {
    ...{ project: null, busy: null, undo: null, redo: null, registration: UNREGISTERED },
    ...{ recent: [], presets: [], measurements: [], activities: [], batches: [], notices: [] },
  },
  stations: [],
  outputs: [],
};

function listUpdate<T extends Member>(before: readonly T[], after: readonly T[]): ListUpdate<T> | undefined {
  if (before === after) return undefined;
  const known = new Set(before);
  const changed = after.filter((member) => !known.has(member));
  const sameOrder = before.length === after.length && after.every(({ id }, at) => id === before[at].id);
  if (sameOrder) return changed.length > 0 ? { changed } : undefined;
  return { changed, order: after.map(({ id }) => id) };
}

function updatedList<T extends Member>(before: readonly T[], update: ListUpdate<T> | undefined): readonly T[] {
  if (!update) return before;
  const members = new Map([...before, ...update.changed].map((member) => [member.id, member]));
  return (update.order ?? before.map(({ id }) => id)).flatMap((id) => members.get(id) ?? []);
}

/** Null when nothing differs. */
export function updateBetween(before: WindowState, after: WindowState): StateUpdate | null {
  const changed = Object.entries(after.values).filter(([key, value]) => {
    const earlier = before.values[key as keyof Values];
    return value !== earlier && JSON.stringify(value) !== JSON.stringify(earlier);
  });
  const [stations, outputs] = [listUpdate(before.stations, after.stations), listUpdate(before.outputs, after.outputs)];
  return changed.length > 0 || stations || outputs ? { values: Object.fromEntries(changed), stations, outputs } : null;
}

export const updatedState = (before: WindowState, update: StateUpdate): WindowState => ({
  values: { ...before.values, ...update.values },
  stations: updatedList(before.stations, update.stations),
  outputs: updatedList(before.outputs, update.outputs),
});
