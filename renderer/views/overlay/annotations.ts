import type { MeasuredVertex, Placed } from '../../../core/project/measuring/measurement.ts';
import { summaryOf, type Unit } from '../../../core/project/measuring/units.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import { capitalised } from '../../state/format.ts';
import { project } from '../../state/project.svelte.ts';
import { settings } from '../../state/settings.svelte.ts';
import { coloring, labelOf } from '../data/coloring.svelte.ts';
import { distance, type Spot } from '../stage/gestures.ts';
import { views, type Picked } from '../state.svelte.ts';
import { measuring, measuringKind, type End } from '../tools/measuring.svelte.ts';
import { drawingOf, fitMarkOf, type Projector } from './figures.ts';
import { crosshair, dot, INK, label, labelWidth, outline, pathOfLines } from './ink.ts';
import { LABEL_HEIGHT, placeLabels, type Room } from './labels.ts';
import { legendRoom, paintLegend, type Legend } from './legend.ts';

/** One that is still being placed has no id. */
type Figure = Placed & { id?: string; chosen: boolean };

/** What lies over the data, the same in every view. */
export interface Annotations {
  hovered: Picked | null;
  pinned: Picked | null;
  /** Where a click would snap to. */
  aimed: MeasuredVertex | null;
  figures: Figure[];
  unit: Unit;
  legend: Legend | null;
}

export interface Annotated extends Projector {
  cursorAt(point: Picked): Spot | null;
  /** What labels must leave free. */
  taken?: Room[];
}

export type Grip = End & { spot: Spot };

export const NO_ANNOTATIONS: Annotations = {
  ...{ hovered: null, pinned: null, aimed: null },
  ...{ figures: [], unit: 'm', legend: null },
};

function currentLegend(): Legend | null {
  const { attribute, range, colormap } = coloring;
  if (attribute?.channels !== 1) return null;
  const metres = attribute.kind !== 'field' && attribute.kind !== 'intensity';
  return { title: labelOf(attribute) + (metres ? ', m' : ''), range, colormap };
}

/** Reads the window's state, so an effect that calls it follows that. */
export function currentAnnotations(): Annotations {
  const { hovered, pinned, draft } = views;
  const { dragged, shown, lock } = measuring;
  const kind = measuringKind(views.tool);
  const aimed = hovered && (kind ?? dragged) ? measuring.aimed : null;
  const figures: Figure[] = project.measurements
    .filter(({ hidden }) => shown && !hidden)
    .map((each) => ({
      ...each,
      vertices: each.vertices.map((vertex, at) => (each.id === dragged?.id && at === dragged.at && aimed) || vertex),
      chosen: each.id === project.selectedMeasurement,
    }));
  const vertices = aimed ? [...draft, aimed] : draft;
  if (kind && !dragged && (draft.length > 0 || (aimed && kind === 'diameter')))
    figures.push({ kind, vertices, lock: lock ?? undefined, chosen: true });
  return { hovered, pinned, aimed, figures, unit: settings.unit, legend: currentLegend() };
}

function paintLabels(
  context: CanvasRenderingContext2D,
  labels: { at: Spot; text: string; color: string }[],
  view: Size,
  taken: Room[],
): void {
  const rooms = labels.map(({ at, text }) => ({ at, width: labelWidth(context, text), height: LABEL_HEIGHT }));
  const placed = placeLabels(rooms, view, taken).flatMap((to, at) => (to ? { ...labels[at], to } : []));
  for (const { at, to, color } of placed)
    if (distance(at, to) > LABEL_HEIGHT / 2) outline(context, pathOfLines([[at, to]]), color, 0.75);
  for (const { to, text, color } of placed) label(context, to, text, color);
}

/** Gives the vertices that can be dragged, the uppermost first. */
export function paintAnnotations(
  context: CanvasRenderingContext2D,
  annotations: Annotations,
  view: Size,
  projector: Annotated,
): Grip[] {
  const { figures, unit, legend, pinned, hovered, aimed } = annotations;
  const drawn = [...figures]
    .sort((a, b) => Number(a.chosen) - Number(b.chosen))
    .map((figure) => ({
      figure,
      color: figure.chosen ? INK.chosen : INK.measurement,
      ...drawingOf(figure, projector, view),
    }));
  for (const { figure, color, lines, ties, spots } of drawn) {
    context.setLineDash([2, 5]);
    outline(context, pathOfLines(ties), color, 1);
    context.setLineDash([]);
    const marks = figure.chosen ? figure.vertices.flatMap((vertex) => fitMarkOf(vertex, projector)) : [];
    outline(context, pathOfLines(marks), INK.fit, 1.25);
    outline(context, pathOfLines(lines), color);
    for (const spot of spots) if (spot) dot(context, spot, color, figure.chosen ? 3.5 : 3);
  }
  drawn.reverse();

  const labels = drawn.flatMap(({ figure, color, labelAt }) => {
    const text = labelAt && summaryOf(figure, unit);
    return text ? { at: labelAt, text, color } : [];
  });
  const snapped = aimed?.fit && aimed.fit.shape !== 'pipe' && projector.spotOf(aimed);
  if (aimed?.fit && snapped) {
    outline(context, pathOfLines(fitMarkOf(aimed, projector)), INK.fit);
    dot(context, snapped, INK.fit, 3.5);
    labels.unshift({ at: [snapped[0], snapped[1] + 32], text: capitalised(aimed.fit.shape), color: INK.fit });
  }
  // A label must not cover an end, which could then not be seen to be dragged.
  const ends = drawn.flatMap(({ spots }) => spots.flatMap((at) => (at ? { at, width: 6, height: 6 } : [])));
  if (snapped) ends.push({ at: snapped, width: 28, height: 28 });
  paintLabels(context, labels, view, [
    ...(projector.taken ?? []),
    ...ends,
    ...(legend ? [legendRoom(view.height)] : []),
  ]);

  for (const [point, color] of [
    [pinned, INK.pinned],
    [snapped ? null : hovered, INK.cursor],
  ] as const) {
    const spot = point && projector.cursorAt(point);
    if (spot) crosshair(context, spot, color);
  }
  if (legend) paintLegend(context, legend, view.height);
  return drawn.flatMap(({ figure: { id, kind }, spots }) =>
    spots.flatMap((spot, at) => (id && spot ? { id, kind, at, spot } : [])),
  );
}
