import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import {
  encodeJpegBand,
  JPEG_STRIP_ROWS,
  writeJpeg,
  type JpegBand,
  type JpegFormat,
} from '../../formats/images/jpeg-writer.ts';
import { encodePngBand, writePng, type PngBand, type PngFormat } from '../../formats/images/png-writer.ts';
import type { ColorScale } from './color-scale.ts';
import { paint, spreadEdges } from './paint.ts';
import { bandMemory, bandsOf, withBandBuffer, type Picture } from './picture.ts';

/** A PNG or JPEG to look at. */
export interface Viewable {
  picture: Picture;
  colorScale: ColorScale;
  /** For a texture: no alpha, and colours spread into holes, so that filtering draws no dark rim along their edges. */
  opaque?: boolean;
}

export type ViewableFormat = { format: 'png' } | { format: 'jpg'; quality: number; xmp?: string };

interface BandRequest<Format> {
  image: Viewable;
  format: Format;
  band: Rectangle;
}

const SPREAD_PIXELS = 4;
const PIXEL_BYTES = 4;

/** Paints a band as RGBA, for `encode` to use before it returns. */
function encodeBand<T>(
  { image, band }: BandRequest<unknown>,
  encode: (rgba: Uint8Array) => T | Promise<T>,
  context: TaskContext,
): Promise<T> {
  const { picture, colorScale, opaque } = image;
  const margin = opaque ? SPREAD_PIXELS : 0;
  const top = Math.max(0, band.y - margin);
  const area = { ...band, y: top, height: Math.min(picture.height, band.y + band.height + margin) - top };
  return withBandBuffer(PIXEL_BYTES * area.width * area.height, async (buffer) => {
    const pixels = new Int32Array(buffer, 0, area.width * area.height);
    await paint(picture, colorScale, area, pixels, context);
    if (opaque) spreadEdges(pixels, area.width, margin);
    return encode(bytesOf(pixels.subarray((band.y - top) * band.width, (band.y - top + band.height) * band.width)));
  });
}

/** Packs RGBA pixels, in place, into grey with alpha or into RGB. */
function keepChannels(rgba: Uint8Array, channels: PngFormat['channels']): Uint8Array {
  if (channels === 4) return rgba;
  let to = 0;
  for (let from = 0; from < rgba.length; from += 4) {
    rgba[to++] = rgba[from];
    if (channels === 3) rgba[to++] = rgba[from + 1];
    rgba[to++] = rgba[from + (channels === 3 ? 2 : 3)];
  }
  return rgba.subarray(0, to);
}

export function pngBand(request: BandRequest<PngFormat>, context: TaskContext): Promise<PngBand> {
  const { format } = request;
  return encodeBand(request, (rgba) => encodePngBand(format, keepChannels(rgba, format.channels)), context);
}

export function jpegBand(request: BandRequest<JpegFormat>, context: TaskContext): Promise<JpegBand> {
  return encodeBand(request, (rgba) => encodeJpegBand(request.format, request.band.y, rgba), context);
}

/** Empty pixels are transparent in a PNG and black in a JPEG. */
export function writeViewable(path: string, image: Viewable, as: ViewableFormat, job: Job): Promise<void> {
  const { width, height, pixelAspect, attribute } = image.picture;
  const bands = bandsOf(image.picture, PIXEL_BYTES, as.format === 'jpg' ? JPEG_STRIP_ROWS : 1);
  const memory = bandMemory(bands[0], PIXEL_BYTES);
  const requests = <Format>(format: Format): BandRequest<Format>[] => bands.map((band) => ({ image, format, band }));
  if (as.format === 'jpg') {
    const format: JpegFormat = { width, height, pixelAspect, quality: as.quality, xmp: as.xmp };
    return writeJpeg(path, format, job.map('pictures.jpegBand', requests(format), memory));
  }
  const grey = attribute.channels === 1 && image.colorScale.colormap === 'grey';
  const format: PngFormat = { width, height, pixelAspect, depth: 8, channels: image.opaque ? 3 : grey ? 2 : 4 };
  return writePng(path, format, job.map('pictures.pngBand', requests(format), memory));
}
