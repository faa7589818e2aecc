import { selectionPoint, type Layout } from '../../../core/scan/raster/layout.ts';
import type { CellSelection } from '../../../core/operations/schema.ts';
import { INK, outline } from '../overlay/ink.ts';
import { distance, type Spot } from '../stage/gestures.ts';
import type { Viewport } from './viewport.ts';

/** A path needs no more points than one in so many pixels. */
const STEP_PIXELS = 2;

/** A rectangle, lasso or brush stroke while it is being drawn in the panorama. */
export class Stroke {
  readonly #shape: CellSelection['shape'];
  readonly #viewport: Viewport;
  readonly #radius: number;
  /** Places in the picture, so that the wheel may zoom meanwhile. */
  readonly #path: Spot[];

  /** `radius` is the brush's, in pixels. */
  constructor(shape: CellSelection['shape'], viewport: Viewport, from: Spot, radius: number) {
    this.#shape = shape;
    this.#viewport = viewport;
    this.#radius = radius;
    this.#path = [viewport.toPicture(from)];
  }

  extend(to: Spot): void {
    const last = this.#path[this.#path.length - 1];
    if (this.#shape === 'rectangle') this.#path[1] = this.#viewport.toPicture(to);
    else if (distance(this.#viewport.toView(last), to) >= STEP_PIXELS) this.#path.push(this.#viewport.toPicture(to));
  }

  /** Null for one too short to enclose anything. */
  selection(layout: Layout): CellSelection | null {
    const shape = this.#shape;
    const points = this.#path.map(([x, y]) => selectionPoint(layout, x, y));
    const wrap = this.#viewport.picture.wraps ? (layout.transpose ? 'row' : 'column') : undefined;
    if (shape !== 'brush') return points.length < (shape === 'lasso' ? 3 : 2) ? null : { shape, points, wrap };
    const [across, down] = this.#viewport.scale.map((scale) => this.#radius / scale);
    return { shape, points, wrap, radius: layout.transpose ? [down, across] : [across, down] };
  }

  paint(context: CanvasRenderingContext2D): void {
    const spots = this.#path.map((place) => this.#viewport.toView(place));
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
