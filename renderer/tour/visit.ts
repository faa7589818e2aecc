import { add, subtract, type Vector } from '../../core/scan/pose.ts';
import { reachOf, toward, type Depth } from '../../core/export/surround/pure/depth.ts';
import { STATION_EVENT, unpackDepth, type StationData, type TourStation } from '../../core/export/tour/pure/tour.ts';

/** A station whose file is loaded. */
export interface Visit {
  station: TourStation;
  image: HTMLImageElement;
  depth: Depth;
}

function loadData({ file, name }: TourStation): Promise<StationData> {
  const script = Object.assign(document.createElement('script'), { src: file });
  return new Promise<StationData>((resolve, reject) => {
    script.addEventListener(STATION_EVENT, (event) => resolve((event as CustomEvent<StationData>).detail));
    // A file that is cut short loads, but fires nothing.
    script.onload = script.onerror = () =>
      reject(
        new Error(`${name} did not load: ${file} is missing or damaged. If the tour came as a ZIP, unpack it first.`),
      );
    document.head.append(script);
  }).finally(() => script.remove());
}

/** Not an image, because browsers add noise to the pixels that a page reads, against tracking. */
async function depthOf(text: string): Promise<Depth> {
  if (!('DecompressionStream' in window)) throw new Error('This browser is too old for the tour.');
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
  const inflated = new Response(bytes).body?.pipeThrough(new DecompressionStream('deflate'));
  return unpackDepth(new Uint8Array(await new Response(inflated).arrayBuffer()));
}

export async function load(station: TourStation): Promise<Visit> {
  const data = await loadData(station);
  const image = Object.assign(new Image(), { src: data.image });
  const [depth] = await Promise.all([depthOf(data.depth), image.decode()]);
  return { station, image, depth };
}

/** What the scanner hit along a ray, in project coordinates. */
export function pointAlong({ station, depth }: Visit, ray: Vector): Vector | null {
  const reach = reachOf(depth, station.toStored, ray);
  return reach ? add(station.position, ray.map((value) => value * reach) as Vector) : null;
}

/** Metres. A target or a tripod may stand at the place, and a post or a rail in front of it. */
const [CLEARANCE, SPREAD] = [0.3, 0.15];
/** Radians. Without a return, the way is open, unless it leads through the blind spot under the scanner. */
const BLIND_BELOW = -0.6;

export function isInSight({ station, depth }: Visit, place: Vector): boolean {
  const [x, y, z] = subtract(place, station.position);
  const [distance, azimuth, elevation] = [Math.hypot(x, y, z), Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y))];
  const angles = [-1, 0, 1].map((side) => Math.atan2(side * SPREAD, distance));
  const reaches = angles.flatMap((across) =>
    angles.map((up) => reachOf(depth, station.toStored, toward(azimuth + across, elevation + up))),
  );
  return reaches.filter((reach) => (reach ? reach > distance - CLEARANCE : elevation > BLIND_BELOW)).length >= 4;
}
