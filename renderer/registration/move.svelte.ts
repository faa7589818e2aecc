import { applyPose, type Pose, type Vector } from '../../core/scan/pose.ts';
import { DEGREE, distance, motion, type PointPair } from '../../core/registration/pure/rigid.ts';
import { scannerOf, type MapStation } from '../../core/registration/pure/site-map.ts';
import { registration } from './state.svelte.ts';

/** The stations that a placement by hand moves as one: a station, or its group. */
export class Body {
  readonly station: number;
  withGroup = $state(false);
  readonly group = $derived.by(() => registration.groupOf(this.station));
  /** Something must stay to be placed against. */
  readonly hasGroup = $derived(this.group.length > 1 && this.group.length < registration.stations.length);
  readonly ids = $derived.by(() => (this.withGroup && this.hasGroup ? this.group : [this.station]));

  constructor(station: number) {
    this.station = station;
    this.withGroup = !registration.now.groups[0]?.includes(station);
  }
}

/** A move on the map that is not yet made. It turns about the station's scanner. */
export class Move extends Body {
  shift = $state.raw<Vector>([0, 0, 0]);
  /** Degrees, anticlockwise. */
  turn = $state(0);
  readonly #pivot: Vector = $derived.by(() => {
    const station = registration.stations.find(({ id }) => id === this.station);
    return station ? scannerOf(station) : [0, 0, 0];
  });
  readonly motion: Pose = $derived(motion([0, 0, this.turn * DEGREE], this.shift, this.#pivot));
  readonly centre = $derived(applyPose(this.motion, this.#pivot));
  /** The same move as two points before and after it. */
  readonly pairs: PointPair[] = $derived(
    [-10, 10].map((by) => {
      const from: Vector = [this.#pivot[0] + by, this.#pivot[1], this.#pivot[2]];
      return { from, to: applyPose(this.motion, from) };
    }),
  );

  /** The nearest of the stations whose walls the map shows. */
  get against(): number | undefined {
    const site = registration.siteWithout(this.ids);
    const away = (station: MapStation): number => distance(scannerOf(station), this.centre);
    return registration.stations.filter(({ id }) => site.includes(id)).sort((p, q) => away(p) - away(q))[0]?.id;
  }

  shiftBy(x: number, y: number): void {
    this.shift = [this.shift[0] + x, this.shift[1] + y, this.shift[2]];
  }

  turnBy(degrees: number): void {
    this.turn += degrees - 360 * Math.round((this.turn + degrees) / 360);
  }
}
