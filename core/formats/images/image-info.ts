import { ScanfoldError } from '../../base/errors.ts';
import type { ByteSource } from '../../base/io/source.ts';
import { PNG_SIGNATURE } from './png-format.ts';
import { readPngInfo, type PngInfo } from './png-header.ts';
import { readTiffInfo, type TiffInfo } from './tiff-header.ts';

/** Plain data, from which any thread can decode the image. */
export type ImageInfo = PngInfo | TiffInfo;

const TIFF_SIGNATURE = /^(49492[ab]00|4d4d002[ab])/;

/** Reads the header of a PNG or a TIFF, whatever its file is called. Check its size before decoding it. */
export function readImageInfo(source: ByteSource): ImageInfo {
  const start = Buffer.from(source.read(0, Math.min(source.size, PNG_SIGNATURE.length)));
  if (start.equals(PNG_SIGNATURE)) return readPngInfo(source);
  if (TIFF_SIGNATURE.test(start.toString('hex'))) return readTiffInfo(source);
  throw new ScanfoldError('unsupported', 'it is neither a PNG nor a TIFF image');
}
