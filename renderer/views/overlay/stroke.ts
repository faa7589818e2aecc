import type { CellSelection } from '../../../core/operations/schema.ts';
import { INK, outline } from './ink.ts';
import { distance, type Spot } from '../stage/gestures.ts';

/** What a stroke is drawn on. */
interface Sheet {
  toPicture(at: Spot): Spot;
  toView(place: Spot): Spot;
}

/** A path needs no more points than one in so many pixels. */
const STEP_PIXELS = 2;

/** A rectangle, lasso or brush stroke while it is being drawn. */
export class Stroke {
  readonly #shape: CellSelection['shape'];
  readonly #sheet: Sheet;
  readonly #radius: number;
  /** Places in the picture, so that the wheel may zoom meanwhile. */
  readonly path: Spot[];

  /** `radius` is the brush's, in pixels. */
  constructor(shape: CellSelection['shape'], sheet: Sheet, from: Spot, radius = 0) {
    this.#shape = shape;
    this.#sheet = sheet;
    this.#radius = radius;
    this.path = [sheet.toPicture(from)];
  }

  /** False while it is too short to enclose anything. */
  get complete(): boolean {
    return this.path.length >= { brush: 1, rectangle: 2, lasso: 3 }[this.#shape];
  }

  extend(to: Spot): void {
    const last = this.path[this.path.length - 1];
    if (this.#shape === 'rectangle') this.path[1] = this.#sheet.toPicture(to);
    else if (distance(this.#sheet.toView(last), to) >= STEP_PIXELS) this.path.push(this.#sheet.toPicture(to));
  }

  paint(context: CanvasRenderingContext2D): void {
    const spots = this.path.map((place) => this.#sheet.toView(place));
    const [[x, y], [farX, farY] = [x, y]] = spots;
    const path = new Path2D();
    if (this.#shape === 'rectangle') path.rect(x, y, farX - x, farY - y);
    else for (const spot of [spots[0], ...spots]) path.lineTo(...spot);
    context.save();
    Object.assign(context, { globalAlpha: 0.4, fillStyle: INK.selection, strokeStyle: INK.selection });
    if (this.#shape === 'brush') {
      Object.assign(context, { lineWidth: 2 * this.#radius, lineCap: 'round', lineJoin: 'round' }).stroke(path);
    } else {
      path.closePath();
      context.fill(path, 'evenodd');
    }
    context.restore();
    if (this.#shape !== 'brush') outline(context, path, INK.selection);
  }
}
