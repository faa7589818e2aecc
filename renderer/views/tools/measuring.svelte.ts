import {
  MEASUREMENT_KINDS,
  VERTEX_COUNTS,
  type Axis,
  type MeasuredVertex,
  type MeasurementKind,
  type Snap,
} from '../../../core/project/measuring/measurement.ts';
import { remembered } from '../../state/settings.svelte.ts';
import type { Tool } from '../state.svelte.ts';

export type SnapChoice = Exclude<Snap, 'pipe'> | 'point';

/** One vertex of a saved measurement. */
export interface End {
  id: string;
  kind: MeasurementKind;
  at: number;
}

export const SNAP_CHOICES = [
  { value: 'point', label: 'Point', help: 'The nearest measured point' },
  { value: 'auto', label: 'Auto', help: 'A corner or an edge near the pointer, or else a plane, or else the point' },
  { value: 'plane', label: 'Plane', help: 'The plane that fits the points around' },
  { value: 'edge', label: 'Edge', help: 'Where two fitted planes meet' },
  { value: 'corner', label: 'Corner', help: 'Where three fitted planes meet' },
] as const satisfies { value: SnapChoice; label: string; help: string }[];

export const LOCK_CHOICES = [
  { value: null, label: 'Free', help: 'Straight from point to point' },
  { value: 'x', label: 'X', help: 'Only along X' },
  { value: 'y', label: 'Y', help: 'Only along Y' },
  { value: 'z', label: 'Z', help: 'Only the height' },
] as const;

export const KIND_NAMES: Record<MeasurementKind, string> = {
  point: 'Point',
  distance: 'Distance',
  polyline: 'Polyline',
  angle: 'Angle',
  area: 'Area',
  offset: 'From plane',
  diameter: 'Pipe',
};

const snap = remembered<SnapChoice>('snap', 'point');

class Measuring {
  /** Of the next distance. */
  lock = $state<Axis | null>(null);
  /** The vertex that a click would give now. */
  aimed = $state.raw<MeasuredVertex | null>(null);
  dragged = $state.raw<End | null>(null);
  /** False hides them all for now, whatever each says. */
  shown = $state(true);

  get snap(): SnapChoice {
    return snap.value;
  }

  set snap(choice) {
    snap.value = choice;
  }

  /** What the vertex at this place in a measurement snaps to. */
  snapFor(kind: MeasurementKind, at: number): Snap | 'point' {
    return (at === 0 && VERTEX_COUNTS[kind].first) || this.snap;
  }
}

export const measuring = new Measuring();

export const measuringKind = (tool: Tool): MeasurementKind | undefined =>
  MEASUREMENT_KINDS.find((kind) => kind === tool);
