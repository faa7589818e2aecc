import type { Points } from '../../scan/points.ts';
import { invertPose, subtract, type Pose, type Vector } from '../../scan/pose.ts';
import type { DecodedPhoto } from './decoded-photos.ts';
import { hiddenFrom, type RangeImage } from './occlusion.ts';
import { samplePhotos } from './sample.ts';

/** The photos of one set-up, and where it stood in the scanner's frame. */
export interface Place<Photo> {
  position: Vector;
  photos: Photo[];
}

/** The cameras of one head lie within this many metres of each other, and of their scanner. */
const SAME_HEAD = 0.5;

const distance = (a: Vector, b: Vector): number => Math.hypot(...subtract(a, b));

export const isAtScanner = ({ position }: Place<unknown>): boolean => Math.hypot(...position) <= SAME_HEAD;

/** Those of the scanner's own head first, then the others by their distance from it. Photos keep their order. */
export function placesOf<Photo extends { fromScanner: Pose }>(photos: readonly Photo[]): Place<Photo>[] {
  const places: Place<Photo>[] = [{ position: [0, 0, 0], photos: [] }];
  for (const photo of photos) {
    const position = invertPose(photo.fromScanner).translation;
    const place = places.find((other) => distance(other.position, position) <= SAME_HEAD);
    if (place) place.photos.push(photo);
    else places.push({ position, photos: [photo] });
  }
  return places
    .filter((place) => place.photos.length > 0)
    .sort((a, b) => Math.hypot(...a.position) - Math.hypot(...b.position));
}

/** Points are taken in runs that lie near each other, so that few of a site's many places are tried for each. */
const RUN_POINTS = 2 ** 14;

function sampleRun(
  places: readonly Place<DecodedPhoto>[],
  ranges: RangeImage | null,
  points: Points,
  colors: Float64Array[],
): void {
  const { x, y, z, valid } = points;
  const first = valid.indexOf(1);
  if (first < 0) return;
  const start: Vector = [x[first], y[first], z[first]];
  const squared = ([px, py, pz]: Vector, i: number): number => (x[i] - px) ** 2 + (y[i] - py) ** 2 + (z[i] - pz) ** 2;
  const nearest = new Float64Array(valid.length).fill(Infinity);
  // A place that is further than this from the start is nearer to no point than the place that it has.
  let reach = Infinity;
  for (const place of [...places].sort((a, b) => distance(a.position, start) - distance(b.position, start))) {
    if (distance(place.position, start) > reach) return;
    const hidden = ranges && !isAtScanner(place) ? hiddenFrom(ranges, place.position) : null;
    const open = valid.map((isPoint, i) =>
      Number(isPoint && squared(place.position, i) < nearest[i] && !hidden?.(x[i], y[i], z[i])),
    );
    if (!open.includes(1)) continue;
    const sampled = samplePhotos(place.photos, { x, y, z, valid: open });
    reach = 0;
    for (let i = 0; i < open.length; i++) {
      if (open[i] && !Number.isNaN(sampled[0][i])) {
        nearest[i] = squared(place.position, i);
        for (let channel = 0; channel < 3; channel++) colors[channel][i] = sampled[channel][i];
      }
      if (valid[i]) reach = Math.max(reach, Math.sqrt(squared(start, i)) + Math.sqrt(nearest[i]));
    }
  }
}

/** As `samplePhotos`, but each point takes its colour from the nearest place that shows it and is not behind a wall. */
export function samplePlaces(
  places: readonly Place<DecodedPhoto>[],
  ranges: RangeImage | null,
  points: Points,
): Float64Array[] {
  if (places.length === 1 && !ranges) return samplePhotos(places[0].photos, points);
  const colors = [0, 1, 2].map(() => new Float64Array(points.valid.length).fill(NaN));
  for (let from = 0; from < points.valid.length; from += RUN_POINTS) {
    const run = (values: Float64Array): Float64Array => values.subarray(from, from + RUN_POINTS);
    const valid = points.valid.subarray(from, from + RUN_POINTS);
    sampleRun(places, ranges, { x: run(points.x), y: run(points.y), z: run(points.z), valid }, colors.map(run));
  }
  return colors;
}
