// The layers of a stack, made ready for tasks to read any window of them.
import type { FileRef } from '../../base/io/source.ts';
import type { Job } from '../../base/jobs/job.ts';
import { cellFields } from '../../scan/cells.ts';
import type { Field, Storage } from '../../scan/field.ts';
import type { Layout } from '../../scan/raster/layout.ts';
import type { TiffInfo } from '../images/tiff-header.ts';
import { allowsWindows } from '../images/tiff-window.ts';
import type { Reading } from './convert.ts';
import type { Stack, StackImage, StackLayer } from './stack.ts';
import type { Size } from './tiling.ts';
import { unpack } from './unpack.ts';
import type { Unpacked } from './unpacked.ts';

/** One channel of an image. */
export interface Plane {
  file: FileRef;
  /** Our own TIFFs are read where they lie. */
  pixels: TiffInfo | Unpacked;
  channel: number;
  /** The type that its values are wanted in. */
  storage: Storage;
  reading: Reading;
  /** It belongs to the first layer but speaks for all, so a packed layer must look its cells up. */
  byCell: boolean;
  /** As a mask, it is white wherever it has data. */
  holes?: true;
}

export interface LayerPlanes extends Size {
  layout: Layout;
  packed: boolean;
  /** Column and row. */
  indices: Field[];
  /** A pixel is a record where all of these are white. */
  masks: Plane[];
  /** By field name. */
  values: Map<string, Plane>;
}

/** One for each field of the image, or one for a mask. Grey stands for all three colours. */
export async function planesOf(image: StackImage, job: Job, byCell = false): Promise<Plane[]> {
  const { file, info, fields, reading } = image;
  const asMask = fields.length === 0;
  const inPlace = image.untouched && !asMask && info.format === 'tiff' && allowsWindows(info);
  const pixels = inPlace ? info : await unpack(image, asMask, job);
  const types: Storage[] = asMask ? ['uint8'] : fields.map((field) => field.storage);
  return types.map((storage, n) => ({ file, pixels, channel: n % pixels.channels, storage, reading, byCell }));
}

function masksOf({ mask, originalMask, records, width, height }: StackLayer): StackImage[] {
  if (mask.edited) return originalMask ? [mask, originalMask] : [mask];
  return records < width * height ? [mask] : [];
}

/** With the planes of the `wanted` fields only. */
export async function planesOfLayer(
  stack: Stack,
  layer: StackLayer,
  wanted: readonly Field[],
  job: Job,
): Promise<LayerPlanes> {
  const { width, height, packed } = layer;
  const indices = cellFields(stack.header.fields);
  const names = new Set([...wanted, ...indices].map(({ name }) => name));
  const [top] = stack.layers;
  const ownMasks = masksOf(layer);
  const masks = [...ownMasks, ...(layer !== top && top.mask.edited ? [top.mask] : [])];
  const images = [...layer.images, ...stack.added].filter(({ fields }) => fields.some(({ name }) => names.has(name)));
  const all = [...masks, ...images];
  const isForeign = (image: StackImage): boolean => !ownMasks.includes(image) && !layer.images.includes(image);
  // Progress follows the colours, which take longest.
  const phaseOf = (image: StackImage): Job => job.phase('Decoding images', 0, image.fields.length > 1 ? 1 : 0);
  const planes = await Promise.all(all.map((image) => planesOf(image, phaseOf(image), isForeign(image))));
  const values = images.flatMap(({ fields }, at) =>
    fields.map(({ name }, n) => [name, planes[masks.length + at][n]] as const),
  );
  const holes = await Promise.all(layer.images.filter(({ removes }) => removes).map((image) => planesOf(image, job)));
  return {
    width,
    height,
    layout: stack.layout,
    packed,
    indices,
    masks: [...planes.slice(0, masks.length).flat(), ...holes.map(([plane]) => ({ ...plane, holes: true as const }))],
    values: new Map(values),
  };
}
