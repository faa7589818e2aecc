import type { Annotation } from '../../export/common/exporter.ts';
import type { Measurement, MeasurementKind } from './measurement.ts';
import { pathOf } from './path.ts';
import { summaryOf } from './units.ts';

const SHAPES: Record<MeasurementKind, Annotation['shape']> = {
  point: 'point',
  distance: 'length',
  polyline: 'path',
  angle: 'angle',
  area: 'area',
  offset: 'length',
  diameter: 'point',
};

/** Those that are not hidden, with the same lines and labels as in the views. */
export const forDrawings = (measurements: readonly Measurement[]): Annotation[] =>
  measurements
    .filter(({ hidden }) => !hidden)
    .map((each) => ({
      name: each.name,
      shape: SHAPES[each.kind],
      points: pathOf(each),
      values: { m: summaryOf(each, 'm'), ft: summaryOf(each, 'ft') },
    }));
