import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Job } from '../../base/jobs/job.ts';
import { bytesPerValue, type Field } from '../../scan/field.ts';
import type { Raster } from '../../scan/raster/raster.ts';
import { TILE_SIZE } from '../../scan/raster/runs.ts';
import { KERNEL_MEMORY } from '../../scan/raster/spans.ts';
import { windowMemory } from '../../scan/raster/window.ts';
import { writePng, type PngBand } from '../images/png-writer.ts';
import { withTiff, type AddTiles } from '../images/tiff-writer.ts';
import { addChecksums } from './checksums.ts';
import { pngFormatOf, type TiffImage } from './encode.ts';
import { COLOR_FILE, INTERNAL, MASK_FILE, ORIGINAL_MASK_FILE, type ImageContent } from './files.ts';
import type { Sample } from './originals.ts';
import type { StoredLayer } from './schema.ts';
import { tileSizeOf, windowsOf, type Walk } from './tiling.ts';

export interface LayerRequest {
  raster: Raster;
  layer: number;
  folder: string;
  images: ImageContent[];
  walk: Walk | null;
}

/** The checksum of each written file's values. */
type Checksums = Map<string, number>;

/** Keeps open files and memory in bounds for a scan of very many fields. */
const TIFFS_AT_ONCE = 12;
const PNG_WINDOW_PIXELS = 2 ** 21;
const BANDS_IN_WINDOW = 4;
const PNG_SHARE = 0.3;

function addTo(checksums: Checksums, file: string, share: number): void {
  checksums.set(file, addChecksums([checksums.get(file) ?? 0, share]));
}

const keepOriginal = (
  { folder, raster }: Pick<LayerRequest, 'folder' | 'raster'>,
  file: string,
  parts: Sample[],
  job: Job,
): Promise<void> =>
  job.run('stack.keepOriginal', { folder, file, size: { width: raster.width, height: raster.height }, parts });

/** Returns the number of records in the layer. */
async function writePngs(
  { raster, layer, folder, images }: LayerRequest,
  checksums: Checksums,
  job: Job,
): Promise<number> {
  const color = images.find(({ file }) => file === COLOR_FILE)?.fields ?? [];
  const { width } = raster;
  const height = Math.min(TILE_SIZE, 2 ** Math.floor(Math.log2(PNG_WINDOW_PIXELS / width)));
  const bandRows = Math.ceil(height / BANDS_IN_WINDOW);
  const inputs = windowsOf(raster, { width, height }).map((window) => ({ raster, layer, window, color, bandRows }));
  const memory = KERNEL_MEMORY + 3 * windowMemory({ ...raster, fields: color, recordNumbers: false }, width * height);
  // A mask compresses to about a bit a pixel at worst, so it can wait in memory while the colours stream.
  const mask: PngBand[] = [];
  const samples: Sample[] = [];
  let records = 0;
  async function* colorBands(): AsyncGenerator<PngBand> {
    for await (const encoded of job.map('stack.encodeBands', inputs, memory)) {
      records += encoded.records;
      mask.push(...encoded.mask.bands);
      addTo(checksums, MASK_FILE, encoded.mask.checksum);
      if (encoded.sample) samples.push(encoded.sample);
      if (!encoded.color) continue;
      addTo(checksums, COLOR_FILE, encoded.color.checksum);
      yield* encoded.color.bands;
    }
  }
  if (color.length > 0) await writePng(join(folder, COLOR_FILE), pngFormatOf(raster, color), colorBands());
  else await colorBands().next();
  await writePng(join(folder, MASK_FILE), pngFormatOf(raster, null), mask);
  if (color.length > 0) await keepOriginal({ folder, raster }, COLOR_FILE, samples, job);
  return records;
}

type TiffFile = TiffImage & { file: string };

