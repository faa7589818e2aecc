// Flat drawings to scale. A place is in metres, with y upwards.
import type { Spot } from '../views/stage/gestures.ts';

export type Place = [x: number, y: number];

export interface Extent {
  min: Place;
  max: Place;
}

export interface Dots {
  /** x, y, x ... */
  points: ArrayLike<number>;
  ink: keyof (typeof INKS)['light'];
}

/** Blue and orange stay apart for every kind of colour vision. */
export const INKS = {
  light: { plain: '#69727d', first: '#1560d8', second: '#e2620a' },
  dark: { plain: '#8b929d', first: '#58a6ff', second: '#ff9a3d' },
};

const MARGIN_PIXELS = 36;
const LEAST_SIZE = 4;
const PIXELS_PER_METRE = { least: 1e-5, most: 20_000 };

/** Holds `kept`, and all but the share `strays` of the dots on each side, so that a far tree does not shrink the site. */
export function extentOf(layers: readonly Dots[], kept: readonly (readonly number[])[], strays = 0.004): Extent {
  const [x, y] = [0, 1].map((axis) => {
    const values: number[] = [];
    for (const { points } of layers) for (let at = axis; at < points.length; at += 2) values.push(points[at]);
    const sorted = Float64Array.from(values).sort();
    const cut = Math.floor(strays * sorted.length);
    const ends = kept.map((place) => place[axis]);
    if (sorted.length > 0) ends.push(sorted[cut], sorted[sorted.length - 1 - cut]);
    return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 0];
  });
  return { min: [x[0], y[0]], max: [x[1], y[1]] };
}

export interface Camera {
  centre: Place;
  /** Pixels a metre. */
  scale: number;
}

export function fitted({ min, max }: Extent, size: Spot): Camera {
  const scales = size.map(
    (pixels, axis) => Math.max(1, pixels - 2 * MARGIN_PIXELS) / Math.max(LEAST_SIZE, max[axis] - min[axis]),
  );
  return { centre: [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2], scale: Math.min(...scales) };
}

/** A camera in a view of some size. */
export class Frame {
  readonly camera: Camera;
  readonly size: Spot;

  constructor(camera: Camera, size: Spot) {
    this.camera = camera;
    this.size = size;
  }

  spotOf([x, y]: readonly number[]): Spot {
    const { centre, scale } = this.camera;
    return [this.size[0] / 2 + (x - centre[0]) * scale, this.size[1] / 2 - (y - centre[1]) * scale];
  }

  placeOf([x, y]: Spot): Place {
    const { centre, scale } = this.camera;
    return [centre[0] + (x - this.size[0] / 2) / scale, centre[1] - (y - this.size[1] / 2) / scale];
  }

  panned([x, y]: Spot): Camera {
    return { ...this.camera, centre: this.placeOf([this.size[0] / 2 - x, this.size[1] / 2 - y]) };
  }

  /** Keeps what lies under `at` there. */
  zoomed(at: Spot, factor: number): Camera {
    const { centre, scale } = this.camera;
    const next = Math.min(PIXELS_PER_METRE.most, Math.max(PIXELS_PER_METRE.least, scale * factor));
    const held = this.placeOf(at);
    return { centre: held.map((value, axis) => value + ((centre[axis] - value) * scale) / next) as Place, scale: next };
  }

  /** A round length of at most 120 pixels. */
  get bar(): { pixels: number; text: string } {
    const most = 120 / this.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    const text = length < 1 ? `${Math.round(length * 1000)} mm` : `${length.toLocaleString('en')} m`;
    return { pixels: length * this.camera.scale, text };
  }
}

export function distanceToLine([x, y]: Spot, from: Spot, to: Spot): number {
  const [across, down] = [to[0] - from[0], to[1] - from[1]];
  const along = ((x - from[0]) * across + (y - from[1]) * down) / (across ** 2 + down ** 2) || 0;
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - from[0] - share * across, y - from[1] - share * down);
}

const LETTER_PIXELS = 6.6;

/** Puts each label above, beside or below its mark, clear of all marks and of earlier labels, or leaves it out. */
export function labelled<Mark extends { spot: Spot; label: string }>(marks: readonly Mark[]): (Mark & { at: Spot })[] {
  const taken = marks.map(({ spot }) => ({ at: spot, half: 5 }));
  return marks.flatMap((mark) => {
    const [[x, y], half] = [mark.spot, (LETTER_PIXELS * mark.label.length) / 2];
    const places: Spot[] = [
      [x, y - 16],
      [x + half + 11, y],
      [x - half - 11, y],
      [x, y + 16],
    ];
    const at = places.find(([x, y]) =>
      taken.every((other) => Math.abs(other.at[1] - y) > 13 || Math.abs(other.at[0] - x) > half + other.half + 2),
    );
    if (at) taken.push({ at, half });
    return at ? { ...mark, at } : [];
  });
}
