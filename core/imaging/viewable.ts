import type { Job } from '../jobs/job.ts';
import type { TaskContext } from '../jobs/task-table.ts';
import type { Rectangle } from '../raster/window.ts';
import { bytesOf } from '../scan/field.ts';
import { encodeJpegBand, JPEG_STRIP_ROWS, writeJpeg, type JpegBand, type JpegFormat } from './codecs/jpeg-writer.ts';
import { encodePngBand, writePng, type PngBand, type PngFormat } from './codecs/png-writer.ts';
import type { Look } from './look.ts';
import { paint, spreadEdges } from './paint.ts';
import { bandMemory, bandsOf, type Picture } from './picture.ts';

/** A PNG or JPEG to look at. */
export interface Viewable {
  picture: Picture;
  look: Look;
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

async function paintBand(
  { picture, look, opaque }: Viewable,
  band: Rectangle,
  context: TaskContext,
): Promise<Uint8Array> {
  if (!opaque) return bytesOf(await paint(picture, look, band, context));
  const top = Math.max(0, band.y - SPREAD_PIXELS);
  const bottom = Math.min(picture.height, band.y + band.height + SPREAD_PIXELS);
  const pixels = await paint(picture, look, { ...band, y: top, height: bottom - top }, context);
  spreadEdges(pixels, band.width, SPREAD_PIXELS);
  return bytesOf(pixels.subarray((band.y - top) * band.width, (band.y - top + band.height) * band.width));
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

export async function pngBand({ image, format, band }: BandRequest<PngFormat>, context: TaskContext): Promise<PngBand> {
  return encodePngBand(format, keepChannels(await paintBand(image, band, context), format.channels));
}

export async function jpegBand(
  { image, format, band }: BandRequest<JpegFormat>,
  context: TaskContext,
): Promise<JpegBand> {
  return encodeJpegBand(format, band.y, await paintBand(image, band, context));
}

/** Empty pixels are transparent in a PNG and black in a JPEG. */
export function writeViewable(path: string, image: Viewable, as: ViewableFormat, job: Job): Promise<void> {
  const { width, height, pixelAspect, attribute } = image.picture;
  const bands = bandsOf(image.picture, PIXEL_BYTES, as.format === 'jpg' ? JPEG_STRIP_ROWS : 1);
  const memory = bandMemory(bands[0], PIXEL_BYTES);
  const requests = <Format>(format: Format): BandRequest<Format>[] => bands.map((band) => ({ image, format, band }));
  if (as.format === 'jpg') {
    const format: JpegFormat = { width, height, pixelAspect, quality: as.quality, xmp: as.xmp };
    return writeJpeg(path, format, job.map('imaging.jpegBand', requests(format), memory));
  }
  const grey = attribute.channels === 1 && image.look.colormap === 'grey';
  const format: PngFormat = { width, height, pixelAspect, depth: 8, channels: image.opaque ? 3 : grey ? 2 : 4 };
  return writePng(path, format, job.map('imaging.pngBand', requests(format), memory));
}
