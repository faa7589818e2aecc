import { add, subtract, type Vector } from '../../core/scan/pose.ts';
import type { Camera, Pixel } from './camera.ts';
import { penFor } from './surface.ts';
import { isInSight, type Visit } from './visit.ts';

const FOOT = 0.3048;
/** A line is drawn in pieces, so that those behind the visitor can be left out. */
const PIECES = 64;
const [INK, SHADOW] = ['#ffd23f', '#16181c'];

const lengthOf = ([from, to]: Vector[]): number => Math.hypot(...subtract(to, from));

/** Distances between points of the project. The two ends of one may be picked at different stations. */
export class Ruler {
  unit: 'm' | 'ft' = 'm';
  #lines: Vector[][] = [];
  #start: Vector | null = null;

  get isEmpty(): boolean {
    return !this.#start && this.#lines.length === 0;
  }

  /** What to do next, or the last result. */
  get status(): string {
    const line = this.#lines.at(-1);
    if (this.#start || !line) return `Pick the ${this.#start ? 'second' : 'first'} point`;
    const [x, y, z] = subtract(line[1], line[0]);
    const [distance, level, rise] = [lengthOf(line), Math.hypot(x, y), Math.abs(z)].map((metres) =>
      this.format(metres),
    );
    return `${distance} · horizontal\u00a0${level} · vertical\u00a0${rise}`;
  }

  format(metres: number): string {
    return this.unit === 'm' ? `${metres.toFixed(3)}\u00a0m` : `${(metres / FOOT).toFixed(2)}\u00a0ft`;
  }

  pick(point: Vector): void {
    if (this.#start) this.#lines.push([this.#start, point]);
    this.#start = this.#start ? null : point;
  }

  cancel(): void {
    this.#start = null;
  }

  clear(): void {
    this.cancel();
    this.#lines = [];
  }

  /** `pointed` is where the mouse is. */
  draw(canvas: HTMLCanvasElement, camera: Camera, visit: Visit, pointed: Vector | null): void {
    const pen = penFor(canvas);
    const pixelOf = (point: Vector): Pixel | null => camera.pixelOf(subtract(point, visit.station.position));
    const open = this.#start ? [[this.#start, pointed ?? this.#start]] : [];
    pen.font = '600 13px system-ui, sans-serif';
    for (const line of [...this.#lines.filter((ends) => ends.some((end) => isInSight(visit, end))), ...open]) {
      const along = subtract(line[1], line[0]);
      const pixels = Array.from({ length: PIECES + 1 }, (_, n) =>
        pixelOf(add(line[0], along.map((value) => (value * n) / PIECES) as Vector)),
      );
      const path = new Path2D();
      for (const pixel of pixels) if (pixel) path.lineTo(...pixel);
      for (const end of [pixels[0], pixels[PIECES]]) {
        if (!end) continue;
        path.moveTo(end[0] + 5, end[1]);
        path.arc(...end, 5, 0, 2 * Math.PI);
      }
      Object.assign(pen, { strokeStyle: SHADOW, lineWidth: 4 }).stroke(path);
      Object.assign(pen, { strokeStyle: INK, lineWidth: 2 }).stroke(path);

      const shown = pixels.filter(
        (pixel) => pixel && pixel[0] > 0 && pixel[0] < innerWidth && pixel[1] > 0 && pixel[1] < innerHeight,
      );
      const middle = shown[shown.length >> 1];
      if (!middle || line[0] === line[1]) continue;
      const text = this.format(lengthOf(line));
      const width = pen.measureText(text).width + 16;
      pen.beginPath();
      pen.roundRect(middle[0] - width / 2, middle[1] - 32, width, 22, 11);
      Object.assign(pen, { fillStyle: INK }).fill();
      Object.assign(pen, { fillStyle: SHADOW }).fillText(text, middle[0], middle[1] - 20.5);
    }
  }
}
