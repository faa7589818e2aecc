import type { WebGLRenderer } from 'three';
import { pixelOfCell, selectionPoint, type Layout } from '../../../core/scan/raster/layout.ts';
import type { CellSelection } from '../../../core/operations/schema.ts';
import { FULL_SIZE } from '../../../core/project/tiles/pure/summary.ts';
import { signatureOf, tilesOf, type StationStyle } from '../data/station-style.ts';
import { paintAnnotations, type Annotated } from '../overlay/annotations.ts';
import type { Place } from '../overlay/figures.ts';
import { circle, INK, label, outline, pathOfLines } from '../overlay/ink.ts';
import { paintKey } from '../overlay/legend.ts';
import { Stroke } from '../overlay/stroke.ts';
import type { Drag, GestureHandlers, Spot } from '../stage/gestures.ts';
import { View } from '../stage/view.ts';
import { views } from '../state.svelte.ts';
import { measuringKind } from '../tools/measuring.svelte.ts';
import { click, finishMeasurement, hover, toolKey, type Target } from '../tools/pointing.ts';
import { selectShape } from '../tools/selecting.ts';
import { cellsBetween, type Footprint } from './bearings.ts';
import { GridLayer } from './grid-layer.ts';
import type { Layer } from './layer.ts';
import { CUT_COLOR } from './shaders.ts';
import { TextureLayer } from './texture-layer.ts';
import { modulo, Viewport } from './viewport.ts';

/** A grid as cells or as faces, or a mesh's layout over the texture of this number. */
export interface FlatContent {
  stationStyle: StationStyle;
  shows: 'cells' | 'faces' | number;
}

const ARROW_PIXELS = 48;
/** Tiles that come within this time share a frame. */
const GATHER_MILLISECONDS = 150;
/** A line across more of a panorama than this goes the other way round. */
const SEAM_SHARE = 0.6;

function cellsUnder(shape: CellSelection['shape'], path: Spot[], viewport: Viewport, layout: Layout): CellSelection {
  const points = path.map(([x, y]) => selectionPoint(layout, x, y));
  const wrap = viewport.picture.wraps ? (layout.transpose ? 'row' : 'column') : undefined;
  if (shape !== 'brush') return { shape, points, wrap };
  const [across, down] = viewport.scale.map((scale) => views.brushRadius / scale);
  return { shape, points, wrap, radius: layout.transpose ? [down, across] : [across, down] };
}

/** The panorama and the uv view. */
export class FlatView extends View {
  #shown: { content: FlatContent; layer: Layer } | null = null;
  #viewport: Viewport | null = null;
  #stroke: Stroke | null = null;
  #pointer: Spot | null = null;
  #footprint: Footprint | null = null;
  #gathering = 0;

