// A painted pixel is one 32-bit word whose bytes are red, green, blue and alpha. An empty pixel is 0.
import type { TaskContext } from '../../base/jobs/task.ts';
import { levelOf, type ValueRange } from '../../scan/attributes/pure/color.ts';
import { colormapTable } from '../../scan/attributes/pure/colormaps.ts';
import { attributeFields, shownRecords, storedFields } from '../../scan/attributes/values.ts';
import { readWindow, type Rectangle } from '../../scan/raster/window.ts';
import { columnOf } from '../../scan/scan.ts';
import type { ColorScale } from './color-scale.ts';
import { readValues, tilesIn, type Picture } from './picture.ts';

const OPAQUE = 0xff << 24;

type Painter = (tile: Rectangle, into: Int32Array) => void | Promise<void>;

/** Most scans store their colours just as they are shown, which spares the way through real values. */
function storedColorPainter(
  { raster, attribute, origin: { fields } }: Picture,
  colorScale: ColorScale,
): Painter | null {
  const stored = attribute.kind === 'color' ? storedFields(attribute, fields) : null;
  const bytes = stored?.every(({ storage, scale }) => storage === 'uint8' && scale === undefined);
  if (!raster || !stored || !bytes || colorScale.range[0] !== 0 || colorScale.range[1] !== 255) return null;
  return (tile, into) => {
    const window = readWindow(raster, tile, { fields: attributeFields(attribute, fields) });
    const shown = shownRecords(attribute, fields, window);
    const [red, green, blue] = stored.map((field) => columnOf(window, field) as Uint8Array);
    for (let i = 0; i < shown.length; i++) into[i] = (red[i] | (green[i] << 8) | (blue[i] << 16) | OPAQUE) & -shown[i];
  };
}

function paintColors([red, green, blue]: Float64Array[], [low, high]: ValueRange, into: Int32Array): void {
  const scale = 255 / (high - low);
  for (let i = 0; i < red.length; i++) {
    const color =
      levelOf(red[i], low, scale) | (levelOf(green[i], low, scale) << 8) | (levelOf(blue[i], low, scale) << 16);
    into[i] = Number.isNaN(red[i]) ? 0 : color | OPAQUE;
  }
}

function paintLevels(values: Float64Array, [low, high]: ValueRange, colors: Int32Array, into: Int32Array): void {
  const scale = 255 / (high - low);
  for (let i = 0; i < values.length; i++)
    into[i] = Number.isNaN(values[i]) ? 0 : colors[levelOf(values[i], low, scale)];
}

function valuePainter(picture: Picture, { range, colormap }: ColorScale, context: TaskContext): Painter {
  const table = colormapTable(colormap);
  const colors = Int32Array.from(
    { length: 256 },
    (_, level) => table[3 * level] | (table[3 * level + 1] << 8) | (table[3 * level + 2] << 16) | OPAQUE,
  );
  return async (tile, into) => {
    const channels = await readValues(picture, tile, context);
    if (channels.length === 1) paintLevels(channels[0], range, colors, into);
    else paintColors(channels, range, into);
  };
}

/** Fills `pixels`, row by row, with any rectangle within the picture. */
export async function paint(
  picture: Picture,
  colorScale: ColorScale,
  area: Rectangle,
  pixels: Int32Array,
  context: TaskContext,
): Promise<void> {
  const painter = storedColorPainter(picture, colorScale) ?? valuePainter(picture, colorScale, context);
  const tiles = tilesIn(area);
  const painted = new Int32Array(tiles.reduce((most, tile) => Math.max(most, tile.width * tile.height), 0));
  for (const tile of tiles) {
    context.throwIfCancelled();
    await painter(tile, painted);
    for (let row = 0; row < tile.height; row++) {
      const line = painted.subarray(row * tile.width, (row + 1) * tile.width);
      pixels.set(line, (tile.y - area.y + row) * area.width + tile.x - area.x);
    }
  }
}

/** Gives each empty pixel within `reach` steps of a painted one the colour of such a pixel. */
export function spreadEdges(pixels: Int32Array, width: number, reach: number): void {
  const before = new Int32Array(pixels.length);
  for (let round = 0; round < reach; round++) {
    before.set(pixels);
    for (let at = before.indexOf(0); at >= 0; at = before.indexOf(0, at + 1)) {
      const x = at % width;
      pixels[at] =
        (x > 0 ? before[at - 1] : 0) ||
        (x < width - 1 ? before[at + 1] : 0) ||
        (at >= width ? before[at - width] : 0) ||
        (at + width < before.length ? before[at + width] : 0);
    }
  }
}
