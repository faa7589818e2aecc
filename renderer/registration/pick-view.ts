import type { WebGLRenderer } from 'three';
import type { StationStyle } from '../views/data/station-style.ts';
import { GridLayer } from '../views/flat/grid-layer.ts';
import { Viewport } from '../views/flat/viewport.ts';
import { crosshair, INK, label } from '../views/overlay/ink.ts';
import type { Spot } from '../views/stage/gestures.ts';
import { View } from '../views/stage/view.ts';

export interface PickMark {
  pixel: Spot;
  text: string;
}

const ARROW_PIXELS = { usual: 48, shifted: 4 };

/** One station's panorama, in which a click means a cell and nothing else. It is made anew for other tiles. */
export class PickView extends View {
  onPick: (pixel: Spot) => void = () => {};
  readonly #layer = new GridLayer(this.stage, 'cells', () => this.stage.redraw());
  #shown: { style: StationStyle; viewport: Viewport } | null = null;
  #marks: PickMark[] = [];
  /** The keyboard picks in the middle of the view, which is then marked. */
  #aiming = false;

  constructor(host: HTMLElement, onGraphics: (working: boolean) => void) {
    super(host, onGraphics);
    this.setWaiting(false);
    const zoom = (at: Spot, factor: number): void => this.#move((viewport) => viewport.zoom(at, factor));
    this.listen({
      hover: () => {
        this.#aiming = false;
        this.stage.repaint();
      },
      drag: () => ({ move: (_, by) => this.#move((viewport) => viewport.pan(by)) }),
      click: (at) => {
        const pixel = this.#shown?.viewport.cellAt(at ?? this.stage.centre);
        if (pixel) this.onPick(pixel);
      },
      doubleClick: () => {},
      zoom,
      arrow: ([x, y], shifted) => {
        const pixels = shifted ? ARROW_PIXELS.shifted : ARROW_PIXELS.usual;
        this.#aiming = true;
        this.#move((viewport) => viewport.pan([-pixels * x, -pixels * y]));
      },
      key: (key) => key.toLowerCase() === 'f' && (this.fit(), true),
    });
  }

  get loading(): boolean {
    return this.#layer.loading;
  }

  show(style: StationStyle): void {
    this.#shown = { style, viewport: this.#shown?.viewport ?? new Viewport(this.#layer.pictureOf(style), this.stage) };
    this.stage.redraw();
  }

  mark(marks: PickMark[]): void {
    this.#marks = marks;
    this.stage.repaint();
  }

  fit(): void {
    this.#move((viewport) => viewport.fit());
  }

  draw(renderer: WebGLRenderer): undefined {
    renderer.clear();
    if (this.#shown) this.#layer.draw(renderer, this.#shown.style, this.#shown.viewport);
  }

  annotate(context: CanvasRenderingContext2D): void {
    const viewport = this.#shown?.viewport;
    if (!viewport) return;
    for (const { pixel, text } of this.#marks) {
      const [x, y] = viewport.toView(viewport.nearest([pixel[0] + 0.5, pixel[1] + 0.5]));
      if (x < 0 || y < 0 || x > this.stage.width || y > this.stage.height) continue;
      crosshair(context, [x, y], INK.chosen);
      label(context, [x, y - 23], text, INK.chosen);
    }
    if (this.#aiming) crosshair(context, this.stage.centre, INK.cursor);
  }

  override dispose(): void {
    this.#layer.dispose();
    super.dispose();
  }

  #move(change: (viewport: Viewport) => void): void {
    if (this.#shown) change(this.#shown.viewport);
    this.stage.redraw();
  }
}
