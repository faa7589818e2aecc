import { writeFile } from 'node:fs/promises';
import type { Job } from '../../base/jobs/job.ts';
import { bytesPerValue } from '../../scan/field.ts';
import type { PngInfo } from '../images/png-header.ts';
import { USUAL_THRESHOLD } from './mask.ts';
import type { StackImage } from './stack.ts';
import { windowsOf } from './tiling.ts';
import type { BandTraits, UnpackRequest } from './unpack-tasks.ts';
import type { Unpacked } from './unpacked.ts';

const PIXELS_IN_TASK = 2 ** 21;
const STREAMING_MEMORY = 32 << 20;

/** Our own PNGs are in bands of one height, which decode side by side. Null for any other. */
async function unpackInBands(request: UnpackRequest & { info: PngInfo }, job: Job): Promise<BandTraits[] | null> {
  const { file, info } = request;
  const [chunk, ...others] = (await job.run('stack.findLoneBands', { file, png: info })) ?? [];
  const first = chunk && (await job.run('stack.unpackLoneBand', { ...request, chunk, y: 0 }));
  if (!first || Math.ceil(info.height / first.rows) !== others.length + 1) return null;
  const inputs = others.map((other, at) => ({ ...request, chunk: other, y: (at + 1) * first.rows }));
  const bands = await job.all('stack.unpackLoneBand', inputs, STREAMING_MEMORY);
  const fits = (traits: BandTraits | null, at: number): traits is BandTraits =>
    traits?.rows === Math.min(first.rows, info.height - inputs[at].y);
  return bands.every(fits) ? [first, ...bands] : null;
}

async function unpackInRows(request: UnpackRequest, job: Job): Promise<BandTraits[]> {
  const { info } = request;
  const unit = info.format === 'png' ? info.height : info.blockHeight;
  const height = unit * Math.ceil(PIXELS_IN_TASK / (info.width * unit));
  const inputs = windowsOf(info, { width: info.width, height }).map((rows) => ({ ...request, rows }));
  // The tiles of one row are all open at once, whereas a strip streams.
  const tiled = info.format === 'tiff' && info.blockWidth < info.width;
  const openTiles = tiled ? info.width * unit * info.samples * bytesPerValue(info.stored) : 0;
  return (await job.all('stack.unpackRows', inputs, STREAMING_MEMORY + openTiles)).flat();
}

/** Decodes an image into a scratch file, once a job. */
export function unpack(image: StackImage, asMask: boolean, job: Job): Promise<Unpacked & Omit<BandTraits, 'rows'>> {
  const { file, info, untouched } = image;
  const threshold = asMask ? (image.threshold ?? USUAL_THRESHOLD) : null;
  return job.once(file, `unpacked ${threshold?.half} ${threshold?.noData}`, async () => {
    const { width, height, storage, channels } = asMask ? ({ ...info, storage: 'uint8', channels: 1 } as const) : info;
    const target = { path: job.scratchPath('image'), width, height, storage, channels };
    await writeFile(target.path, '');
    const request = { file, info, target, threshold, untouched };
    const inBands = info.format === 'png' ? await unpackInBands({ ...request, info }, job) : null;
    const bands = inBands ?? (await unpackInRows(request, job));
    return {
      ...target,
      colored: bands.some((traits) => traits.colored),
      levels: [...new Set(bands.flatMap((traits) => traits.levels))],
      translucent: bands.some((traits) => traits.translucent),
    };
  });
}
