import { locate } from '../../base/errors.ts';
import { openSource, withSource, type FileRef } from '../../base/io/source.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { bytesOf } from '../../scan/field.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import type { ImageBand } from '../images/pixels.ts';
import type { PngChunk, PngInfo } from '../images/png-header.ts';
import { loneBands, pngBands, readLoneBand } from '../images/png-reader.ts';
import { tiffBands } from '../images/tiff-reader.ts';
import { blackOrWhite, levelsOf, type Threshold } from './mask.ts';
import type { StackImage } from './stack.ts';
import { writeUnpacked, type Unpacked } from './unpacked.ts';

export interface UnpackRequest extends Pick<StackImage, 'file' | 'info' | 'untouched'> {
  target: Unpacked;
  /** For a mask: keep only whether each pixel is white. */
  threshold: Threshold | null;
}

/** What some rows of an image are like. */
export interface BandTraits {
  rows: number;
  colored: boolean;
  translucent: boolean;
  /** Of a mask that another program has saved. */
  levels: number[];
}

function keep(band: ImageBand, { target, threshold, info, untouched }: UnpackRequest): BandTraits {
  writeUnpacked(target, threshold ? { ...band, channels: [blackOrWhite(band.channels, threshold)] } : band);
  const levels = threshold && !untouched ? levelsOf(band.channels, info.format === 'tiff' ? info.noData : null) : [];
  const [first, ...others] = band.channels.map(bytesOf);
  const colored = others.some((other) => Buffer.compare(first, other) !== 0);
  return { rows: band.height, colored, translucent: band.translucent, levels };
}

/** `rows` must be all of a PNG. */
export async function unpackRows(
  request: UnpackRequest & { rows: Rectangle },
  context: TaskContext,
): Promise<BandTraits[]> {
  const { file, info, rows } = request;
  const source = openSource(file);
  try {
    const bands: BandTraits[] = [];
    for await (const band of info.format === 'png'
      ? pngBands(source, info)
      : tiffBands(source, info, rows.y, rows.y + rows.height)) {
      context.throwIfCancelled();
      bands.push(keep(band, request));
    }
    return bands;
  } catch (error) {
    throw locate(error, { file: file.path });
  } finally {
    source.close();
  }
}

export const findLoneBands = ({ file, png }: { file: FileRef; png: PngInfo }): PngChunk[] | null =>
  withSource(file, (source) => loneBands(source, png));

/** Null where the chunk does not decode alone, or not into rows that fit below `y`. */
export function unpackLoneBand(
  request: UnpackRequest & { info: PngInfo; chunk: PngChunk; y: number },
): BandTraits | null {
  const { file, info, chunk, y } = request;
  const band = withSource(file, (source) => readLoneBand(source, info, chunk));
  return band && y + band.height <= info.height ? keep({ ...band, y }, request) : null;
}
