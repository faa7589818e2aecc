// Real values in the few bytes that drawing needs.
import { toLevels, type ValueRange } from '../../scan/attributes/pure/color.ts';
import { centreOf, sizeOf } from '../../scan/box.ts';
import type { Points } from '../../scan/points.ts';
import { boxOf, validPlaces } from './extent.ts';
import { NO_VALUE, type Geometry, type Values } from './pure/planes.ts';

/** Positions go as 16 bits where no point then moves by more than this share of the way to its neighbours. */
const COARSEST_STEP = 1 / 32;
const LARGEST_VALUE = 1e38;

/** `cells` are the places in `points` that the plane has, in its order. */
export function encodePositions(points: Points, cells: Uint32Array, spacing: number): Geometry {
  const { x, y, z, valid } = points;
  const held = validPlaces(valid, cells);
  if (held.length === 0) return { origin: [0, 0, 0], step: 1, positions: new Uint16Array(3 * cells.length) };
  const box = boxOf(points, held);
  const shortStep = Math.max(...sizeOf(box)) / 0xffff;
  const short = shortStep > 0 && shortStep <= COARSEST_STEP * spacing;
  const [origin, step, rounding] = short ? [box.min, shortStep, 0.5] : [centreOf(box), 1, 0];
  const positions = new (short ? Uint16Array : Float32Array)(3 * cells.length);
  const [ox, oy, oz] = origin;
  for (let i = 0; i < cells.length; i++) {
    const at = cells[i];
    if (!valid[at]) continue;
    positions[3 * i] = (x[at] - ox) / step + rounding;
    positions[3 * i + 1] = (y[at] - oy) / step + rounding;
    positions[3 * i + 2] = (z[at] - oz) / step + rounding;
  }
  return { origin, step, positions };
}

export function encodeNormals({ x, y, z }: Record<'x' | 'y' | 'z', Float32Array>, cells: Uint32Array): Int8Array {
  const normals = new Int8Array(3 * cells.length);
  for (let i = 0; i < cells.length; i++) {
    normals[3 * i] = 127 * x[cells[i]];
    normals[3 * i + 1] = 127 * y[cells[i]];
    normals[3 * i + 2] = 127 * z[cells[i]];
  }
  return normals;
}

/** Three channels become RGBA by `range`. Without any channel, no cell has a value. */
export function encodeValues(channels: Float64Array[], length: number, range: ValueRange): Values {
  if (channels.length === 1) return encodeScalars(channels[0]);
  const data = new Uint8Array(4 * length);
  channels.forEach((values, channel) => toLevels(values, range, data, channel, 4));
  const [first = []] = channels;
  for (let i = 0; i < first.length; i++) data[4 * i + 3] = Number.isNaN(first[i]) ? 0 : 255;
  return { data, base: 0 };
}

/** Times and UTM coordinates keep their detail in 32 bits only as differences from a value among them. */
function encodeScalars(values: Float64Array): Values {
  const probes = Float64Array.from({ length: 33 }, (_, n) => values[Math.floor((n * values.length) / 33)]);
  const finite = probes.filter(Number.isFinite).sort();
  const base = finite[finite.length >> 1] ?? values.find(Number.isFinite) ?? 0;
  const data = new Float32Array(values.length);
  for (let i = 0; i < data.length; i++) {
    const value = values[i] - base;
    data[i] = Number.isNaN(value) ? NO_VALUE : Math.max(-LARGEST_VALUE, Math.min(LARGEST_VALUE, value));
  }
  return { data, base };
}
