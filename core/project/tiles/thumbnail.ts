import { toLevels, type ValueRange } from '../../scan/attributes/pure/color.ts';
import { colormapTable } from '../../scan/attributes/pure/colormaps.ts';
import { stretchOf } from '../../scan/attributes/pure/histogram.ts';
import type { Points } from '../../scan/points.ts';
import { cellAspect, type AngularSteps } from '../../scan/raster/layout.ts';
import { encodePng } from '../../formats/images/png-writer.ts';
import { validPlaces } from './extent.ts';
import { defaultColormap, shownAttribute, STRETCH_PERCENT } from './pure/coloring.ts';
import type { Cells, TileStore } from './store.ts';
import { channelsOf } from './values.ts';

const WIDTH = 192;
const HEIGHT = 96;

interface Tone {
  color: ValueRange;
  brightness: number;
}

/** RGBA for each cell. */
function colorsOf(store: TileStore, cells: Cells, tone: Tone): Uint8Array {
  const colors = new Uint8Array(4 * cells.records);
  const attribute = shownAttribute(store, null);
  if (!attribute) return colors;
  const channels = channelsOf(store, cells, attribute);
  channels[0].forEach((value, at) => (colors[4 * at + 3] = Number.isNaN(value) ? 0 : 255));
  if (channels.length === 3) {
    channels.forEach((values, channel) => toLevels(values, tone.color, colors, channel, 4));
    const lifted = Uint8Array.from({ length: 256 }, (_, level) => 255 * (level / 255) ** (1 / tone.brightness) + 0.5);
    return colors.map((level) => lifted[level]);
  }
  const table = colormapTable(defaultColormap(attribute));
  toLevels(channels[0], stretchOf(channels[0], STRETCH_PERCENT)).forEach((level, at) => {
    for (let channel = 0; channel < 3; channel++) colors[4 * at + channel] = table[3 * level + channel];
  });
  return colors;
}

/** For each pixel the cell that it shows, or -1: the panorama in its true proportions. */
function panorama({ width, height }: Cells, angularSteps: AngularSteps): Int32Array {
  const aspect = cellAspect(angularSteps);
  const scale = Math.min(WIDTH / (width * aspect), HEIGHT / height);
  return Int32Array.from({ length: WIDTH * HEIGHT }, (_, at) => {
    const x = Math.floor(((at % WIDTH) + 0.5 - WIDTH / 2) / (scale * aspect) + width / 2);
    const y = Math.floor((Math.floor(at / WIDTH) + 0.5 - HEIGHT / 2) / scale + height / 2);
    return x >= 0 && x < width && y >= 0 && y < height ? y * width + x : -1;
  });
}

/** The same for a cloud, seen from above and to one side, with less light for what is farther. */
function birdsEye({ x, y, z, valid }: Points): { shown: Int32Array; light: Float64Array } {
  const places = validPlaces(valid);
  const project = (a: number, b: number, c: number): Float64Array =>
    Float64Array.from(places, (at) => a * x[at] + b * y[at] + c * z[at]);
  const [across, down, depth] = [project(0.87, 0.5, 0), project(0.29, -0.5, -0.82), project(-0.41, 0.71, -0.57)];
  const spans = [across, down].map((values) => stretchOf(values, 0.1));
  const lengthOf = ([low, high]: ValueRange): number => high - low;
  const scale = 0.9 * Math.min(WIDTH / lengthOf(spans[0]), HEIGHT / lengthOf(spans[1]));
  const [middleX, middleY] = spans.map(([low, high]) => (low + high) / 2);
  const side = Math.min(5, Math.ceil(HEIGHT / Math.sqrt(places.length)));
  const shown = new Int32Array(WIDTH * HEIGHT).fill(-1);
  const nearest = new Float64Array(shown.length).fill(Infinity);
  places.forEach((place, n) => {
    const left = Math.round((across[n] - middleX) * scale + (WIDTH - side) / 2);
    const top = Math.round((down[n] - middleY) * scale + (HEIGHT - side) / 2);
    for (let row = Math.max(0, top); row < Math.min(HEIGHT, top + side); row++) {
      for (let at = row * WIDTH + Math.max(0, left); at < row * WIDTH + Math.min(WIDTH, left + side); at++) {
        if (depth[n] < nearest[at]) [nearest[at], shown[at]] = [depth[n], place];
      }
    }
  });
  const [near, far] = stretchOf(nearest, 1);
  return { shown, light: nearest.map((away) => 0.95 - 0.45 * Math.min(1, Math.max(0, (away - near) / (far - near)))) };
}

/** A PNG of one small level, whose `points` are in the project frame. */
export function drawThumbnail(store: TileStore, cells: Cells, points: Points, tone: Tone): Uint8Array {
  const colors = colorsOf(store, cells, tone);
  const { shown, light } = store.angularSteps
    ? { shown: panorama(cells, store.angularSteps), light: null }
    : birdsEye(points);
  const pixels = new Uint8Array(4 * shown.length).map((_, at) => {
    const level = shown[at >> 2] < 0 ? 0 : colors[4 * shown[at >> 2] + (at & 3)];
    return light && at % 4 < 3 ? level * light[at >> 2] : level;
  });
  return encodePng({ width: WIDTH, height: HEIGHT, channels: 4, depth: 8 }, pixels);
}
