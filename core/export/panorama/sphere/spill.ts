import type { TaskContext } from '../../../base/jobs/task.ts';
import type { Attribute } from '../../../scan/attributes/pure/attributes.ts';
import { attributeFields, attributeValues, type ValueFrame } from '../../../scan/attributes/values.ts';
import { readPart } from '../../../scan/parts.ts';
import { pointFields, pointsOf } from '../../../scan/points.ts';
import { readWindow, type Rectangle } from '../../../scan/raster/window.ts';
import type { Part } from '../../../scan/scan.ts';
import { gridValues, type GridSource } from '../../pictures/grid-picture.ts';
import { addToSample, newValueSample, type ValueSample } from '../../pictures/value-sample.ts';
import { cloudFootprints, type CloudSpacing } from './density.ts';
import { directionsOf, type Directions } from './directions.ts';
import { gridFootprints, type GridSpacing } from './grid-footprints.ts';
import { spillSamples, type Footprints, type SpillIndex } from './samples.ts';

export interface SpillTarget {
  path: string;
  width: number;
  number: number;
  sampleStride: number;
}

export interface Spilled {
  index: SpillIndex;
  valueSample: ValueSample;
}

function spill(target: SpillTarget, points: Directions & Footprints, channels: Float64Array[]): Spilled {
  const valueSample = newValueSample();
  for (const values of channels) addToSample(valueSample, values, target.sampleStride);
  return { index: spillSamples(target, points, channels), valueSample };
}

export function spillCells(request: {
  target: SpillTarget;
  source: GridSource;
  spacing: GridSpacing;
  tile: Rectangle;
}): Spilled {
  const { target, source, spacing, tile } = request;
  const { raster, fields, frame } = source;
  const points = pointsOf(fields, readWindow(raster, tile, { fields: pointFields(fields) }));
  const directions = directionsOf(points, frame.viewpoint ?? [0, 0, 0], target.width);
  const footprints = gridFootprints(directions, tile.width, target.width, spacing);
  return spill(target, { ...directions, ...footprints }, gridValues({ input: source, rectangle: tile }));
}

export async function spillCloud(
  request: { target: SpillTarget; part: Part; attribute: Attribute; frame: ValueFrame; spacing: CloudSpacing },
  context: TaskContext,
): Promise<Spilled> {
  const { target, part, attribute, frame, spacing } = request;
  const { fields } = part;
  const batch = await readPart(part, [...pointFields(fields), ...attributeFields(attribute, fields)], context);
  const directions = directionsOf(pointsOf(fields, batch), frame.viewpoint ?? [0, 0, 0], target.width);
  const footprints = cloudFootprints(directions, spacing, target.width);
  return spill(target, { ...directions, ...footprints }, attributeValues(attribute, fields, batch, frame));
}
