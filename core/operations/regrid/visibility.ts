// Whether one place could have seen a cloud: then hardly any of its points lie behind others.
import { median, quantile } from '../../scan/quantile.ts';
import { levelling, UP } from '../../scan/viewpoint.ts';
import { TURN } from './lattice.ts';
import { polarOf, type Rays } from './sample.ts';

/** Each point's distance from its nearest other one, by a sweep along a direction that no wall is square to. */
function nearestDistances(rays: Rays): Float64Array {
  const keys = Float64Array.from(
    { length: rays.length / 3 },
    (_, i) => 0.8 * rays[3 * i] + 0.48 * rays[3 * i + 1] + 0.36 * rays[3 * i + 2],
  );
  const order = Uint32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);

  const distances = new Float64Array(keys.length);
  order.forEach((i, at) => {
    let least = Infinity;
    for (const side of [-1, 1]) {
      for (let other = at + side; other >= 0 && other < order.length; other += side) {
        const j = order[other];
        if ((keys[j] - keys[i]) ** 2 > least) break;
        const square =
          (rays[3 * i] - rays[3 * j]) ** 2 +
          (rays[3 * i + 1] - rays[3 * j + 1]) ** 2 +
          (rays[3 * i + 2] - rays[3 * j + 2]) ** 2;
        if (square > 0 && square < least) least = square;
      }
    }
    distances[i] = least < Infinity ? Math.sqrt(least) : 0;
  });
  return distances;
}

/** The usual distance between a cloud's neighbouring points, in metres. */
export const spacingOf = (patches: Rays[]): number =>
  median(patches.filter((rays) => rays.length > 3).map((rays) => quantile(nearestDistances(rays), 0.6)));

const WIDTH = 720;
const PIXEL = TURN / WIDTH;
const WIDEST = 12;

/** The share of the points that others hide, each taken to be as wide as the gap to its neighbour. */
export function hiddenShare(rays: Rays): number {
  const { azimuths, elevations, ranges } = polarOf(rays, levelling(UP));
  const gaps = nearestDistances(rays);
  // A floor seen at a grazing angle runs on behind each of its points. A cloud that is all far away has no such floor.
  const slack = quantile(ranges, 0.01) > median(ranges) / 2 ? 1.04 : 1.2;
  const depths = new Float64Array((WIDTH * WIDTH) / 2 + WIDTH).fill(Infinity);
  const pixelOf = (i: number, right: number, above: number): number =>
    Math.floor((elevations[i] + Math.PI / 2) / PIXEL + above) * WIDTH +
    (Math.floor((azimuths[i] + 3 * Math.PI) / PIXEL + right) % WIDTH);
  ranges.forEach((range, i) => {
    const reach = Math.min(WIDEST, Math.floor(gaps[i] / range / PIXEL));
    const behind = slack * range + 3 * gaps[i];
    for (let above = -reach; above <= reach; above++) {
      for (let right = -reach; right <= reach; right++) {
        const pixel = pixelOf(i, right, above);
        if (right * right + above * above <= reach * reach && behind < depths[pixel]) depths[pixel] = behind;
      }
    }
  });
  return ranges.filter((range, i) => range > depths[pixelOf(i, 0, 0)]).length / ranges.length;
}
