/** How long a frame may take, and the points that it may have whatever it takes. */
const PACES = {
  moving: { milliseconds: 30, least: 70_000 },
  still: { milliseconds: 700, least: 800_000 },
};
/** Bounds the memory of the 3D view, too. */
const MOST_POINTS = 6_000_000;
/** A frame with fewer points than this says little about their cost. */
const TELLING_POINTS = 20_000;

export type Pace = keyof typeof PACES;

/** How many points a frame can afford, learnt from how long frames take. */
export class PointBudget {
  #pointsPerMillisecond = 1000;
  #still = PACES.still.least;

  points(pace: Pace): number {
    return pace === 'still' ? this.#still : this.#affordable(pace);
  }

  /** How long a frame with that many is likely to take. */
  milliseconds(pace: Pace): number {
    return this.points(pace) / this.#pointsPerMillisecond;
  }

  record(pace: Pace, points: number, milliseconds: number): void {
    if (points < TELLING_POINTS) return;
    // The geometric mean forgives one frame that compiled a shader or waited for another view.
    this.#pointsPerMillisecond = Math.sqrt((this.#pointsPerMillisecond * points) / Math.max(1, milliseconds));
    // A picture at rest may only get much better, or the noise in these times would have it drawn for ever.
    const affordable = this.#affordable('still');
    if (pace === 'moving' || affordable > 1.5 * this.#still) this.#still = affordable;
  }

  #affordable(pace: Pace): number {
    const { milliseconds, least } = PACES[pace];
    return Math.min(MOST_POINTS, Math.max(least, this.#pointsPerMillisecond * milliseconds));
  }
}
