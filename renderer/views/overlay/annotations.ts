import type { MeasuredVertex, Measurement } from '../../../core/project/measuring/measurement.ts';
import { summaryOf, type Unit } from '../../../core/project/measuring/units.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import { project } from '../../state/project.svelte.ts';
import { settings } from '../../state/settings.svelte.ts';
import { coloring, labelOf } from '../data/coloring.svelte.ts';
import type { Spot } from '../stage/gestures.ts';
import { views, type Picked } from '../state.svelte.ts';
import { measuringKind, vertexOf } from '../tools/pointing.ts';
import { crosshair, dot, INK, label, outline, pathOfLines } from './ink.ts';
import { paintLegend, type Legend } from './legend.ts';

type Figure = Pick<Measurement, 'kind' | 'vertices'> & { chosen: boolean };

/** What lies over the data, the same in every view. */
export interface Annotations {
  hovered: Picked | null;
  pinned: Picked | null;
  figures: Figure[];
  unit: Unit;
  legend: Legend | null;
}

/** Where a view shows things. */
export interface Projector {
  spotOf(point: MeasuredVertex | Picked): Spot | null;
  /** None where the line does not show, and two where it crosses a panorama's seam. */
  linesOf(from: MeasuredVertex, to: MeasuredVertex): [Spot, Spot][];
}

export const NO_ANNOTATIONS: Annotations = { hovered: null, pinned: null, figures: [], unit: 'm', legend: null };

function currentLegend(): Legend | null {
  const { attribute, range, colormap } = coloring;
  if (attribute?.channels !== 1) return null;
  const metres = attribute.kind !== 'field' && attribute.kind !== 'intensity';
  return { title: labelOf(attribute) + (metres ? ', m' : ''), range, colormap };
}

/** Reads the window's state, so an effect that calls it follows that. */
export function currentAnnotations(): Annotations {
  const { hovered, pinned, draft } = views;
  const figures: Figure[] = project.measurements.map((each) => ({
    ...each,
    chosen: each.id === project.selectedMeasurement,
  }));
  const kind = measuringKind(views.tool);
  const next = hovered && vertexOf(hovered);
  if (kind && draft.length > 0) figures.push({ kind, vertices: next ? [...draft, next] : draft, chosen: true });
  return { hovered, pinned, figures, unit: settings.unit, legend: currentLegend() };
}

const middleOf = (spots: Spot[]): Spot =>
  [0, 1].map((axis) => spots.reduce((sum, spot) => sum + spot[axis], 0) / spots.length) as Spot;

function paintFigure(
  context: CanvasRenderingContext2D,
  figure: Figure,
  unit: Unit,
  view: Size,
  projector: Projector,
): void {
  const { kind, vertices } = figure;
  const color = figure.chosen ? INK.chosen : INK.measurement;
  const path = kind === 'area' && vertices.length > 2 ? [...vertices, vertices[0]] : vertices;
  const lines = path.slice(1).flatMap((to, at) => projector.linesOf(path[at], to));
  const spots = vertices.map((vertex) => projector.spotOf(vertex));
  const seen = spots.filter((spot) => spot !== null);
  outline(context, pathOfLines(lines), color);
  for (const spot of seen) dot(context, spot, color);

  const text = summaryOf(figure, unit);
  const inView = ([x, y]: Spot): boolean => x >= 0 && y >= 0 && x <= view.width && y <= view.height;
  const whole = seen.length === vertices.length && lines.length === path.length - 1;
  const within = kind === 'distance' ? lines.map(middleOf).find(inView) : kind === 'area' && whole && middleOf(seen);
  const beside = (kind === 'angle' && spots[1]) || seen.findLast(inView);
  if (text && within) label(context, within, text, color);
  else if (text && beside) label(context, [beside[0], beside[1] - 18], text, color);
}

export function paintAnnotations(
  context: CanvasRenderingContext2D,
  annotations: Annotations,
  view: Size,
  projector: Projector,
): void {
  const { figures, unit, legend, pinned, hovered } = annotations;
  for (const figure of figures) paintFigure(context, figure, unit, view, projector);
  for (const [point, color] of [
    [pinned, INK.pinned],
    [hovered, INK.cursor],
  ] as const) {
    const spot = point && projector.spotOf(point);
    if (spot) crosshair(context, spot, color);
  }
  if (legend) paintLegend(context, legend, view.height);
}