function withTiffs(folder: string, files: TiffFile[], fill: (adders: AddTiles[]) => Promise<void>): Promise<void> {
  if (files.length === 0) return fill([]);
  const [{ file, format }, ...others] = files;
  return withTiff(join(folder, file), format, (add) => withTiffs(folder, others, (rest) => fill([add, ...rest])));
}

async function writeTiffs(request: LayerRequest, some: ImageContent[], checksums: Checksums, job: Job): Promise<void> {
  const { raster, layer, folder, walk } = request;
  const tile = tileSizeOf(raster, walk);
  const shape = { width: raster.width, height: raster.height, tileWidth: tile.width, tileHeight: tile.height };
  const imageOf = (file: string, field: Field): TiffFile => {
    const { storage, scale, offset, name } = field;
    // Many readers know no predictor for 64 bits.
    const unpredicted = bytesPerValue(storage) === 8;
    return {
      file,
      field,
      format: {
        ...shape,
        storage,
        unpredicted,
        channels: 1,
        scale,
        offset,
        descriptions: [name.replace(INTERNAL, '')],
      },
    };
  };
  const images = some.map(({ file, fields }) => imageOf(file, fields[0]));
  const wholeTiles = (side: number): number => side * Math.ceil(TILE_SIZE / side);
  const size = { width: wholeTiles(tile.width), height: wholeTiles(tile.height) };
  const inputs = windowsOf(raster, size).map((window) => ({ raster, layer, window, images }));
  const memory =
    KERNEL_MEMORY + 3 * windowMemory({ ...raster, fields: images.map(({ field }) => field) }, size.width * size.height);
  const samples = images.map((): Sample[] => []);
  await withTiffs(folder, images, async (adders) => {
    for await (const encoded of job.map('stack.encodeTiles', inputs, memory)) {
      encoded.forEach(({ checksum, sample }, at) => {
        addTo(checksums, images[at].file, checksum);
        if (sample) samples[at].push(sample);
      });
      await Promise.all(encoded.map(({ tiles }, at) => adders[at](tiles)));
    }
  });
  for (const [at, { file }] of images.entries()) await keepOriginal(request, file, samples[at], job);
}

async function writeAllTiffs(request: LayerRequest, checksums: Checksums, job: Job): Promise<void> {
  const tiffs = request.images.filter(({ file }) => file !== COLOR_FILE);
  for (let done = 0; done < tiffs.length; done += TIFFS_AT_ONCE) {
    const phase = job.phase('Writing images', done / tiffs.length, Math.min(1, (done + TIFFS_AT_ONCE) / tiffs.length));
    await writeTiffs(request, tiffs.slice(done, done + TIFFS_AT_ONCE), checksums, phase);
  }
}

export async function writeLayer(request: LayerRequest, job: Job): Promise<Pick<StoredLayer, 'records' | 'images'>> {
  const { raster, folder, images } = request;
  const checksums: Checksums = new Map([MASK_FILE, ...images.map(({ file }) => file)].map((file) => [file, 0]));
  await mkdir(folder, { recursive: true });
  // The small tasks of the TIFFs fill the gaps between the few large ones of the PNGs.
  const pngs = writePngs(request, checksums, job.phase('Writing images', 0, PNG_SHARE));
  const tiffs = writeAllTiffs(request, checksums, job);
  // After a failure too, both must have closed their files before the folder is removed.
  await Promise.allSettled([pngs, tiffs]);
  const [records] = await Promise.all([pngs, tiffs]);
  if (records < raster.width * raster.height) {
    await keepOriginal(request, MASK_FILE, [], job);
    addTo(checksums, ORIGINAL_MASK_FILE, checksums.get(MASK_FILE) ?? 0);
  }
  const paths = [...checksums.keys()].map((file) => join(folder, file));
  const stamps = await job.phase('Writing images', 1, 1).all('stack.stampFile', paths);
  return { records, images: [...checksums].map(([file, checksum], at) => ({ file, ...stamps[at], checksum })) };
}
