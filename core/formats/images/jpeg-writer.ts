// The library encodes only whole images. Its tables are fixed, so strips that it encodes one by one can be joined
// with restart markers into one baseline JPEG: on all cores, and without the whole image in memory.
import { ScanfoldError } from '../../base/errors.ts';
import { withSink } from '../../base/io/sink.ts';
import { loadImageLibrary } from './native.ts';

export interface JpegFormat {
  width: number;
  height: number;
  /** 1 to 100. */
  quality: number;
  /** Width over height of a pixel. */
  pixelAspect?: number;
  /** An XMP packet. */
  xmp?: string;
}

/** Encoded rows. Plain data, for a task to return. */
export interface JpegBand {
  /** The segments that the library wrote before a strip's data. */
  head: Uint8Array;
  data: Uint8Array;
}

/** Bands start at multiples of this. It is the height of the largest blocks that JPEG commonly uses. */
export const JPEG_STRIP_ROWS = 16;
/** The format allows 65535, but libjpeg, and so most programs, stop here. */
const MAX_SIDE = 65500;
const ASPECT_UNITS = 1000;
const MARKER = { frame: 0xc0, restart: 0xd0, end: 0xd9, scan: 0xda, interval: 0xdd, jfif: 0xe0, xmp: 0xe1 } as const;

export function checkJpegSize({ width, height }: { width: number; height: number }): void {
  if (Math.max(width, height) <= MAX_SIDE) return;
  const reason = `a JPEG holds at most ${MAX_SIDE} pixels a side, and this image has ${width} x ${height}; use PNG or TIFF`;
  throw new ScanfoldError('limit', reason);
}

/** Where the first segment with this marker starts and ends. */
function findSegment(jpeg: Buffer, marker: number): { start: number; end: number } {
  for (let start = 2; ;) {
    const end = start + 2 + jpeg.readUInt16BE(start + 2);
    if (jpeg[start + 1] === marker) return { start, end };
    start = end;
  }
}

function segment(marker: number, content: Uint8Array | number[]): Uint8Array {
  const length = content.length + 2;
  return Uint8Array.of(0xff, marker, length >> 8, length, ...content);
}

/** Encodes whole rows of RGBA pixels, the first of which is row `top` of the image. Alpha is ignored. */
export async function encodeJpegBand(format: JpegFormat, top: number, pixels: Uint8Array): Promise<JpegBand> {
  const { Transformer } = await loadImageLibrary();
  const stride = 4 * format.width;
  const pieces: Uint8Array[] = [];
  let head = new Uint8Array();
  for (let row = 0; row * stride < pixels.length; row += JPEG_STRIP_ROWS) {
    const strip = pixels.subarray(row * stride, (row + JPEG_STRIP_ROWS) * stride);
    const jpeg = Transformer.fromRgbaPixels(strip, format.width, strip.length / stride).jpegSync(format.quality);
    const { end } = findSegment(jpeg, MARKER.scan);
    const before = (top + row) / JPEG_STRIP_ROWS;
    if (before > 0) pieces.push(Uint8Array.of(0xff, MARKER.restart + ((before - 1) % 8)));
    pieces.push(jpeg.subarray(end, -2));
    head = new Uint8Array(jpeg.subarray(0, end));
  }
  return { head, data: Buffer.concat(pieces) };
}

function opening({ width, height, pixelAspect = 1, xmp }: JpegFormat, stripHead: Uint8Array): Uint8Array {
  const head = Buffer.from(stripHead);
  const jfif = findSegment(head, MARKER.jfif);
  const frame = findSegment(head, MARKER.frame).start;
  const scan = findSegment(head, MARKER.scan).start;
  head.writeUInt16BE(height, frame + 5);
  if (pixelAspect !== 1) {
    head.writeUInt16BE(ASPECT_UNITS, jfif.start + 12);
    head.writeUInt16BE(Math.round(ASPECT_UNITS * pixelAspect), jfif.start + 14);
  }
  const sampling = head[frame + 11];
  const blocksInStrip = Math.ceil(width / (8 * (sampling >> 4))) * (JPEG_STRIP_ROWS / (8 * (sampling & 15)));
  return Buffer.concat([
    head.subarray(0, jfif.end),
    ...(xmp ? [segment(MARKER.xmp, Buffer.from(`http://ns.adobe.com/xap/1.0/\0${xmp}`))] : []),
    head.subarray(jfif.end, scan),
    segment(MARKER.interval, [blocksInStrip >> 8, blocksInStrip]),
    head.subarray(scan),
  ]);
}

/** Creates `path` from bands in order, top first, such as those that `job.map` yields. */
export function writeJpeg(path: string, format: JpegFormat, bands: AsyncIterable<JpegBand>): Promise<void> {
  checkJpegSize(format);
  return withSink(path, async (sink) => {
    for await (const { head, data } of bands) {
      if (sink.position === 0) await sink.write(opening(format, head));
      await sink.write(data);
    }
    await sink.write(Uint8Array.of(0xff, MARKER.end));
  });
}
