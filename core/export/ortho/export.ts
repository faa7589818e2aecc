import { join } from 'node:path';
import { ScanfoldError, usage } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { attributesOf, COLOR_ROLES, type Attribute } from '../../scan/attributes/pure/attributes.ts';
import { isColorBlank, mergedRanges, valueRangesOf } from '../../scan/attributes/value-ranges.ts';
import type { Field } from '../../scan/field.ts';
import type { Vector } from '../../scan/pose.ts';
import { geoKeysOf } from '../../formats/images/geotiff.ts';
import type { Exporter, ExportTarget } from '../common/exporter.ts';
import type { ExportOptions } from '../common/options.ts';
import { writeRealTiff } from '../panorama/real-tiff.ts';
import { chooseColorScale } from '../pictures/color-scale.ts';
import type { Picture } from '../pictures/picture.ts';
import { writeViewable } from '../pictures/viewable.ts';
import { systemOf } from '../projection/crs.ts';
import { frameOf, type Frame } from '../projection/frame.ts';
import {
  canvasOver,
  checkSize,
  placementOf,
  usualPixelSize,
  writeWorldFile,
  type Canvas,
} from '../projection/image.ts';
import { PIECE_MEMORY, withPieces } from '../projection/pieces.ts';
import { forStations, survey, type Survey, type SurveyedStation } from '../projection/survey.ts';
import { RUN_VALUES, type Composition } from './compose.ts';
import type { Drawn, DrawRequest } from './fragments.ts';
import { SQUARE } from './layers.ts';

type Shown = 'color' | 'intensity' | 'depth';

/** Times the spacing of the points, and in pixels at most: the widest gap that is closed. */
const GAP = { spacings: 3, pixels: 48 };

/** The share of what is drawn that may be left out at each side, if it lies this share of the image's size away. */
const SPECKS = { share: 0.001, distance: 0.05 };

/** How a picture of each kind is stored. */
const FIELDS: Record<Shown, Field[]> = {
  color: COLOR_ROLES.map((role) => ({ name: role, role, storage: 'uint8' })),
  intensity: [{ name: 'intensity', role: 'intensity', storage: 'float32' }],
  depth: [{ name: 'depth', storage: 'float32' }],
};

const attributeOf = ({ scan }: SurveyedStation, shown: Shown): Attribute | undefined =>
  attributesOf(scan.header).find(({ kind }) => kind === shown);

/** Colour, else intensity, else depth: the first that every station has. */
async function usualShown({ stations }: Survey, job: Job): Promise<Shown> {
  let colored = stations.every((station) => attributeOf(station, 'color'));
  for (const { scan } of stations) colored &&= !(await isColorBlank(scan, job));
  if (colored) return 'color';
  const shown = stations.every((station) => attributeOf(station, 'intensity')) ? 'intensity' : 'depth';
  job.note(
    `not every station has colour${shown === 'depth' ? ' or intensity' : ''}, so ${shown} is shown; --attribute chooses`,
  );
  return shown;
}

/** The stations that have what is shown, each with its darkest and brightest value. */
async function stationsShowing(
  found: Survey,
  shown: Shown,
  job: Job,
): Promise<(SurveyedStation & Pick<DrawRequest, 'range'>)[]> {
  if (shown === 'depth') return found.stations.map((station) => ({ ...station, range: [0, 1] }));
  const stations = found.stations.filter((station) => attributeOf(station, shown));
  if (stations.length === 0)
    throw new ScanfoldError(
      'unsupported',
      `no station has ${shown === 'color' ? 'colour' : shown}; --attribute depth needs none`,
    );
  for (const { scan } of found.stations.filter((station) => !stations.includes(station)))
    job.warn(`"${scan.header.name}" has no ${shown === 'color' ? 'colour' : shown}, and is left out`);
  const own = await forStations(stations, job, async ({ scan }, phase) => [await valueRangesOf(scan, phase, [shown])]);
  const ranges = mergedRanges(
    stations.map(({ scan }) => scan.header),
    own,
  );
  return stations.map((station, at) => ({ ...station, range: ranges[at][shown] ?? [0, 1] }));
}

