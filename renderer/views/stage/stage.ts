import { WebGLRenderer } from 'three';
import type { Spot } from './gestures.ts';

/** What a view puts on its stage. */
export interface Performer {
  /** Draws the data. Gives back what wants to know how many milliseconds the GPU took. */
  draw(renderer: WebGLRenderer): ((milliseconds: number) => void) | undefined;
  /** Draws what lies over the data, in CSS pixels. It is cheap, and follows the pointer. */
  annotate(context: CanvasRenderingContext2D): void;
  /** More is on its way than has been drawn. */
  readonly loading: boolean;
}

/** How long the browser has to give back a lost context before a new one is asked for. */
const RESTORE_MILLISECONDS = 1500;
const POLL_MILLISECONDS = 3;

const busyStages = new Set<Stage>();

/** A WebGL canvas under a 2D one. It draws only when asked to, and never while the GPU is busy with the last frame. */
export class Stage {
  width = 0;
  height = 0;
  /** What is to be shown is not known yet. */
  waiting = true;
  readonly #host: HTMLElement;
  readonly #performer: Performer;
  readonly #onGraphics: (working: boolean) => void;
  readonly #overlay = document.createElement('canvas');
  readonly #observer = new ResizeObserver(() => this.#measure());
  #renderer: WebGLRenderer | null = null;
  #stale = false;
  #inFlight = false;
  #frame = 0;
  #timer = 0;

  constructor(host: HTMLElement, performer: Performer, onGraphics: (working: boolean) => void) {
    this.#host = host;
    this.#performer = performer;
    this.#onGraphics = onGraphics;
    host.setAttribute('aria-busy', 'true');
    host.append(this.#overlay);
    this.#observer.observe(host);
  }

  get centre(): Spot {
    return [this.width / 2, this.height / 2];
  }

  get pixelRatio(): number {
    return window.devicePixelRatio;
  }

  /** Another view has something on its way, which a long frame here would hold up. */
  get othersBusy(): boolean {
    return [...busyStages].some((stage) => stage !== this);
  }

  redraw(): void {
    this.#stale = true;
    this.repaint();
    this.reportBusy();
  }

  /** Only the overlay. */
  repaint(): void {
    this.#frame ||= requestAnimationFrame(() => this.#tick());
  }

  reportBusy(): void {
    const busy =
      this.#host.clientWidth > 0 && (this.waiting || this.#stale || this.#inFlight || this.#performer.loading);
    this.#host.setAttribute('aria-busy', String(busy));
    busyStages[busy ? 'add' : 'delete'](this);
  }

  /** The view as it stands, with whatever `extra` paints over it. */
  snapshot(extra?: (context: CanvasRenderingContext2D) => void): Promise<Blob> {
    const canvas = new OffscreenCanvas(this.#overlay.width, this.#overlay.height);
    const context = canvas.getContext('2d') as unknown as CanvasRenderingContext2D;
    context.fillStyle = getComputedStyle(this.#host).backgroundColor;
    context.fillRect(0, 0, canvas.width, canvas.height);
    if (this.#renderer) context.drawImage(this.#renderer.domElement, 0, 0);
    context.drawImage(this.#overlay, 0, 0);
    context.scale(this.pixelRatio, this.pixelRatio);
    extra?.(context);
    return canvas.convertToBlob({ type: 'image/png' });
  }

  dispose(): void {
    this.#observer.disconnect();
    busyStages.delete(this);
    cancelAnimationFrame(this.#frame);
    this.#frame = -1;
    this.#dropRenderer();
    this.#overlay.remove();
  }

  #measure(): void {
    this.width = this.#host.clientWidth;
    this.height = this.width && this.#host.clientHeight;
    if (this.height === 0) this.width = 0;
    this.redraw();
  }

  #createRenderer(): WebGLRenderer | null {
    try {
      const renderer = new WebGLRenderer({ alpha: true, depth: false, preserveDrawingBuffer: true });
      renderer.autoClear = false;
      renderer.setClearColor(0, 0);
      renderer.domElement.addEventListener('webglcontextlost', () => renderer === this.#renderer && this.#lost());
      renderer.domElement.addEventListener('webglcontextrestored', () => this.#resume());
      this.#host.prepend(renderer.domElement);
      this.#onGraphics(true);
      return renderer;
    } catch {
      this.#lost();
      return null;
    }
  }

  #dropRenderer(): void {
    const renderer = this.#renderer;
    this.#renderer = null;
    clearTimeout(this.#timer);
    renderer?.dispose();
    if (renderer && !renderer.getContext().isContextLost()) renderer.forceContextLoss();
    renderer?.domElement.remove();
  }

  /** Every buffer and texture is still in memory, so either context fills again by being drawn to. */
  #lost(): void {
    this.#inFlight = true;
    this.#onGraphics(false);
    this.reportBusy();
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => {
      this.#dropRenderer();
      this.#resume();
    }, RESTORE_MILLISECONDS);
  }

  #resume(): void {
    clearTimeout(this.#timer);
    if (this.#renderer) this.#onGraphics(true);
    this.#inFlight = false;
    this.redraw();
  }

  #tick(): void {
    this.#frame = 0;
    if (this.width === 0) return;
    if (this.#stale && !this.#inFlight) this.#draw();
    this.#fitCanvas(this.#overlay);
    const context = this.#overlay.getContext('2d');
    if (!context) return;
    context.reset();
    context.scale(this.pixelRatio, this.pixelRatio);
    this.#performer.annotate(context);
  }

  #fitCanvas(canvas: HTMLCanvasElement): void {
    const [width, height] = [this.width, this.height].map((length) => Math.floor(length * this.pixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  }

  #draw(): void {
    const renderer = (this.#renderer ??= this.#createRenderer());
    if (!renderer) return;
    const { width, height } = renderer.domElement;
    if (width !== Math.floor(this.width * this.pixelRatio) || height !== Math.floor(this.height * this.pixelRatio)) {
      renderer.setDrawingBufferSize(this.width, this.height, this.pixelRatio);
    }
    this.#stale = false;
    const onTimed = this.#performer.draw(renderer);
    const gl = renderer.getContext() as WebGL2RenderingContext;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    const started = performance.now();
    gl.flush();
    this.#inFlight = true;
    const poll = (): void => {
      if (!fence || gl.isContextLost()) return;
      if (gl.getSyncParameter(fence, gl.SYNC_STATUS) !== gl.SIGNALED) {
        this.#timer = window.setTimeout(poll, POLL_MILLISECONDS);
        return;
      }
      gl.deleteSync(fence);
      this.#inFlight = false;
      onTimed?.(performance.now() - started);
      if (this.#stale) this.repaint();
      this.reportBusy();
    };
    poll();
  }
}
