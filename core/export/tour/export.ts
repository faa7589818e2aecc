import { createHash } from 'node:crypto';
import { mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Job } from '../../base/jobs/job.ts';
import { JPEG_STRIP_ROWS, writeJpeg } from '../../formats/images/jpeg-writer.ts';
import type { Exporter } from '../common/exporter.ts';
import { bandMemory, bandsOf } from '../pictures/picture.ts';
import type { Painted } from '../surround/paint.ts';
import { LEAST_WIDTH, mapSurrounds } from '../surround/surround.ts';
import { STATION_EVENT, type StationData, type Tour, type TourStation } from './pure/tour.ts';

/** Made by build/tour.ts from renderer/tour. */
const PAGE = `${import.meta.url.endsWith('.ts') ? '../../../out' : '..'}/data/tour.html`;
const QUALITIES = [90, 82, 72, 60, 45, 30];
/** Base 64 takes four letters for three bytes. */
const BYTES_PER_MEGABYTE = 750_000;
const PIXELS_PER_MEGABYTE = 3_800_000;
/** The largest texture of most phones. */
const MAX_WIDTH = 8192;

/** The best JPEG that takes no more than `bytes`, or else the smallest. */
async function jpegWithin(painted: Painted, bytes: number, job: Job): Promise<Buffer> {
  const size = { width: painted.width, height: painted.width / 2 };
  const bands = bandsOf(size, 4, JPEG_STRIP_ROWS);
  let path = '';
  for (const quality of QUALITIES) {
    const format = { ...size, quality };
    const inputs = bands.map((band) => ({ painted, format, band }));
    await writeJpeg(
      (path = job.scratchPath('view')),
      format,
      job.map('tour.jpegBand', inputs, bandMemory(bands[0], 4)),
    );
    if ((await stat(path)).size <= bytes) break;
  }
  return readFile(path);
}

async function pageOf(tour: Tour): Promise<string> {
  // A path, because Electron looks into a packaged app's archive for paths but not for URLs.
  const page = await readFile(fileURLToPath(new URL(PAGE, import.meta.url)), 'utf8');
  // With no `<` in it, no name can end the script element that holds it.
  return page.replace('"THE TOUR"', () => JSON.stringify(tour).replaceAll('<', '\\u003c'));
}

/** Writes `STEM.tour`: index.html, and a script for each station that the page loads when it is visited. */
export const exportTour: Exporter = async (scans, target, { stationSize }, job) => {
  const root = join(target.folder, `${target.stem}.tour`);
  await mkdir(join(root, 'stations'), { recursive: true });
  const widest = Math.min(MAX_WIDTH, Math.sqrt(2 * PIXELS_PER_MEGABYTE * stationSize));
  const stations = await mapSurrounds(
    scans,
    [LEAST_WIDTH, widest],
    job,
    async (surround, own): Promise<TourStation> => {
      const { index, scan, position, toStored, look, painted } = surround;
      const { packed, ...surveyed } = await own.run('tour.survey', { depth: look.depth, toStored });
      const jpeg = await jpegWithin(painted, stationSize * BYTES_PER_MEGABYTE - packed.length, own);
      const detail: StationData = {
        image: `data:image/jpeg;base64,${jpeg.toString('base64')}`,
        depth: Buffer.from(packed).toString('base64'),
      };
      const script = `document.currentScript.dispatchEvent(new CustomEvent('${STATION_EVENT}', ${JSON.stringify({ detail })}));\n`;
      // Named by content, so that a browser's cache never pairs a new page with an old station.
      const file = `stations/${index + 1}-${createHash('sha256').update(script).digest('hex').slice(0, 8)}.js`;
      await writeFile(join(root, file), script);
      return { name: scan.header.name, notes: target.notes?.[index] ?? '', file, position, toStored, ...surveyed };
    },
  );
  await writeFile(join(root, 'index.html'), await pageOf({ title: target.annotations?.name ?? target.stem, stations }));
};