/** Draws every piece into scratch files, which it numbers. */
async function drawAll(
  found: Survey,
  shown: Shown,
  common: Omit<DrawRequest, 'piece' | 'spacing' | 'range'>,
  job: Job,
): Promise<Drawn[]> {
  let count = 0;
  const stations = await stationsShowing(found, shown, job.phase('Measuring', 0, 0));
  return forStations(stations, job, ({ range, ...station }, phase) =>
    withPieces(
      station.scan,
      { frame: common.frame, attribute: attributeOf(station, shown) },
      phase,
      (pieces, drawing) => {
        const inputs = pieces.map((piece) => ({
          ...common,
          piece,
          range,
          spacing: station.spacing,
          path: `${common.path}.${count++}`,
        }));
        return drawing.phase('Drawing', 0, 1).all('ortho.drawPiece', inputs, PIECE_MEMORY);
      },
    ),
  );
}

/** In memory that tasks share. */
function runsOf(drawn: Drawn[], column: number, row: number): Float64Array {
  const count = drawn.reduce((sum, { runs }) => sum + runs.length / 4, 0);
  const all = new Float64Array(new SharedArrayBuffer(8 * RUN_VALUES * count));
  let next = 0;
  drawn.forEach(({ runs }, piece) => {
    for (let at = 0; at < runs.length; at += 4, next += RUN_VALUES)
      all.set([piece, runs[at] - column, runs[at + 1] - row, runs[at + 2], runs[at + 3]], next);
  });
  return all;
}

/** As `Drawn.extent`, of all the pieces. Without a crop it leaves out specks far from the rest, such as reflections. */
function extentOf(drawn: Drawn[], frame: Frame, job: Job): number[] {
  const whole = [Math.min, Math.min, Math.max, Math.max, Math.min, Math.max].map((pick, at) =>
    drawn.reduce((most, { extent }) => pick(most, extent[at]), drawn[0].extent[at]),
  );
  if (frame.crop) return whole;
  const extent = [...whole];
  for (const axis of [0, 1]) {
    const sizes = new Map<number, number>();
    for (const { runs } of drawn) {
      for (let at = 0; at < runs.length; at += 4)
        sizes.set(runs[at + axis], (sizes.get(runs[at + axis]) ?? 0) + runs[at + 3] - runs[at + 2]);
    }
    const strips = [...sizes].sort((a, b) => a[0] - b[0]);
    const spare = SPECKS.share * strips.reduce((sum, [, size]) => sum + size, 0);
    const [low, high] = [strips, [...strips].reverse()].map((order) => {
      let sum = 0;
      return (order.find(([, size]) => (sum += size) > spare) ?? order[0])[0];
    });
    const reach = Math.round(SPECKS.distance * (high + SQUARE - low));
    extent[axis] = Math.max(whole[axis], low - reach);
    extent[axis + 2] = Math.min(whole[axis + 2], high + SQUARE + reach);
  }
  if (String(extent) !== String(whole))
    job.note('specks that lie far from all the rest are left out; a crop around them keeps them');
  return extent;
}

