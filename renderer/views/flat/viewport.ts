import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import type { Spot } from '../stage/gestures.ts';

export interface Picture extends Size {
  /** Width over height of a cell. */
  aspect: number;
  /** Its right edge meets its left. */
  wraps: boolean;
}

/** The widest that a cell gets, in pixels. */
const CLOSEST = 160;
const FIT_MARGIN = 8;

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

export const modulo = (value: number, period: number): number => value - period * Math.floor(value / period);

/** Which part of a picture a view shows. A place in the picture counts cells from its top left corner. */
export class Viewport {
  readonly picture: Picture;
  readonly #view: Size;
  #centre: Spot = [0, 0];
  /** Relative to the whole picture fitted, so that it follows the size of the view. */
  #zoom = 1;

  /** `view` may change its size at any time. */
  constructor(picture: Picture, view: Size) {
    this.picture = picture;
    this.#view = view;
    this.fit();
  }

  /** Pixels a cell, across and down. */
  get scale(): Spot {
    const down = this.#fitted * this.#zoom;
    return [down * this.picture.aspect, down];
  }

  /** The left and right edge of the picture in the view. One that wraps shows no more than one turn. */
  get span(): [left: number, right: number] {
    const { width } = this.#view;
    const half = this.picture.wraps ? Math.min(width, this.picture.width * this.scale[0]) / 2 : width / 2;
    return [width / 2 - half, width / 2 + half];
  }

  get #fitted(): number {
    const { width, height, aspect } = this.picture;
    const room = (length: number): number => Math.max(1, length - 2 * FIT_MARGIN);
    return Math.min(room(this.#view.width) / (width * aspect), room(this.#view.height) / height);
  }

  fit(): void {
    this.#zoom = 1;
    this.#centre = [this.picture.width / 2, this.picture.height / 2];
  }

  /** In a picture that wraps, x goes on past its edges. */
  toPicture([x, y]: Spot): Spot {
    const [across, down] = this.scale;
    return [
      this.#centre[0] + (x - this.#view.width / 2) / across,
      this.#centre[1] + (y - this.#view.height / 2) / down,
    ];
  }

  toView([x, y]: Spot): Spot {
    const [across, down] = this.scale;
    return [
      (x - this.#centre[0]) * across + this.#view.width / 2,
      (y - this.#centre[1]) * down + this.#view.height / 2,
    ];
  }

  /** The same place, in the turn that is nearest to `x`. */
  nearest(place: Spot, x = this.#centre[0]): Spot {
    const { width, wraps } = this.picture;
    return wraps ? [place[0] + width * Math.round((x - place[0]) / width), place[1]] : place;
  }

  /** The cell under a spot of the view, if there is one. */
  cellAt(at: Spot): Spot | null {
    const { width, height, wraps } = this.picture;
    const [x, y] = this.toPicture(at).map(Math.floor);
    const [left, right] = this.span;
    const inside = y >= 0 && y < height && (wraps ? at[0] >= left && at[0] < right : x >= 0 && x < width);
    return inside ? [modulo(x, width), y] : null;
  }

  pan([x, y]: Spot): void {
    const [across, down] = this.scale;
    this.centreOn([this.#centre[0] - x / across, this.#centre[1] - y / down]);
  }

  /** Keeps what lies under `at` there. */
  zoom(at: Spot, factor: number): void {
    const before = this.toPicture(at);
    const closest = CLOSEST / (this.#fitted * Math.sqrt(this.picture.aspect));
    this.#zoom = clamp(this.#zoom * factor, 1, Math.max(1, closest));
    const after = this.toPicture(at);
    this.centreOn([this.#centre[0] + before[0] - after[0], this.#centre[1] + before[1] - after[1]]);
  }

  /** Any cell can be brought to the middle of the view, unless the whole picture shows. */
  centreOn([x, y]: Spot): void {
    const { width, height, wraps } = this.picture;
    const free = Math.min(1, this.#zoom - 1) / 2;
    const within = (value: number, length: number): number =>
      clamp(value, length * (0.5 - free), length * (0.5 + free));
    this.#centre = [wraps ? modulo(x, width) : within(x, width), within(y, height)];
  }
}
