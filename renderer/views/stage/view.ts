import type { WebGLRenderer } from 'three';
import { NO_ANNOTATIONS, type Annotations, type Grip } from '../overlay/annotations.ts';
import { dragEnd, mayDragEnds, type Target } from '../tools/pointing.ts';
import { distance, listenForGestures, type GestureHandlers, type Spot } from './gestures.ts';
import { Stage, type Performer } from './stage.ts';

const GRIP_PIXELS = 7;

/** What the three views have in common: a stage, gestures on it, and annotations over it. */
export abstract class View implements Performer {
  protected readonly stage: Stage;
  protected annotations = NO_ANNOTATIONS;
  /** The ends of the measurements that were last painted. */
  protected grips: Grip[] = [];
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

  /** `targetAt` is for a view that has grips. */
  protected listen(handlers: GestureHandlers, targetAt: (at: Spot) => Target | null = () => null): void {
    const gripAt = (at: Spot | null): Grip | undefined =>
      at && mayDragEnds() ? this.grips.find(({ spot }) => distance(spot, at) <= GRIP_PIXELS) : undefined;
    const withGrips: GestureHandlers = {
      ...handlers,
      hover: (at) => {
        this.#host.style.cursor = gripAt(at) ? 'move' : '';
        handlers.hover(at);
      },
      drag: (from, event) => {
        const grip = event.button === 0 && !event.shiftKey && gripAt(from);
        return grip ? dragEnd(grip, targetAt) : handlers.drag(from, event);
      },
    };
    listenForGestures(this.#host, withGrips, this.#life.signal);
  }
}
