import { ScanfoldError } from '../../../base/errors.ts';
import type { Job } from '../../../base/jobs/job.ts';
import type { Attribute } from '../../../scan/attributes/pure/attributes.ts';
import { attributeFields } from '../../../scan/attributes/values.ts';
import { isFloat } from '../../../scan/field.ts';
import { partMemory, partsOf } from '../../../scan/parts.ts';
import { hasCoordinates, pointFields } from '../../../scan/points.ts';
import { isIdentityPose, type Pose } from '../../../scan/pose.ts';
import { layoutOf, measureAngularSteps } from '../../../scan/raster/angular-steps.ts';
import { rasterise } from '../../../scan/raster/raster.ts';
import { isMadeGrid, recoveredGridOf } from '../../../scan/recovered-grid.ts';
import { REGRID_HINT, type Scan } from '../../../scan/scan.ts';
import { viewpointOf } from '../../../scan/viewpoint-search/search.ts';
import { tilesIn, type Picture } from '../../pictures/picture.ts';
import { joinSamples, sampleStride } from '../../pictures/value-sample.ts';
import { measureDensity } from './density.ts';
import { sphereWidth } from './projection.ts';
import { REACH, storeOf } from './samples.ts';
import type { Spilled, SpillTarget } from './spill.ts';
import type { Splatting } from './splat.ts';

/** A scan's points, ready to be spilled as samples. */
interface Sampler {
  /** Radians between neighbouring points, along the axis where they lie closest and along the other. */
  finest: number;
  coarsest: number;
  spill(attribute: Attribute, target: Omit<SpillTarget, 'number'>, job: Job): Promise<Spilled[]>;
}

const TURN = 2 * Math.PI;
/** No terrestrial scanner is this far from its nearest point. */
const MAX_NEAREST_RANGE = 2000;
/** From one point to the next, the range of a surface seen at 85 degrees changes by about this many steps. */
const STEEPEST_SLOPE = 11;
const DEPTH_TOLERANCE = { least: 0.01, greatest: 0.12 };
/** Closes one missing cell. With more reach, the middle of two missing cells would close and leave a slit each side. */
const GRID_CLOSING = { reach: 1.45, quadrants: 4 };
const CLOUD_CLOSING = { reach: REACH, quadrants: 3 };

const noSphere = (why: string): ScanfoldError =>
  new ScanfoldError('unsupported', `no equirectangular panorama, because ${why}`);

async function gridSampler(
  scan: Scan,
  attributes: readonly Attribute[],
  pose: Pose | undefined,
  job: Job,
): Promise<Sampler> {
  const { fields, records } = scan.header;
  const layout = await layoutOf(scan, 'upright', 'panorama', job);
  const { azimuthStep, elevationStep, viewpoint } = await measureAngularSteps(scan, job);

  const needed = new Set([...pointFields(fields), ...attributes.flatMap((each) => attributeFields(each, fields))]);
  const raster = await rasterise(scan, { layout, fields: [...needed] }, job);
  const tiles = tilesIn({ x: 0, y: 0, width: raster.width, height: raster.height });
  // The spacing of this many points over the whole sphere. It bounds the work for a grid whose cells lie anywhere.
  const even = Math.sqrt((2 * TURN) / Math.max(1, records));
  const steps = [azimuthStep, elevationStep].map((step) => Math.min(Math.abs(step), 8 * even));
  const known = steps.filter((step) => step > 0);
  const [finest, coarsest] = known.length > 0 ? [Math.min(...known), Math.max(...known)] : [even, even];
  return {
    finest,
    coarsest,
    spill(attribute, target, phase) {
      const [stepU, stepV, limit] = [...steps, 3 * coarsest].map((angle) => (angle * target.width) / TURN);
      const shared = {
        source: { raster, fields, attribute, frame: { pose, viewpoint } },
        spacing: { stepU, stepV, limit },
      };
      return phase.all(
        'panorama.spillCells',
        tiles.map((tile, number) => ({ ...shared, tile, target: { ...target, number } })),
      );
    },
  };
}