  constructor(host: HTMLElement, onGraphics: (working: boolean) => void) {
    super(host, onGraphics);
    this.listen(this.#gestures(), (at) => this.hitAt(at));
  }

  get loading(): boolean {
    return this.#shown?.layer.loading ?? false;
  }

  show(content: FlatContent | null): void {
    const before = this.#shown;
    if (signatureOf(content) === signatureOf(before?.content ?? null)) return;
    const kept =
      before &&
      before.content.shows === content?.shows &&
      before.content.stationStyle.pyramid === content.stationStyle.pyramid;
    const layer = kept ? before.layer : content && this.#newLayer(content);
    if (!kept) {
      before?.layer.dispose();
      this.#viewport = this.#stroke = null;
      this.grips = [];
    }
    this.#shown = content && layer && { content, layer };
    this.stage.redraw();
  }

  setFootprint(footprint: Footprint | null): void {
    this.#footprint = footprint;
    this.stage.repaint();
  }

  fit(): void {
    this.#move((viewport) => viewport.fit());
  }

  hitAt(at: Spot | null): Target | null {
    if (!at || !this.#shown || !this.#viewport) return null;
    const { stationStyle } = this.#shown.content;
    const cell = this.#shown.layer.cellAt(stationStyle, this.#viewport, at);
    const radians = Math.abs(stationStyle.pyramid.angularSteps?.elevationStep ?? 0) / this.#viewport.scale[1];
    return cell && { tiles: tilesOf(stationStyle), cell, pixelSize: (range) => range * radians };
  }

  draw(renderer: WebGLRenderer): undefined {
    renderer.clear();
    if (!this.#shown) return;
    const { content, layer } = this.#shown;
    const picture = layer.pictureOf(content.stationStyle);
    this.#viewport ??= picture && new Viewport(picture, this.stage);
    if (this.#viewport) layer.draw(renderer, content.stationStyle, this.#viewport);
  }

  annotate(context: CanvasRenderingContext2D): void {
    const viewport = this.#viewport;
    if (!viewport) return;
    if (this.#footprint) this.#paintFootprint(context, this.#footprint, viewport);
    const legend = typeof this.#shown?.content.shows === 'number' ? null : this.annotations.legend;
    this.grips = paintAnnotations(context, { ...this.annotations, legend }, this.stage, this.#projector(viewport));
    if (this.#shown?.content.shows === 'faces') paintKey(context, 'Cut faces', `rgb(${CUT_COLOR.join()})`, this.stage);
    this.#stroke?.paint(context);
    if (this.#pointer && views.tool === 'brush' && this.#selectable) {
      outline(context, circle(this.#pointer, views.brushRadius), INK.selection, 1);
    }
  }

  override dispose(): void {
    clearTimeout(this.#gathering);
    this.#shown?.layer.dispose();
    super.dispose();
  }

  get #selectable(): boolean {
    return typeof this.#shown?.content.shows === 'string';
  }

  #paintFootprint(context: CanvasRenderingContext2D, { outline: rim, middle }: Footprint, viewport: Viewport): void {
    const { width, height, wraps } = viewport.picture;
    const [from, to] = [viewport.toView([0, 0]), viewport.toView([width, height])];
    const [left, right] = wraps ? viewport.span : [from[0], to[0]];
    const picture = new Path2D();
    picture.rect(left, from[1], right - left, to[1] - from[1]);
    const lines = rim.slice(1).flatMap((end, at): [Spot, Spot][] => {
      const start = viewport.nearest(rim[at]);
      const next = viewport.nearest(end, start[0]);
      // A picture of less than a turn has its far side missing.
      return Math.abs(next[0] - start[0]) > width / 2 ? [] : [[viewport.toView(start), viewport.toView(next)]];
    });
    context.save();
    context.clip(picture);
    outline(context, pathOfLines(lines), INK.clip, 2);
    context.restore();
    const [x, y] = middle ? viewport.toView(viewport.nearest(middle)) : [NaN, NaN];
    if (!(
      x >= Math.max(0, left) &&
      x <= Math.min(this.stage.width, right) &&
      y >= Math.max(0, from[1]) &&
      y <= Math.min(this.stage.height, to[1])
    ))
      return;
    const frame = new Path2D();
    frame.roundRect(x - 9, y - 6, 18, 12, 2);
    outline(context, frame, INK.clip);
    label(context, [x + 26, y], '3D', INK.clip);
  }

  #newLayer({ shows }: FlatContent): Layer {
    const onChange = (): void => this.#arrived();
    return typeof shows === 'number'
      ? new TextureLayer(this.stage, shows, onChange)
      : new GridLayer(this.stage, shows, onChange);
  }

  #arrived(): void {
    const draw = (): void => {
      clearTimeout(this.#gathering);
      this.#gathering = 0;
      this.stage.redraw();
    };
    if (this.loading) this.#gathering ||= window.setTimeout(draw, GATHER_MILLISECONDS);
    else draw();
  }

  #move(change: (viewport: Viewport) => void): void {
    if (this.#viewport) change(this.#viewport);
    this.stage.redraw();
  }

  /** Only this station's points have a place in its picture. */
  #placeOf({ station, row, column, position, fit, beside }: Place): Spot | null {
    if (this.#shown?.content.stationStyle.id !== station) return null;
    const { stationStyle, shows } = this.#shown.content;
    const { layout } = stationStyle.pyramid;
    if (!layout || row === null || column === null) return null;
    const { x, y } = pixelOfCell(layout, column, row);
    const cell = this.#shown.layer.placeOf(stationStyle, [x, y]);
    const picked = fit?.picked ?? beside;
    const away = picked && typeof shows === 'string' && cellsBetween(stationStyle.pyramid, picked, position);
    if (cell && away) return [cell[0] + away[0], cell[1] + away[1]];
    return beside ? null : cell;
  }

  #projector(viewport: Viewport): Annotated {
    const inView = (place: Spot | null): Spot | null => place && viewport.toView(viewport.nearest(place));
    const shown = this.#shown;
    return {
      cursorAt: ({ station, pixel }) =>
        shown?.content.stationStyle.id === station
          ? inView(shown.layer.placeOf(shown.content.stationStyle, pixel))
          : null,
      spotOf: (place) => inView(this.#placeOf(place)),
      linesOf: (...ends) => {
        const [a, b] = ends.map((end) => this.#placeOf(end)).map((place) => place && viewport.nearest(place));
        if (!a || !b) return [];
        const beyond = viewport.nearest(b, a[0]);
        const lines =
          Math.abs(b[0] - a[0]) < SEAM_SHARE * viewport.picture.width || beyond[0] === b[0]
            ? [[a, b]]
            : [
                [a, beyond],
                [viewport.nearest(a, b[0]), b],
              ];
        return lines.map(([from, to]) => [viewport.toView(from), viewport.toView(to)]);
      },
    };
  }

  /** Undefined unless the tool draws here. */
  #beginStroke(from: Spot, shifted: boolean): Required<Drag> | undefined {
    const { tool } = views;
    const stationStyle = this.#shown?.content.stationStyle;
    const layout = stationStyle?.pyramid.layout;
    if (tool !== 'rectangle' && tool !== 'lasso' && tool !== 'brush') return;
    const viewport = this.#viewport;
    if (!layout || !viewport || !this.#selectable) return;
    const stroke = (this.#stroke = new Stroke(tool, viewport, from, views.brushRadius));
    return {
      move: (at) => {
        stroke.extend((this.#pointer = at));
        this.stage.repaint();
      },
      end: () => {
        if (stroke.complete)
          selectShape(stationStyle.id, cellsUnder(tool, stroke.path, viewport, layout), shifted || tool === 'brush');
        this.#stroke = null;
        this.stage.repaint();
      },
    };
  }

  /** Moves the cursor from cell to cell, for those who have no pointer. */
  #stepCursor([across, down]: Spot, viewport: Viewport, stationStyle: StationStyle): void {
    const from = views.cursor?.station === stationStyle.id ? views.cursor.pixel : viewport.cellAt(this.stage.centre);
    if (!from) return;
    const { width, height } = viewport.picture;
    const [x, y] = [modulo(from[0] + across, width), modulo(from[1] + down, height)];
    this.#move(() => viewport.centreOn([x + 0.5, y + 0.5]));
    this.#pointer = viewport.toView(viewport.nearest([x + 0.5, y + 0.5]));
    void hover(() => ({ tiles: tilesOf(stationStyle), cell: { ...FULL_SIZE, x, y } }));
  }

  #gestures(): GestureHandlers {
    const point = (at: Spot | null): void => {
      this.#pointer = at;
      if (views.tool === 'brush') this.stage.repaint();
      void hover(() => this.hitAt(at));
    };
    const press = (at: Spot, shifted: boolean): void => {
      const stroke = this.#beginStroke(at, shifted);
      if (stroke) stroke.end();
      else click(this.hitAt(at));
    };
    return {
      hover: point,
      drag: (from, { button, shiftKey }) =>
        (button === 0 && this.#beginStroke(from, shiftKey)) || {
          move: (_, by) => this.#move((viewport) => viewport.pan(by)),
        },
      click: (at, { shiftKey }) => press(at ?? this.#pointer ?? this.stage.centre, shiftKey),
      doubleClick: (at) => {
        if (measuringKind(views.tool)) finishMeasurement();
        else if (views.tool === 'navigate') this.#move((viewport) => viewport.zoom(at, 3));
      },
      zoom: (at, factor) => this.#move((viewport) => viewport.zoom(at, factor)),
      arrow: (step, shifted) => {
        const stationStyle = this.#shown?.content.stationStyle;
        if (shifted && stationStyle && this.#viewport && this.#selectable)
          return this.#stepCursor(step, this.#viewport, stationStyle);
        this.#move((viewport) => viewport.pan([-ARROW_PIXELS * step[0], -ARROW_PIXELS * step[1]]));
        point(this.stage.centre);
      },
      key: toolKey,
    };
  }
}
