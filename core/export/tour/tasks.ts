import { deflateSync } from 'node:zlib';
import { bytesOf } from '../../scan/field.ts';
import type { Matrix } from '../../scan/pose.ts';
import { median } from '../../scan/quantile.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { encodeJpegBand, type JpegBand, type JpegFormat } from '../../formats/images/jpeg-writer.ts';
import { readPainted, type Painted } from '../surround/paint.ts';
import { reachOf, toward, type Depth } from '../surround/pure/depth.ts';
import { packDepth, type TourStation } from './pure/tour.ts';

/** A slate grey, so that what was not scanned is not taken for something black. */
const BACKDROP = 0xff362e2a | 0;
const DEGREE = Math.PI / 180;
const OUTLINE_RAYS = 1024;
const USUAL_HEIGHT = 1.5;

export function jpegBand(request: { painted: Painted; format: JpegFormat; band: Rectangle }): Promise<JpegBand> {
  const { painted, format, band } = request;
  const pixels = readPainted(painted, band);
  for (let i = 0; i < pixels.length; i++) pixels[i] ||= BACKDROP;
  return encodeJpegBand(format, band.y, bytesOf(pixels));
}

/** All that the viewer needs of a station's depth. */
export function survey(request: {
  depth: Depth;
  toStored: Matrix;
}): Pick<TourStation, 'height' | 'outline'> & { packed: Uint8Array } {
  const { depth, toStored } = request;
  const reach = (azimuth: number, degrees: number): number =>
    reachOf(depth, toStored, toward(azimuth, degrees * DEGREE));
  const azimuths = Array.from({ length: OUTLINE_RAYS }, (_, n) => (2 * Math.PI * n) / OUTLINE_RAYS);
  const drops = azimuths.map((azimuth) => reach(azimuth, -45) * Math.SQRT1_2).filter(Boolean);
  const outline = azimuths.map((azimuth) => {
    const level = [-0.4, 0, 0.4].map((degrees) => reach(azimuth, degrees)).filter(Boolean);
    if (level.length > 1) return Math.round(100 * level.sort((a, b) => a - b)[1]);
    for (let degrees = -2; degrees > -60; degrees--) {
      const ground = reach(azimuth, degrees) * Math.cos(degrees * DEGREE);
      if (ground) return -Math.round(100 * ground);
    }
    return 0;
  });
  const height = drops.length > 0 ? Number(median(drops).toFixed(3)) : USUAL_HEIGHT;
  return { height, outline, packed: deflateSync(packDepth(depth.codes, depth.width)) };
}