async function cloudSampler(scan: Scan, pose: Pose | undefined, job: Job): Promise<Sampler> {
  const { header, source } = scan;
  const viewpoint = await viewpointOf(scan, job);
  const isAssumed = viewpoint.source === 'origin' && !header.grid && pointFields(header.fields)[0].role !== 'range';
  // The pose of a PLY is the offset of its coordinates, not a place where anything stood.
  if (source.format === 'ply' && isAssumed)
    throw noSphere(`the file stores neither a grid nor a scanner position; ${REGRID_HINT}`);
  const { spacings, usual, nearest } = await measureDensity(scan, viewpoint.position, job);
  if (nearest > MAX_NEAREST_RANGE && nearest < Infinity) {
    throw noSphere(
      `the scan has no grid and no scanner position: its origin is ${Math.round(nearest)} m from its points; --viewpoint gives one`,
    );
  }
  if (isAssumed && isIdentityPose(header.pose)) {
    job.warn('the scan has no grid and no pose; the scanner is taken to have stood at 0, 0, 0');
  }
  const parts = await partsOf(scan, job);
  const spacing = { spacings, metres: recoveredGridOf(header)?.spacing ?? 0 };
  return {
    finest: usual,
    coarsest: 2 * usual,
    spill(attribute, target, phase) {
      const shared = { attribute, frame: { pose, viewpoint: viewpoint.position }, spacing };
      const inputs = parts.map((part, number) => ({ ...shared, part, target: { ...target, number } }));
      return phase.all('panorama.spillCloud', inputs, 3 * partMemory(parts));
    },
  };
}

function blendOf({ kind, field }: Attribute, gridded: boolean): Splatting['blend'] {
  // A cloud without a grid may hold points that the scanner could not see, which must not shine through.
  if (kind === 'color' || kind === 'intensity') return gridded ? 'light' : 'surface';
  if (!field) return 'surface';
  const continuous = isFloat(field.storage) || field.scale !== undefined;
  const jumpsAtSeam =
    field.role === 'time' || field.role === 'azimuth' || field.role === 'row' || field.role === 'column';
  return continuous && !jumpsAtSeam ? 'surface' : 'none';
}

export interface Sphere {
  /** At this width a pixel is as fine as the scan. */
  width: number;
  /** `width` must be even. */
  pictureOf(attribute: Attribute, width: number, job: Job): Promise<Picture>;
}

/** Reads a scan once, for equirectangular pictures of any of these attributes. */
export async function sphereOf(
  scan: Scan,
  attributes: readonly Attribute[],
  pose: Pose | undefined,
  job: Job,
): Promise<Sphere> {
  const { fields, colorRange, records } = scan.header;
  // The cells of a made grid tell nothing of the gaps between its points.
  const grid = isMadeGrid(scan.header) ? null : scan.header.grid;
  if (!hasCoordinates(fields)) throw noSphere('the scan has no coordinates');
  const sampler = await (grid ? gridSampler(scan, attributes, pose, job) : cloudSampler(scan, pose, job));
  return {
    width: sphereWidth(sampler.finest, records),
    async pictureOf(attribute, width, phase) {
      const { channels } = attribute;
      const slope = STEEPEST_SLOPE * Math.max(sampler.coarsest, TURN / width);
      const path = job.scratchPath('sphere');
      const spills = await sampler.spill(
        attribute,
        { path, width, sampleStride: sampleStride(records * channels) },
        phase,
      );
      const input: Splatting = {
        store: storeOf(
          path,
          width,
          spills.map(({ index }) => index),
        ),
        channels,
        blend: blendOf(attribute, grid !== null),
        unit: attribute.kind === 'normal',
        closing: grid ? GRID_CLOSING : CLOUD_CLOSING,
        depthTolerance: Math.max(DEPTH_TOLERANCE.least, Math.min(DEPTH_TOLERANCE.greatest, slope)),
      };
      return {
        width,
        height: width / 2,
        pixelAspect: 1,
        attribute,
        origin: { fields, colorRange },
        values: { task: 'panorama.splatValues', input },
        valueSample: joinSamples(spills.map(({ valueSample }) => valueSample)),
      };
    },
  };
}

/** An equirectangular picture of each attribute. `width` must be even; without it, a pixel is as fine as the scan. */
export async function spherePictures(
  scan: Scan,
  attributes: readonly Attribute[],
  options: { width?: number; pose?: Pose },
  job: Job,
): Promise<Picture[]> {
  const sphere = await sphereOf(scan, attributes, options.pose, job.phase('Decoding', 0, 0.4));
  const pictures: Picture[] = [];
  for (const [n, attribute] of attributes.entries()) {
    const phase = job.phase('', 0.4, 1).phase('Projecting', n / attributes.length, (n + 1) / attributes.length);
    pictures.push(await sphere.pictureOf(attribute, options.width ?? sphere.width, phase));
  }
  return pictures;
}
