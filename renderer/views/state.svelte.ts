import type { ValueRange } from '../../core/scan/attributes/pure/color.ts';
import type { Box } from '../../core/scan/box.ts';
import type { CutRule } from '../../core/scan/faces/quads.ts';
import type { Selection } from '../../core/operations/schema.ts';
import { DEFAULT_OPTIONS } from '../../core/export/common/options.ts';
import type { MeasuredVertex, MeasurementKind } from '../../core/project/measuring/measurement.ts';
import type { PickedRecord } from '../../core/project/tiles/pure/planes.ts';
import { project } from '../state/project.svelte.ts';
import { remembered } from '../state/settings.svelte.ts';
import type { Tiles } from './data/station-style.ts';
import { counts } from '../state/counts.svelte.ts';

export type Tool = 'navigate' | 'rectangle' | 'lasso' | 'brush' | 'box' | MeasurementKind;

export type Picked = PickedRecord & Tiles;

/** Shapes that have been drawn but not yet applied. A box belongs to no station: it selects in all that are visible. */
export interface Selected {
  station: number | null;
  shapes: Selection[];
}

export interface Clip {
  /** Turned about its own vertical axis by `heading` degrees, anticlockwise from above. */
  box: (Box & { heading?: number }) | null;
  slice: { bottom: number; top: number } | null;
}

interface Scale {
  range?: ValueRange;
  colormap?: string;
  brightness?: number;
}

export interface Display {
  mesh: boolean;
  pointSize: number;
  lighting: boolean;
  cutaway: boolean;
}

const DEFAULT_DISPLAY: Display = { mesh: false, pointSize: 1, lighting: true, cutaway: true };
const NO_CLIP: Clip = { box: null, slice: null };

const display = remembered<Partial<Display>>('display', {});
const cut = remembered<CutRule>('mesh-cut', { maxAngle: DEFAULT_OPTIONS.maxAngle });

/** What the three views share. */
class Views {
  tool = $state<Tool>('navigate');
  /** Pixels. */
  brushRadius = $state(14);
  selection = $state.raw<Selected | null>(null);
  /** The vertices of the measurement that is being placed. */
  draft = $state.raw<MeasuredVertex[]>([]);
  hovered = $state.raw<Picked | null>(null);
  /** The point that was last clicked. */
  pinned = $state.raw<Picked | null>(null);
  readonly cursor = $derived(
    [this.hovered, this.pinned].find((point) => point && project.byId(point.station)?.stamp === point.stamp) ?? null,
  );

  readonly filterPreview = $derived(counts.preview);
  /** How many points that filter would hide. Null while they are being counted. */
  readonly filterPreviewCount = $derived(counts.outcome.pending > 0 ? null : counts.outcome.hidden);

  /** Null lets each station show what it has. */
  attribute = $state<string | null>(null);
  byStation = $state(false);
  /** What the user has chosen, by attribute. */
  scales = $state.raw<ReadonlyMap<string, Scale>>(new Map());

  clip = $state.raw(NO_CLIP);
  orthographic = $state(false);
  /** The station from which the 3D view looks around. */
  standing = $state<number | null>(null);
  photo = $state(false);
  /** Which of a mesh's textures the uv view shows. */
  texture = $state(0);

  get display(): Display {
    return { ...DEFAULT_DISPLAY, ...display.value };
  }

  get cut(): CutRule {
    return cut.value;
  }

  set cut(rule) {
    cut.value = rule;
  }

  changeDisplay(change: Partial<Display>): void {
    display.value = { ...display.value, ...change };
  }

  changeScale(attribute: string, change: Scale): void {
    // eslint-disable-next-line svelte/prefer-svelte-reactivity -- It is made anew, never changed.
    this.scales = new Map(this.scales).set(attribute, { ...this.scales.get(attribute), ...change });
  }

  /** Forgets all that refers to the stations or coordinates of a project. */
  reset(): void {
    this.selection = this.hovered = this.pinned = this.attribute = this.standing = null;
    this.tool = 'navigate';
    this.draft = [];
    this.clip = NO_CLIP;
    this.byStation = this.orthographic = this.photo = false;
    this.scales = new Map();
  }
}

export const views = new Views();
