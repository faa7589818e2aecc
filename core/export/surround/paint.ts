import { writeAt } from '../../base/io/sink.ts';
import { fileRef, withSource } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import { bytesOf } from '../../scan/field.ts';
import type { Points } from '../../scan/points.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { DecodedPhoto } from '../../operations/photo-color/decoded-photos.ts';
import { samplePhotos } from '../../operations/photo-color/sample.ts';
import { azimuthAt, elevationAt } from '../panorama/sphere/projection.ts';
import { readValues, tilesIn, withBandBuffer, type Picture } from '../pictures/picture.ts';
import { codeOf, rangeAt, type Depth } from './pure/depth.ts';

/** An equirectangular image in a scratch file: red, green, blue and alpha, and 0 where there is nothing. */
export interface Painted {
  path: string;
  width: number;
}

/** What a station looks like. */
export interface Look {
  depth: Depth;
  viewpoint: Vector;
  photos: DecodedPhoto[];
  /** Colour or intensity, for what no photo shows. Without it, that is shaded by its slope. */
  points: { picture: Picture; range: ValueRange } | null;
}

/** Metres. What the scanner did not reach is too far for the camera's offset to matter. */
const SKY = 1000;
/** Most surfaces return little light, and would be too dark to make out. */
const INTENSITY_GAMMA = 0.7;
const OPAQUE = 0xff << 24;

export async function fillDepth(
  { picture, band, depth }: { picture: Picture; band: Rectangle; depth: Depth },
  context: TaskContext,
): Promise<void> {
  for (const tile of tilesIn(band)) {
    const [ranges] = await readValues(picture, tile, context);
    for (let y = tile.y, i = 0; y < tile.y + tile.height; y++) {
      for (let x = tile.x; x < tile.x + tile.width; x++) depth.codes[y * depth.width + x] = codeOf(ranges[i++]);
    }
  }
}

/** What the scanner saw in each pixel. Photos are looked up by that, since their camera sits beside the scanner. */
function seenPoints({ depth, viewpoint }: Pick<Look, 'depth' | 'viewpoint'>, width: number, area: Rectangle): Points {
  const [x, y, z] = [0, 1, 2].map(() => new Float64Array(area.width * area.height));
  const azimuths = Float64Array.from({ length: area.width }, (_, n) => azimuthAt(area.x + n + 0.5, width));
  const [cosines, sines] = [azimuths.map(Math.cos), azimuths.map(Math.sin)];
  const scale = depth.width / width;
  for (let row = 0, i = 0; row < area.height; row++) {
    const elevation = elevationAt(area.y + row + 0.5, width);
    const [flat, rise] = [Math.cos(elevation), Math.sin(elevation)];
    for (let column = 0; column < area.width; column++, i++) {
      const range = rangeAt(depth, (area.x + column + 0.5) * scale, (area.y + row + 0.5) * scale) || SKY;
      x[i] = viewpoint[0] + range * flat * cosines[column];
      y[i] = viewpoint[1] + range * flat * sines[column];
      z[i] = viewpoint[2] + range * rise;
    }
  }
  return { x, y, z, valid: new Uint8Array(x.length).fill(1) };
}

/** The share of the directions with a return that no photo shows. */
export function unphotographed(look: Omit<Look, 'points'>): number {
  const [width, scale] = [128, look.depth.width / 128];
  const [red] = samplePhotos(look.photos, seenPoints(look, width, { x: 0, y: 0, width, height: width / 2 }));
  const seen = red.filter(
    (_, i) => rangeAt(look.depth, ((i % width) + 0.5) * scale, (Math.floor(i / width) + 0.5) * scale) > 0,
  );
  return seen.filter(Number.isNaN).length / Math.max(1, seen.length);
}

/** Gives each pixel that is still empty the colour or the grey of its values, unless those are NaN. */
export function paintOpen(pixels: Int32Array, channels: Float64Array[], [low, high]: ValueRange = [0, 255]): void {
  const [red, green, blue] = channels;
  const share = (value: number): number => Math.max(0, Math.min(1, (value - low) / (high - low)));
  const level = (value: number): number => Math.round(255 * share(value));
  for (let i = 0; i < pixels.length; i++) {
    if (pixels[i] !== 0 || Number.isNaN(red[i])) continue;
    pixels[i] = green
      ? level(red[i]) | (level(green[i]) << 8) | (level(blue[i]) << 16) | OPAQUE
      : (Math.round(255 * share(red[i]) ** INTENSITY_GAMMA) * 0x010101) | OPAQUE;
  }
}

/** From 0 to 1, as if a lamp stood at the scanner. */
function shades(depth: Depth, width: number, area: Rectangle): Float64Array {
  const [scale, step] = [depth.width / width, (2 * Math.PI) / depth.width];
  return new Float64Array(area.width * area.height).map((_, i) => {
    const [u, v] = [(area.x + (i % area.width) + 0.5) * scale, (area.y + Math.floor(i / area.width) + 0.5) * scale];
    const range = rangeAt(depth, u, v);
    if (!range) return NaN;
    const slope = (du: number, dv: number): number =>
      (rangeAt(depth, u + du, v + dv) - rangeAt(depth, u - du, v - dv)) / (2 * step * range) || 0;
    return 0.05 + 0.8 / Math.hypot(1, slope(1, 0) / Math.cos(elevationAt(v, depth.width)), slope(0, 1));
  });
}

export async function paintBand(
  { look, painted: { path, width }, band }: { look: Look; painted: Painted; band: Rectangle },
  context: TaskContext,
): Promise<void> {
  const { depth, photos, points } = look;
  await withBandBuffer(4 * width * band.height, async (buffer) => {
    const rows = new Int32Array(buffer, 0, width * band.height);
    for (const tile of tilesIn(band)) {
      context.throwIfCancelled();
      const pixels = new Int32Array(tile.width * tile.height);
      if (photos.length > 0) paintOpen(pixels, samplePhotos(photos, seenPoints(look, width, tile)));
      if (points && pixels.includes(0))
        paintOpen(pixels, await readValues(points.picture, tile, context), points.range);
      if (!points && pixels.includes(0)) paintOpen(pixels, [shades(depth, width, tile)], [0, 1]);
      for (let row = 0; row < tile.height; row++) {
        rows.set(pixels.subarray(row * tile.width, (row + 1) * tile.width), (tile.y - band.y + row) * width + tile.x);
      }
    }
    writeAt(path, bytesOf(rows), 4 * width * band.y);
  });
}

export function readPainted({ path, width }: Painted, area: Rectangle): Int32Array {
  const pixels = new Int32Array(area.width * area.height);
  withSource(fileRef(path), (file) => {
    for (let row = 0; row < area.height; row++) {
      const line = pixels.subarray(row * area.width, (row + 1) * area.width);
      file.readInto(bytesOf(line), 4 * ((area.y + row) * width + area.x));
    }
  });
  return pixels;
}
