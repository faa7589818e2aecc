import { flagOf } from '../../../core/base/options.ts';
import { DEFAULT_PATTERN, planBatch, type PlannedOutput } from '../../../core/export/batch-plan.ts';
import { DEFAULT_OPTIONS, OPTION_SPECS, type ExportOptions } from '../../../core/export/common/options.ts';
import { EXPORT_KINDS, type KindId, type OutputSpec } from '../../../core/export/kinds.ts';
import type { Preset } from '../../../core/project/pure/preset.ts';
import type { Station } from '../../../core/project/pure/station.ts';
import { project } from '../../state/project.svelte.ts';
import { remembered } from '../../state/settings.svelte.ts';
import { views } from '../../views/state.svelte.ts';

export interface DraftOutput {
  kind: KindId;
  options: ExportOptions;
}

const last = remembered<Pick<Preset, 'outputs' | 'pattern'>>('export', {
  outputs: [{ kind: 'panorama', options: {} }],
  pattern: DEFAULT_PATTERN,
});
/** The API forgets with each start what the user has chosen, so this is not stored. */
let lastFolder: string | null = null;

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

/** What the export dialog holds. It starts as the last export ended. */
export class ExportDraft {
  scope = $state<'all' | 'selected' | 'tag'>(project.selected.length > 1 ? 'selected' : 'all');
  tag = $state(project.tags.at(0) ?? '');
  outputs = $state(last.value.outputs.map(draftOf));
  pattern = $state(last.value.pattern);
  folder = $state(lastFolder);
  overwrite = $state(false);

  readonly stations: readonly Station[] = $derived.by(() => {
    if (this.scope === 'tag') return project.stations.filter(({ tags }) => tags.includes(this.tag));
    return this.scope === 'selected' ? project.selected.toSorted((a, b) => a.id - b.id) : project.stations;
  });

  readonly spec = $derived({ outputs: $state.snapshot(this.outputs).map(specOf), pattern: this.pattern });

  /** The same call names the files of the real batch. */
  readonly plan: { outputs: PlannedOutput<unknown>[]; problem?: string } = $derived.by(() => {
    try {
      const stations = this.stations.map(({ name, source }) => ({ name, file: source.path }));
      return { outputs: planBatch(stations, { ...this.spec, project: project.entry?.name }) };
    } catch (error) {
      return { outputs: [], problem: inDialogTerms((error as Error).message) };
    }
  });

  /** A mesh starts with the cuts, and a plan with the slice, that the views are showing. */
  add(kind: KindId): void {
    const { maxAngle, maxEdge } = views.cut;
    const shown: Partial<Record<KindId, OutputSpec['options']>> = {
      mesh: { maxAngle, maxEdge: maxEdge ?? undefined },
      plan: { ...views.clip.slice },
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
    last.value = this.spec;
    lastFolder = this.folder;
  }
}

/** The table's messages name options by their flags. */
const inDialogTerms = (message: string): string =>
  message.replace(
    /--[a-z-]+/g,
    (flag) => Object.entries(OPTION_SPECS).find(([name]) => flagOf(name) === flag)?.[1].label ?? flag,
  );
