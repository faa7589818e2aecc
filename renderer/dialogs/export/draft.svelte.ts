import { DEFAULT_PATTERN, planBatch, type PlannedOutput } from '../../../core/export/batch-plan.ts';
import type { NeedId, Outline } from '../../../core/export/common/forecast.ts';
import { DEFAULT_OPTIONS, OPTION_SPECS, type ExportOptions } from '../../../core/export/common/options.ts';
import { EXPORT_KINDS, unmetNeed, type KindId, type OutputSpec } from '../../../core/export/kinds.ts';
import type { Preset } from '../../../core/project/pure/preset.ts';
import type { Station } from '../../../core/project/pure/station.ts';
import { project } from '../../state/project.svelte.ts';
import { remembered } from '../../state/settings.svelte.ts';
import { plainWords } from '../../state/wording.ts';
import { site } from '../../views/data/pyramids.svelte.ts';
import { views } from '../../views/state.svelte.ts';

export interface DraftOutput {
  kind: KindId;
  options: ExportOptions;
}

/** What will become of one of the dialog's outputs. */
export interface Forecast {
  /** The stations that it cannot be made of, by what they lack. */
  lacking: [NeedId | 'source', Station[]][];
  bytes: number;
}

type Choices = Pick<Preset, 'outputs' | 'pattern'>;

const last = remembered<(Choices & { project?: string }) | null>('export', null);
/** The API forgets with each start what the user has chosen, so this is not stored. */
let lastFolder: string | null = null;

/** Options hold coordinates and the names of fields, which mean nothing in another project. */
const lastHere = (): Choices | null => (last.value?.project === project.entry?.path ? last.value : null);

const firstOutputs = (): OutputSpec[] => [
  { kind: project.stations.every((station) => outlineOf(station).gridded) ? 'panorama' : 'e57', options: {} },
];

function outlineOf(station: Station): Outline {
  const { id, grid, operations, points, records, source, photoBytes = 0 } = station;
  const viewpoint = source.format === 'ply' && site.visible.find((ready) => ready.id === id)?.pyramid.header.viewpoint;
  return {
    ...station,
    photoBytes,
    points: points ?? records,
    gridded: grid !== null || operations.some(({ type }) => type === 'regrid'),
    scannerless: !!viewpoint && viewpoint.source === 'origin',
  };
}

function forecastOf({ kind, options }: DraftOutput, stations: readonly Station[]): Forecast {
  const outlines = stations.map(outlineOf);
  const lacks = stations.map(({ source }, at) => (source.missing ? 'source' : unmetNeed(kind, options, outlines[at])));
  const distinct = lacks.filter((lack, at) => lacks.indexOf(lack) === at).flatMap((lack) => lack ?? []);
  return {
    lacking: distinct.map((lack) => [lack, stations.filter((_, at) => lacks[at] === lack)]),
    bytes: EXPORT_KINDS[kind].bytes(
      outlines.filter((_, at) => !lacks[at]),
      options,
    ),
  };
}

export const defaultsOf = (kind: KindId): ExportOptions => ({
  ...DEFAULT_OPTIONS,
  format: EXPORT_KINDS[kind].formats[0].id,
});

const draftOf = ({ kind, options }: OutputSpec): DraftOutput => ({
  kind,
  options: { ...defaultsOf(kind), ...options },
});

/** Only the options that have an effect and differ from their defaults. */
function specOf({ kind, options }: DraftOutput): OutputSpec {
  const defaults = defaultsOf(kind);
  const names = EXPORT_KINDS[kind].options.filter(
    (name) =>
      options[name] !== undefined &&
      options[name] !== defaults[name] &&
      (OPTION_SPECS[name].applies?.(options) ?? true),
  );
  return {
    kind,
    options: { format: options.format, ...Object.fromEntries(names.map((name) => [name, options[name]])) },
  };
}

/** What the export dialog holds. It starts as the project's last export ended. */
export class ExportDraft {
  scope = $state<'all' | 'selected' | 'tag'>(project.selected.length > 1 ? 'selected' : 'all');
  tag = $state(project.tags.at(0) ?? '');
  outputs = $state((lastHere()?.outputs ?? firstOutputs()).map(draftOf));
  pattern = $state(lastHere()?.pattern ?? DEFAULT_PATTERN);
  folder = $state(lastHere() && lastFolder);
  overwrite = $state(false);

  readonly stations: readonly Station[] = $derived.by(() => {
    if (this.scope === 'tag') return project.stations.filter(({ tags }) => tags.includes(this.tag));
    return this.scope === 'selected' ? project.selected.toSorted((a, b) => a.id - b.id) : project.stations;
  });

  readonly spec = $derived({ outputs: $state.snapshot(this.outputs).map(specOf), pattern: this.pattern });

  readonly forecasts = $derived(this.spec.outputs.map((output) => forecastOf(draftOf(output), this.stations)));

  /** For each output, the ids of the stations that it leaves out. */
  readonly leftOut = $derived(
    this.forecasts.map(({ lacking }) => lacking.flatMap(([, stations]) => stations.map(({ id }) => id))),
  );

  /** The same call names the files of the real batch. */
  readonly plan: { outputs: PlannedOutput<unknown>[]; problem?: string } = $derived.by(() => {
    try {
      const stations = this.stations.map(({ name, source }) => ({ name, file: source.path }));
      const order = this.stations.map(({ id }) => id);
      const leftOut = this.leftOut.map((ids) => ids.map((id) => order.indexOf(id)));
      return { outputs: planBatch(stations, { ...this.spec, leftOut, project: project.entry?.name }) };
    } catch (error) {
      return { outputs: [], problem: plainWords((error as Error).message) };
    }
  });

  /** A mesh starts with the cuts, and a plan with the slice, that the views are showing. */
  add(kind: KindId): void {
    const { maxAngle, maxEdge } = views.cut;
    const { slice } = views.clip;
    const shown: Partial<Record<KindId, OutputSpec['options']>> = {
      mesh: { maxAngle, maxEdge: maxEdge ?? undefined },
      plan: slice ? { height: (slice.bottom + slice.top) / 2 } : {},
    };
    this.outputs.push(draftOf({ kind, options: shown[kind] ?? {} }));
  }

  load({ outputs, pattern, tag }: Preset): void {
    [this.outputs, this.pattern] = [outputs.map(draftOf), pattern];
    if (tag !== null) [this.scope, this.tag] = ['tag', tag];
    else if (this.scope === 'tag') this.scope = 'all';
  }

  asPreset(name: string): Preset {
    return { name, ...this.spec, tag: this.scope === 'tag' ? this.tag : null };
  }

  remember(): void {
    last.value = { ...this.spec, project: project.entry?.path };
    lastFolder = this.folder;
  }
}
