// Stations of one project may lie in different worlds: one at its own origin, another at UTM coordinates. No camera
// can frame both, and no depth buffer span them, so the view attends to one group at a time.
import type { Box3, Vector3 } from 'three';
import type { StationStyle } from '../data/station-style.ts';
import { toBox3 } from './detail.ts';

export interface Cluster {
  stationStyles: StationStyle[];
  /** What to frame. */
  focus: Box3;
  /** What the depth buffer spans. */
  bounds: Box3;
}

/** Stations belong together when they are within so many metres, or so many times their size. */
const NEAR = { metres: 500, sizes: 20 };

const around = (box: Box3): Box3 =>
  box.clone().expandByScalar(Math.max(NEAR.metres, NEAR.sizes * box.min.distanceTo(box.max)));

export function clustersOf(stationStyles: readonly StationStyle[]): Cluster[] {
  let clusters: Cluster[] = [];
  for (const stationStyle of stationStyles) {
    const { focus, bounds } = stationStyle.pyramid;
    if (!focus || !bounds) continue;
    const reach = around(toBox3(focus));
    // One wild point must not cost all others their depth.
    const joined: Cluster = {
      stationStyles: [stationStyle],
      focus: toBox3(focus),
      bounds: toBox3(bounds).intersect(reach),
    };
    const near = clusters.filter((cluster) => cluster.focus.intersectsBox(reach));
    for (const cluster of near) {
      joined.stationStyles = cluster.stationStyles.concat(joined.stationStyles);
      joined.focus.union(cluster.focus);
      joined.bounds.union(cluster.bounds);
    }
    clusters = [...clusters.filter((cluster) => !near.includes(cluster)), joined];
  }
  return clusters;
}

export const clusterWith = (clusters: readonly Cluster[], station: number | undefined): Cluster | undefined =>
  clusters.find(({ stationStyles }) => stationStyles.some(({ id }) => id === station));

export function nearestCluster(clusters: readonly Cluster[], point: Vector3): Cluster | undefined {
  const distances = clusters.map(({ focus }) => focus.distanceToPoint(point));
  return clusters[distances.indexOf(Math.min(...distances))];
}
