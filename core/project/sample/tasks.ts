import { newColumn, type NumberColumn, type Role } from '../../scan/field.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Batch, DecodeRequest } from '../../scan/scan.ts';
import { hash } from './materials.ts';
import { COORDINATE_SCALE, INTENSITY_STEPS, type SampleStation } from './sample.ts';
import { LAMPS, SITE } from './site.ts';
import { clipToBox, distanceTo, normalAt, type Solid } from './solids.ts';

const LOWEST_ELEVATION = -Math.PI / 3;
const RANGE_NOISE = 0.001;
const NO_RETURN = 2;
const CAST = ['x', 'y', 'z', 'intensity', 'red', 'green', 'blue', 'row', 'column', 'invalid'] satisfies Role[];

/** A solid that the vertical plane of one column cuts, between two horizontal distances. */
interface Candidate {
  solid: Solid;
  near: number;
  far: number;
}

function candidatesAlong(origin: Vector, heading: Vector): Candidate[] {
  const inside: [number, number] = [0, 0];
  return SITE.flatMap((solid) =>
    clipToBox(solid, origin, heading, 2, inside) ? [{ solid, near: inside[0], far: inside[1] }] : [],
  ).sort((a, b) => a.near - b.near);
}

function lightAt(point: Vector, normal: Vector): number {
  let light = 0.5 + 0.06 * normal[2] + 0.05 * normal[0] - 0.16 * (1 - normal[2]) * Math.max(0, 0.5 - point[2]);
  for (const lamp of LAMPS) {
    const dx = lamp[0] - point[0];
    const dy = lamp[1] - point[1];
    const dz = lamp[2] - point[2];
    const squared = dx * dx + dy * dy + dz * dz;
    const facing = (dx * normal[0] + dy * normal[1] + dz * normal[2]) / Math.sqrt(squared);
    if (facing > 0) light += (4 * lamp[2] * facing) / (squared + 42);
  }
  return light;
}

/** Close to a normal distribution with a standard deviation of 1. */
const noise = (record: number, seed: number): number =>
  2 * (hash(record, seed) + hash(record, seed + 1) + hash(record, seed + 2) - 1.5);

/** Casts the rays of a range of records. Each record depends only on its number, so any split gives the same scan. */
export function cast({ input, first, records, wanted }: DecodeRequest<SampleStation>): Batch {
  const { columns, rows, origin, yaw, seed } = input;
  const values = CAST.map(() => new Int32Array(records));
  const [x, y, z, intensity, red, green, blue, rowIndex, columnIndex, invalid] = values;
  const direction: Vector = [0, 0, 0];
  const point: Vector = [0, 0, 0];
  const normal: Vector = [0, 0, 0];
  const byte = (value: number): number => Math.max(0, Math.min(255, Math.round(value)));

  for (let i = 0; i < records;) {
    const column = Math.floor((first + i) / rows);
    const azimuth = Math.PI - (2 * Math.PI * (column + 0.5)) / columns;
    const [forward, left] = [Math.cos(azimuth), Math.sin(azimuth)];
    const heading: Vector = [Math.cos(azimuth + yaw), Math.sin(azimuth + yaw), 0];
    const candidates = candidatesAlong(origin, heading);
    for (let row = (first + i) % rows; row < rows && i < records; row++, i++) {
      const elevation = LOWEST_ELEVATION + ((Math.PI / 2 - LOWEST_ELEVATION) * (row + 0.5)) / rows;
      const flat = Math.cos(elevation);
      direction[0] = heading[0] * flat;
      direction[1] = heading[1] * flat;
      direction[2] = Math.sin(elevation);
      const slope = direction[2] / flat;
      let range = Infinity;
      let struck: Solid | null = null;
      for (const { solid, near, far } of candidates) {
        if (near > range * flat) break;
        const [a, b] = [origin[2] + slope * near, origin[2] + slope * far];
        if (Math.max(a, b) < solid.low[2] || Math.min(a, b) > solid.high[2]) continue;
        const distance = distanceTo(solid, origin, direction);
        if (distance < range) [range, struck] = [distance, solid];
      }
      rowIndex[i] = row;
      columnIndex[i] = column;
      if (!struck) {
        invalid[i] = NO_RETURN;
        continue;
      }
      for (let axis = 0; axis < 3; axis++) point[axis] = origin[axis] + range * direction[axis];
      normalAt(struck, point, normal);
      const measured = (range + RANGE_NOISE * noise(first + i, seed)) / COORDINATE_SCALE;
      x[i] = Math.round(measured * flat * forward);
      y[i] = Math.round(measured * flat * left);
      z[i] = Math.round(measured * direction[2]);
      const paint = struck.material(point);
      const facing = Math.abs(normal[0] * direction[0] + normal[1] * direction[1] + normal[2] * direction[2]);
      const grain = 1 + 0.008 * noise(first + i, seed + 3);
      intensity[i] = Math.round(((INTENSITY_STEPS * paint[3] * (0.35 + 0.65 * facing)) / (1 + range / 60)) * grain);
      const light = lightAt(point, normal) * grain;
      red[i] = byte(paint[0] * light);
      green[i] = byte(paint[1] * light);
      blue[i] = byte(paint[2] * light);
    }
  }
  const stored = wanted.map((field) => {
    const column = newColumn(field.storage, records) as NumberColumn;
    column.set(values[CAST.findIndex((role) => role === field.role)]);
    return [field.name, column] as const;
  });
  return { first, records, columns: new Map(stored) };
}
