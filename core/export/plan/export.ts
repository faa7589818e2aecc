import { join } from 'node:path';
import type { Box } from '../../scan/box.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Exporter } from '../common/exporter.ts';
import { frameOf, type Frame } from '../projection/frame.ts';
import { canvasOver, usualPixelSize, type Canvas } from '../projection/image.ts';
import { writeLines } from './png.ts';
import type { Drawing } from './pure/drawing.ts';
import { sheetOf } from './pure/sheet.ts';
import { drawSection } from './section.ts';

/** Blank pixels round the lines. */
const MARGIN = 16;

/** Just the crop, so that the plans of several floors lie on top of each other. */
function canvasOf({ min, max, spacing }: Drawing & { spacing: number }, { crop }: Frame, given?: number): Canvas {
  const bounds: Box = crop?.bounds ?? { min: [...min, 0], max: [...max, 0] };
  const size = given ?? usualPixelSize(spacing, bounds);
  const beyond = (corner: Vector, pixels: number): Vector =>
    corner.map((value) => (Math.round(value / size) + pixels) * size) as Vector;
  return canvasOver(crop ? bounds : { min: beyond(bounds.min, -MARGIN), max: beyond(bounds.max, MARGIN) }, size);
}

/** A horizontal or vertical section through all the stations. */
export const exportPlan: Exporter = async (scans, target, options, job) => {
  const frame = frameOf(options);
  const { annotations = { name: target.stem, measurements: [] } } = target;
  const drawing = await drawSection(scans, annotations, frame, options, job.phase('', 0, 0.9));
  const path = join(target.folder, `${target.stem}.${options.format}`);
  const writing = job.phase('Drawing', 0.9, 1);
  if (options.format === 'png')
    return writeLines(target, drawing, canvasOf(drawing, frame, options.pixelSize), frame, writing);
  if (options.format === 'dxf') return writing.run('plan.writeDxf', { path, drawing, frame });
  return writing.run('plan.writePdf', { path, sheet: sheetOf(drawing, options), title: drawing.title });
};
