// What a station sees all around it, in colour and in depth. Tours and camera sets are made of this.
import { writeFile } from 'node:fs/promises';
import { locate, located, ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { requireAttribute } from '../../scan/attributes/pure/attributes.ts';
import { shownByDefault } from '../../scan/attributes/value-ranges.ts';
import { SAME_TRIPOD } from '../../scan/photo.ts';
import { placedPhotos } from '../../scan/photos/photos.ts';
import { hasCoordinates } from '../../scan/points.ts';
import { applyPose, invertPose, isInvertible, linearOf, type Matrix, type Vector } from '../../scan/pose.ts';
import { isMadeGrid } from '../../scan/recovered-grid.ts';
import { placeOf, type Scan } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';
import { colorFromPhotos } from '../../operations/photo-color/colorize.ts';
import { decodePhotos, finestResolution } from '../../operations/photo-color/decoded-photos.ts';
import { regrid } from '../../operations/regrid/regrid.ts';
import { DEFAULT_OPTIONS } from '../common/options.ts';
import { sphereOf, type Sphere } from '../panorama/sphere/sphere.ts';
import { chooseColorScale } from '../pictures/color-scale.ts';
import { bandMemory, bandsOf } from '../pictures/picture.ts';
import type { Look, Painted } from './paint.ts';
import type { Depth } from './pure/depth.ts';

export interface Surround {
  /** The station's place among those that were given. */
  index: number;
  /** With the grid and the colour that it was given on the way. */
  scan: Scan;
  /** Of the scanner, in the project. */
  position: Vector;
  /** From directions in the project to those of the images, which keep the stored axes. It may mirror and scale. */
  toStored: Matrix;
  look: Look;
  painted: Painted;
}

/** The bounds of an image's width. */
export type Widths = [least: number, greatest: number];

export const LEAST_WIDTH = 1024;
/** At the greatest, a pixel is 15 mm wide at 5 m. */
const DEPTH_WIDTHS: Widths = [LEAST_WIDTH, 2048];
/** Pixels from one point to the next. With fewer, a viewer would magnify the blocks of the JPEG. */
const PIXELS_PER_POINT = 3;
/** Photos that leave out more of the scan than this have its points behind them. */
const MOST_UNPHOTOGRAPHED = 0.002;
const PAINTING = 0.85;

const widthWithin = (wanted: number, [least, greatest]: Widths): number =>
  2 * Math.round(Math.min(greatest, Math.max(least, wanted)) / 2);

const unsupported = (reason: string): ScanfoldError => new ScanfoldError('unsupported', reason);

/** A thinned cloud is finest far away, where it covers least of the view. */
const widthFor = ({ header }: Scan, { width }: Sphere): number =>
  (isMadeGrid(header) ? 1.25 : PIXELS_PER_POINT) * width;

async function depthOf(scan: Scan, sphere: Sphere, job: Job): Promise<Depth> {
  const width = widthWithin(widthFor(scan, sphere), DEPTH_WIDTHS);
  const picture = await sphere.pictureOf(
    requireAttribute(scan.header, 'range'),
    width,
    job.phase('Projecting', 0, 0.5),
  );
  const depth = { width, codes: new Uint16Array(new SharedArrayBuffer(width * width)) };
  const bands = bandsOf(picture, 1).map((band) => ({ picture, band, depth }));
  await job.phase('Measuring', 0.5, 1).all('surround.fillDepth', bands);
  if (!depth.codes.some(Boolean)) throw unsupported('the scan has no points');
  return depth;
}

async function surroundOf(given: Scan, widths: Widths, job: Job): Promise<Omit<Surround, 'index'>> {
  const { fields, grid, pose, records } = given.header;
  if (records === 0 || !hasCoordinates(fields)) throw unsupported('the scan has no points');
  if (!isInvertible(pose)) throw unsupported('the pose flattens the scan');
  // This finds the viewpoint and the spacing of a cloud, and refuses one that no single place could have seen.
  let scan = grid ? given : await regrid(given, {}, job.phase('Recovering the grid', 0, 0.05));
  const { position: viewpoint, source } = await viewpointOf(scan, job);
  if (source === 'unknown' || source === 'distant')
    throw unsupported('the scan does not show where its scanner stood; --viewpoint says where');

  const placed = placedPhotos(scan.header);
  const here = placed.filter(({ fromScanner }) => Math.hypot(...applyPose(fromScanner, viewpoint)) <= SAME_TRIPOD);
  // Cameras that stood elsewhere saw other sides of things, which only the points can sort out.
  if (here.length === 0 && placed.length > 0) scan = colorFromPhotos(scan);

  const shown = await shownByDefault(scan, job);
  const attributes = [shown, requireAttribute(scan.header, 'range')];
  const sphere = await sphereOf(scan, attributes, undefined, job.phase('Decoding', 0.05, 0.3));
  const depth = await depthOf(scan, sphere, job.phase('Measuring', 0.3, 0.55));
  const resolution = widths[1] / (2 * Math.PI);
  const photos =
    here.length > 0 ? await decodePhotos(scan, here, resolution, job.phase('Decoding photos', 0.55, 0.6)) : [];
  const look: Look = { depth, viewpoint, photos, points: null };

  const showsPoints = here.length === 0 || (await job.run('surround.unphotographed', look)) > MOST_UNPHOTOGRAPHED;
  const wanted = Math.max(2 * Math.PI * finestResolution(here), showsPoints ? widthFor(scan, sphere) : 0);
  const painted = { path: job.scratchPath('surround'), width: widthWithin(wanted, widths) };
  if (showsPoints && (shown.kind === 'color' || shown.kind === 'intensity')) {
    const picture = await sphere.pictureOf(shown, painted.width, job.phase('Projecting', 0.6, 0.75));
    look.points = { picture, range: (await chooseColorScale(picture, DEFAULT_OPTIONS, job)).range };
  }
  await writeFile(painted.path, '');
  const bands = bandsOf({ width: painted.width, height: painted.width / 2 }, 4);
  const inputs = bands.map((band) => ({ look, painted, band }));
  await job.phase('Painting', 0.75, 1).all('surround.paintBand', inputs, bandMemory(bands[0], 4));
  return { scan, position: applyPose(pose, viewpoint), toStored: linearOf(invertPose(pose)), look, painted };
}

/**
 * Hands each station's surround to `use`, whose return ends its scratch files. A station that has none is left out
 * with a warning, unless that leaves no station.
 */
export async function mapSurrounds<T>(
  scans: readonly Scan[],
  widths: Widths,
  job: Job,
  use: (surround: Surround, job: Job) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  const refusals: ScanfoldError[] = [];
  for (const [index, scan] of scans.entries()) {
    const phase = job.phase('Projecting', index / scans.length, (index + 1) / scans.length);
    try {
      const result = await (scans.length > 1 ? phase.about(placeOf(scan)) : phase).withOwnScratch(async (own) => {
        const surround = await surroundOf(scan, widths, own.phase('Projecting', 0, PAINTING));
        return use({ ...surround, index }, own.phase('Writing', PAINTING, 1));
      });
      results.push(result);
    } catch (thrown) {
      const error = locate(thrown, placeOf(scan));
      if (!(error instanceof ScanfoldError && error.kind === 'unsupported')) throw error;
      refusals.push(error);
    }
  }
  if (results.length === 0) throw refusals[0];
  for (const { reason, place } of refusals) job.warn(located(`left out: ${reason}`, { scan: place.scan }));
  return results;
}
