import type { WebGLRenderer } from 'three';
import { NO_ANNOTATIONS, type Annotations } from '../overlay/annotations.ts';
import { listenForGestures, type GestureHandlers } from './gestures.ts';
import { Stage, type Performer } from './stage.ts';

/** What the three views have in common: a stage, gestures on it, and annotations over it. */
export abstract class View implements Performer {
  protected readonly stage: Stage;
  protected annotations = NO_ANNOTATIONS;
  readonly #host: HTMLElement;
  readonly #life = new AbortController();

  constructor(host: HTMLElement, onGraphics: (working: boolean) => void) {
    this.#host = host;
    this.stage = new Stage(host, this, onGraphics);
  }

  abstract readonly loading: boolean;
  abstract draw(renderer: WebGLRenderer): ReturnType<Performer['draw']>;
  abstract annotate(context: CanvasRenderingContext2D): void;
  abstract fit(): void;

  setAnnotations(annotations: Annotations): void {
    this.annotations = annotations;
    this.stage.repaint();
  }

  setWaiting(waiting: boolean): void {
    this.stage.waiting = waiting;
    this.stage.reportBusy();
  }

  focus(): void {
    this.#host.focus();
  }

  snapshot(): Promise<Blob> {
    return this.stage.snapshot();
  }

  dispose(): void {
    this.#life.abort();
    this.stage.dispose();
  }

  protected listen(handlers: GestureHandlers): void {
    listenForGestures(this.#host, handlers, this.#life.signal);
  }
}
