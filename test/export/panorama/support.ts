import { readFileSync } from 'node:fs';
import { Transformer } from '@napi-rs/image';
import { fromArrayBuffer } from 'geotiff';
import type { Scan } from '../../../core/scan/scan.ts';
import type { ExportOptions } from '../../../core/export/common/options.ts';
import { exportPanorama } from '../../../core/export/panorama/export.ts';
import { runExporter } from '../../support/scans.ts';

export const panorama = (scan: Scan, options: Partial<ExportOptions> = {}) =>
  runExporter(exportPanorama, [scan], { format: 'png', ...options });

/** A PNG or JPEG, through a decoder that is not ours. `at` gives RGBA. */
export function decodeImage(source: string | Uint8Array) {
  const image = new Transformer(typeof source === 'string' ? readFileSync(source) : source);
  const { width, height } = image.metadataSync();
  const bytes = image.rawPixelsSync();
  const channels = bytes.length / (width * height);
  const at = (x: number, y: number) => {
    const [a, b, c, d] = bytes.subarray(channels * (y * width + x), channels * (y * width + x + 1));
    return channels < 3 ? [a, a, a, b ?? 255] : [a, b, c, d ?? 255];
  };
  return { width, height, channels, at };
}

export type Image = ReturnType<typeof decodeImage>;

export const panoramaImage = async (scan: Scan, options: Partial<ExportOptions> = {}) =>
  decodeImage((await panorama(scan, options)).path(`out.${options.format ?? 'png'}`));

/** The channels of a panorama as TIFF, through geotiff. */
export async function panoramaValues(scan: Scan, attribute: string, options: Partial<ExportOptions> = {}) {
  const { path, warnings } = await panorama(scan, { format: 'tif', attribute: [attribute], ...options });
  const image = await (await fromArrayBuffer(new Uint8Array(readFileSync(path('out.tif'))).buffer)).getImage();
  const channels = await image.readRasters();
  return { width: image.getWidth(), height: image.getHeight(), values: channels[0], channels, warnings };
}

/** The mean difference in levels where both images show something, and the share of the pixels where they do. */
export function compareImages(a: Image, b: Image) {
  let [sum, count] = [0, 0];
  for (let y = 0; y < a.height; y++) {
    for (let x = 0; x < a.width; x++) {
      const [p, q] = [a.at(x, y), b.at(x, y)];
      if (p[3] === 0 || q[3] === 0) continue;
      sum += Math.abs(p[0] - q[0]) + Math.abs(p[1] - q[1]) + Math.abs(p[2] - q[2]);
      count++;
    }
  }
  return { difference: sum / (3 * count), shared: count / (a.width * a.height) };
}

/** The colours of the test room's walls along one row, without repeats. */
export function wallsAlong(image: Image, y: number) {
  const names = Array.from({ length: image.width }, (_, x) => {
    const key = image.at(x, y).map((level) => +(level > 130));
    return { '0011': 'blue', '0101': 'green', '1001': 'red', '1101': 'yellow' }[key.join('')];
  }).filter((name, x, all) => name && name === all[x + 1] && name === all[x + 2]);
  return names.filter((name, at) => name !== names[at - 1]);
}
