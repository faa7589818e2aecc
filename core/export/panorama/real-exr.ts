import type { Job } from '../../base/jobs/job.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import type { Attribute } from '../../scan/attributes/pure/attributes.ts';
import type { ValueRange } from '../../scan/attributes/pure/color.ts';
import type { Vector } from '../../scan/pose.ts';
import type { Rectangle } from '../../scan/raster/window.ts';
import { encodeExrBand, EXR_BLOCK_ROWS, writeExr, type ExrFormat } from '../../formats/images/exr-writer.ts';
import { colorRangeIn } from '../pictures/color-scale.ts';
import { bandMemory, bandsOf, readValues, tilesIn, withBandBuffer, type Picture } from '../pictures/picture.ts';
import { sampleValues } from '../pictures/value-sample.ts';
import { fitsFloat32 } from './real-tiff.ts';

/** One attribute's channels in the file. */
interface Layer {
  picture: Picture;
  /** For colour: the sRGB values of black and white, which become 0 and 1 in linear light. */
  colorRange?: ValueRange;
  /** Taken from every value. */
  offset: number;
}

/** Up to here a float32 is within a quarter of a millimetre. */
const MAX_EXACT_METRES = 8192;
const MAX_LAYER_NAME = 200;
const AXES = ['x', 'y', 'z'];
const LIGHT_STEPS = 4 * 255;

const CHANNEL_NAMES: Partial<Record<Attribute['kind'], string[]>> = {
  color: ['R', 'G', 'B'],
  range: ['Z'],
  x: ['P.X'],
  y: ['P.Y'],
  z: ['P.Z'],
  normal: ['N.X', 'N.Y', 'N.Z'],
};

/** Alpha first, then each attribute's channels. An attribute without customary names is a layer of its own. */
function channelNames(attributes: readonly Attribute[]): string[] {
  const names = ['A'];
  for (const { kind, id, channels } of attributes) {
    const layer = id.replace(/\W/g, '_').slice(0, MAX_LAYER_NAME);
    const inLayer = (name: string): string[] => (channels === 3 ? ['R', 'G', 'B'] : ['Y']).map((c) => `${name}.${c}`);
    let chosen = CHANNEL_NAMES[kind] ?? inLayer(layer === 'P' || layer === 'N' ? `${layer}_` : layer);
    for (let number = 1; names.includes(chosen[0]); number++)
      chosen = inLayer(number > 1 ? `${layer}_${number}` : layer);
    names.push(...chosen);
  }
  return names;
}

const linearLight = (level: number): number => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);

/** Turns sRGB values into linear light, in place. Empty pixels become 0, as premultiplied alpha asks. */
function toLinearLight(values: Float64Array, [black, white]: ValueRange, curve: Float64Array): void {
  const scale = LIGHT_STEPS / (white - black);
  for (let i = 0; i < values.length; i++) {
    const position = (values[i] - black) * scale;
    const step = Math.floor(position);
    if (step >= 0 && step < LIGHT_STEPS) values[i] = curve[step] + (position - step) * (curve[step + 1] - curve[step]);
    else values[i] = linearLight(position / LIGHT_STEPS) || 0;
  }
}

function copyTile(values: Float64Array, offset: number, tile: Rectangle, plane: Float32Array, width: number): void {
  for (let row = 0, i = 0; row < tile.height; row++) {
    for (let at = row * width + tile.x, end = at + tile.width; at < end; at++) plane[at] = values[i++] - offset;
  }
}

/** Fills the planes of a band: alpha, then the channels of each layer. */
async function fillPlanes(
  layers: Layer[],
  band: Rectangle,
  planes: Float32Array[],
  context: TaskContext,
): Promise<void> {
  const curve = Float64Array.from({ length: LIGHT_STEPS + 1 }, (_, step) => linearLight(step / LIGHT_STEPS));
  // Alpha belongs to the colour. Without one it shows where any attribute has a value.
  const colored = layers.find((layer) => layer.colorRange);
  for (const tile of tilesIn(band)) {
    const alpha = new Float64Array(tile.width * tile.height);
    let plane = 1;
    for (const layer of layers) {
      const channels = await readValues(layer.picture, tile, context);
      const [first] = channels;
      if (layer === (colored ?? layer))
        for (let i = 0; i < alpha.length; i++) if (!Number.isNaN(first[i])) alpha[i] = 1;
      for (const values of channels) {
        if (layer.colorRange) toLinearLight(values, layer.colorRange, curve);
        copyTile(values, layer.offset, tile, planes[plane++], band.width);
      }
    }
    copyTile(alpha, 0, tile, planes[0], band.width);
  }
}

export function exrBand(
  { layers, format, band }: { layers: Layer[]; format: ExrFormat; band: Rectangle },
  context: TaskContext,
): Promise<Uint8Array[]> {
  const pixels = band.width * band.height;
  return withBandBuffer(4 * pixels * format.channels.length, async (buffer) => {
    const planes = format.channels.map((_, n) => new Float32Array(buffer, 4 * pixels * n, pixels));
    await fillPlanes(layers, band, planes, context);
    return encodeExrBand(format, band.y, planes);
  });
}

async function layerOf(picture: Picture, job: Job): Promise<Layer> {
  const { kind, field } = picture.attribute;
  if (kind === 'color') return { picture, offset: 0, colorRange: await colorRangeIn(picture, job) };
  if (field && !fitsFloat32(field)) job.warn(`${field.name} is rounded to 32-bit floats; a TIFF keeps 64 bits`);
  if (!AXES.includes(kind)) return { picture, offset: 0 };
  const values = await sampleValues(picture, job);
  const [least = 0, greatest = 0] = [values.at(0), values.at(-1)];
  const far = Math.max(-least, greatest) > MAX_EXACT_METRES;
  return { picture, offset: far ? Math.round((least + greatest) / 2) : 0 };
}

/** Creates one OpenEXR file of all the pictures, which must be of one size. */
export async function writeRealExr(path: string, pictures: Picture[], job: Job): Promise<void> {
  const layers: Layer[] = [];
  for (const picture of pictures) layers.push(await layerOf(picture, job.phase('Measuring values', 0, 0)));
  const { width, height, pixelAspect } = pictures[0];
  const channels = channelNames(pictures.map((picture) => picture.attribute));
  const format: ExrFormat = { width, height, pixelAspect, channels };
  const offsets = AXES.map((axis) => layers.find(({ picture }) => picture.attribute.kind === axis)?.offset ?? 0);
  if (offsets.some((offset) => offset !== 0)) {
    format.vectors = { positionOffset: offsets as Vector };
    job.warn(
      `to keep millimetres in 32-bit floats, P is relative to ${offsets.join(', ')} (positionOffset in the file)`,
    );
  }
  const pixelBytes = 4 * channels.length;
  const bands = bandsOf(format, pixelBytes, EXR_BLOCK_ROWS);
  const inputs = bands.map((band) => ({ layers, format, band }));
  await writeExr(path, format, job.map('panorama.exrBand', inputs, bandMemory(bands[0], pixelBytes)));
}