async function render(
  found: Survey,
  frame: Frame,
  shown: Shown,
  options: ExportOptions,
  job: Job,
): Promise<{ picture: Picture; canvas: Canvas }> {
  const bounds = frame.crop?.bounds ?? found.bounds;
  const pixelSize = options.pixelSize ?? usualPixelSize(found.spacing, bounds);
  const framed = canvasOver(bounds, pixelSize);
  const snapped = (value: number): number => (frame.crop ? value : Math.round(value / pixelSize) * pixelSize);
  const origin: Vector = [snapped(framed.left), snapped(framed.top), found.bounds.max[2]];
  const common = { frame, origin, pixelSize, path: job.scratchPath('fragments') };
  const isEmpty = (all: Drawn[]): boolean => all.every(({ runs }) => runs.length === 0);
  let drawn = await drawAll(found, shown, { ...common, bothSides: false }, job);
  if (isEmpty(drawn)) {
    drawn = await drawAll(found, shown, { ...common, bothSides: true }, job);
    if (isEmpty(drawn)) throw usage(`there is no surface to be seen${frame.crop ? ' inside the crop' : ''}`);
    job.note('no surface was scanned from this side, so surfaces are shown from behind');
  }

  const [first, top, last, bottom, , nearest] = extentOf(drawn, frame, job);
  const [column, row] = frame.crop ? [0, 0] : [first, top];
  const { width, height } = frame.crop ? framed : { width: last - first + 1, height: bottom - top + 1 };
  const canvas = { left: origin[0] + column * pixelSize, top: origin[1] - row * pixelSize, pixelSize, width, height };
  checkSize(canvas);

  const front = frame.crop ? bounds.max[2] - origin[2] : nearest;
  const depth = frame.fromAbove ? { factor: 1, offset: origin[2] } : { factor: -1, offset: front };
  const input: Composition = {
    ...(shown === 'depth'
      ? { ...depth, channels: 0 }
      : { factor: shown === 'color' ? 255 : 1, offset: 0, channels: FIELDS[shown].length }),
    path: common.path,
    runs: runsOf(drawn, column, row),
    pixelSize,
    gap: Math.min(GAP.pixels, Math.ceil((GAP.spacings * found.spacing) / pixelSize)),
  };
  const fields = FIELDS[shown];
  const attribute = attributesOf({ fields, grid: null })[0];
  return {
    canvas,
    picture: { width, height, pixelAspect: 1, attribute, origin: { fields }, values: { task: 'ortho.compose', input } },
  };
}

async function writeImage(
  found: Survey,
  frame: Frame,
  shown: Shown,
  target: ExportTarget,
  options: ExportOptions,
  job: Job,
): Promise<void> {
  const { picture, canvas } = await render(found, frame, shown, options, job.phase('Drawing', 0, 0.75));
  const placement = placementOf(canvas, frame);
  const path = join(target.folder, `${target.stem}.${options.format}`);
  if (options.format === 'tif') {
    const system = frame.fromAbove
      ? systemOf(
          found.stations.map(({ scan }) => scan),
          job,
        )
      : null;
    return writeRealTiff(path, picture, true, job.phase('Writing', 0.75, 1), { placement, ...geoKeysOf(system) });
  }
  const colorScale = await chooseColorScale(picture, options, job.phase('Writing', 0.75, 0.85));
  if (shown === 'depth') {
    const [low, high] = colorScale.range.map((metres) => metres.toFixed(3));
    job.note(
      `the PNG's scale runs from a ${frame.fromAbove ? 'height' : 'depth'} of ${low} m to ${high} m; a TIFF holds the metres`,
    );
  }
  await writeViewable(path, { picture, colorScale }, { format: 'png' }, job.phase('Writing', 0.85, 1));
  await writeWorldFile(target, placement);
}

/** All the stations in one image that is true to scale, for each attribute. */
export const exportOrtho: Exporter = async (scans, target, options, job) => {
  const frame = frameOf(options);
  const found = await survey(scans, frame, job.phase('Measuring', 0, 0.2));
  const asked = (options.attribute as Shown[] | undefined) ?? [await usualShown(found, job)];
  for (const [at, shown] of [...new Set(asked)].entries()) {
    const stem = asked.length > 1 ? `${target.stem}_${shown}` : target.stem;
    const phase = job.phase('Drawing', 0.2 + (0.8 * at) / asked.length, 0.2 + (0.8 * (at + 1)) / asked.length);
    await writeImage(found, frame, shown, { ...target, stem }, options, phase);
  }
};
