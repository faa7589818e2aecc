// A site from above, ready for SVG: in metres, with x to the east and y to the south of the map's top left corner.
import { applyPose, linearOf, type Pose, type Vector } from '../../scan/pose.ts';
import type { Footprint, Link, Quality } from './links.ts';

export interface MapStation {
  id: number;
  name: string;
  pose: Pose;
  /** Null until a registration or a check has read the station. */
  footprint: Footprint | null;
}

export type MapPoint = [x: number, y: number];

export interface SiteMap {
  /** The project's X and Y at the top left corner. */
  corner: [x: number, y: number];
  width: number;
  height: number;
  /** The size of a dot of the plan. */
  dot: number;
  /** `plan` is a path of dots, to be stroked `dot` wide with round caps. */
  stations: { id: number; name: string; at: MapPoint; plan: string }[];
  links: (Link & { from: MapPoint; to: MapPoint })[];
}

export const QUALITY_COLORS: Record<Quality, string> = { good: '#1a8754', fair: '#d98a00', poor: '#d1342f' };

const DOTS_ACROSS = 900;
/** The share of the points that may fall off each side, so that a far tree does not shrink the site. */
const STRAYS = 0.003;

/** A station's walls, in the project's X and Y. */
export function outlineOf({ pose, footprint }: MapStation): MapPoint[] {
  if (!footprint) return [];
  const { outline, unit, viewpoint } = footprint;
  const [a, b, c, d, e, f] = linearOf(pose).map((value) => value * unit);
  const [east, north] = applyPose(pose, viewpoint);
  return Array.from({ length: outline.length / 3 }, (_, at) => {
    const [x, y, z] = outline.slice(3 * at, 3 * at + 3);
    return [east + a * x + b * y + c * z, north + d * x + e * y + f * z];
  });
}

export const scannerOf = ({ pose, footprint }: Pick<MapStation, 'pose' | 'footprint'>): Vector =>
  applyPose(pose, footprint?.viewpoint ?? [0, 0, 0]);

/** Links to stations that are not given are left out. */
export function siteMap(stations: readonly MapStation[], links: readonly Link[]): SiteMap {
  const outlines = stations.map(outlineOf);
  const scanners = stations.map(scannerOf);
  const [[west, east], [south, north]] = [0, 1].map((axis) => {
    const values = Float64Array.from(outlines.flat(), (point) => point[axis]).sort();
    const cut = Math.floor(STRAYS * values.length);
    const ends = [
      ...scanners.map((at) => at[axis]),
      ...(values.length > 0 ? [values[cut], values[values.length - 1 - cut]] : []),
    ];
    return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 0];
  });
  const margin = 1 + 0.03 * Math.max(east - west, north - south);
  const [width, height] = [east - west + 2 * margin, north - south + 2 * margin];
  const dot = Math.max(0.04, Math.max(width, height) / DOTS_ACROSS);
  const onMap = ([x, y]: MapPoint | Vector): MapPoint => [x - west + margin, north + margin - y];
  const drawn = new Set<number>();
  const planOf = (outline: MapPoint[]): string =>
    outline
      .map(onMap)
      .filter(([x, y]) => {
        const cell = Math.round(y / dot) * 2 * DOTS_ACROSS + Math.round(x / dot);
        return x >= 0 && y >= 0 && x <= width && y <= height && !drawn.has(cell) && drawn.add(cell);
      })
      .map(([x, y]) => `M${x.toFixed(2)} ${y.toFixed(2)}h0`)
      .join('');
  const places = new Map(stations.map(({ id }, at) => [id, onMap(scanners[at])]));
  return {
    corner: [west - margin, north + margin],
    width,
    height,
    dot,
    stations: stations.map(({ id, name }, at) => ({ id, name, at: onMap(scanners[at]), plan: planOf(outlines[at]) })),
    links: links.flatMap((link) => {
      const [from, to] = [places.get(link.a), places.get(link.b)];
      return from && to ? { ...link, from, to } : [];
    }),
  };
}
