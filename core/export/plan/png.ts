import { join } from 'node:path';
import type { Job } from '../../base/jobs/job.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { encodePngBand, writePng, type PngBand, type PngFormat } from '../../formats/images/png-writer.ts';
import type { ExportTarget } from '../common/exporter.ts';
import { bandMemory, bandsOf } from '../pictures/picture.ts';
import { roundDown, type Frame } from '../projection/frame.ts';
import { placementOf, writeWorldFile, type Canvas } from '../projection/image.ts';
import { METRES_IN, type Drawing, type Point } from './pure/drawing.ts';

/** In pixels: its ends, half its width, and its grey. */
type Segment = [x0: number, y0: number, x1: number, y1: number, radius: number, grey: number];

const PAPER = 255;
const BAR_GREY = 130;
/** Narrower images have no room for a scale bar. */
const NARROWEST = 160;

/** What a scale bar's label needs, as strokes through the points "xy" of a lattice of 5 x 9 that runs down. */
const GLYPHS: Record<string, string> = {
  0: '10 30 41 47 38 18 07 01 10',
  1: '12 30 38',
  2: '01 10 30 41 43 08 48',
  5: '40 00 03 33 44 47 38 18 07',
  '.': '28 28',
  m: '08 03 33 44 48,23 28',
  f: '28 21 30 40,13 43',
  t: '21 27 38 48,13 43',
};

const segmentsOf = (points: Point[], radius: number, grey: number): Segment[] =>
  points.slice(1).map((point, at) => [...points[at], ...point, radius, grey]);

/** In a strip below the drawing, twenty times `size` high. */
function scaleBar({ width, height, pixelSize }: Canvas, unit: Drawing['unit'], size: number): Segment[] {
  const length = roundDown((width * pixelSize) / METRES_IN[unit] / 4);
  const [left, right] = [8 * size, 8 * size + (length * METRES_IN[unit]) / pixelSize];
  const [top, bottom] = [height + 6 * size, height + 14 * size];
  const letters = [...`${length} ${unit}`].flatMap((letter, at) =>
    (GLYPHS[letter]?.split(',') ?? []).map((stroke) =>
      stroke.split(' ').map(([x, y]): Point => [right + (6 + 6.5 * at + Number(x)) * size, top + Number(y) * size]),
    ),
  );
  const bar: Point[] = [
    [left, top + 3 * size],
    [left, bottom],
    [right, bottom],
    [right, top + 3 * size],
  ];
  return [bar, ...letters].flatMap((points) => segmentsOf(points, 0.55 * size, BAR_GREY));
}

export function drawBand({
  format,
  band,
  segments,
}: {
  format: PngFormat;
  band: Rectangle;
  segments: Segment[];
}): PngBand {
  const { width, height, y: top } = band;
  const greys = new Uint8Array(width * height).fill(PAPER);
  for (const [x0, y0, x1, y1, radius, grey] of segments) {
    const [dx, dy, reach] = [x1 - x0, y1 - y0, radius + 1];
    const last = Math.min(top + height - 1, Math.max(y0, y1) + reach);
    for (let row = Math.max(top, Math.floor(Math.min(y0, y1) - reach)); row <= last; row++) {
      const y = row + 0.5 - y0;
      const ends = [-reach, reach].map((side) => x0 + dx * Math.max(0, Math.min(1, (y + side) / (dy || 1e-9))));
      const end = Math.min(width - 1, Math.max(...ends) + reach);
      for (let column = Math.max(0, Math.floor(Math.min(...ends) - reach)); column <= end; column++) {
        const x = column + 0.5 - x0;
        const share = Math.max(0, Math.min(1, (x * dx + y * dy) / (dx * dx + dy * dy || 1)));
        const cover = Math.min(1, radius + 0.5 - Math.hypot(x - share * dx, y - share * dy));
        const at = (row - top) * width + column;
        greys[at] = Math.min(greys[at], Math.round(PAPER - cover * (PAPER - grey)));
      }
    }
  }
  return encodePngBand(format, greys);
}

/** Black lines on white above a scale bar, with a world file. */
export async function writeLines(
  target: ExportTarget,
  drawing: Drawing,
  canvas: Canvas,
  frame: Frame,
  job: Job,
): Promise<void> {
  const { left, top, pixelSize, width } = canvas;
  const side = Math.max(width, canvas.height);
  const size = width < NARROWEST ? 0 : Math.max(1.2, Math.min(side / 700, width / 130));
  const segments = drawing.lines.flatMap(({ points, closed }) => {
    const pixels = points.map(([x, y]): Point => [(x - left) / pixelSize, (top - y) / pixelSize]);
    // Lines stay visible when the whole image is on a screen.
    return segmentsOf(
      closed ? [...pixels, pixels[0]] : pixels,
      Math.max(1, Math.min(side / 1500, 0.02 / pixelSize)),
      0,
    );
  });
  if (size > 0) segments.push(...scaleBar(canvas, drawing.unit, size));
  const format: PngFormat = { width, height: canvas.height + Math.ceil(20 * size), channels: 1, depth: 8 };
  const bands = bandsOf(format, 1);
  const inputs = bands.map((band) => {
    const meets = ([, y0, , y1, radius]: Segment): boolean =>
      Math.max(y0, y1) + radius + 1 >= band.y && Math.min(y0, y1) - radius - 1 <= band.y + band.height;
    return { format, band, segments: segments.filter(meets) };
  });
  await writePng(
    join(target.folder, `${target.stem}.png`),
    format,
    job.map('plan.drawBand', inputs, bandMemory(bands[0], 1)),
  );
  await writeWorldFile(target, placementOf(canvas, frame));
}
