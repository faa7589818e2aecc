import { Vector3, type WebGLRenderer } from 'three';
import type { SavedView } from '../../../core/project/pure/view.ts';
import { boxesMeet, type Box } from '../../../core/scan/box.ts';
import { samePose, type Vector } from '../../../core/scan/pose.ts';
import { sight, type Gaze } from '../data/sight.svelte.ts';
import { signatureOf, type StationStyle } from '../data/station-style.ts';
import { paintAnnotations } from '../overlay/annotations.ts';
import { INK } from '../overlay/ink.ts';
import type { Stroke } from '../overlay/stroke.ts';
import type { Spot } from '../stage/gestures.ts';
import { View } from '../stage/view.ts';
import { views, type Clip, type Display } from '../state.svelte.ts';
import { selectedBox } from '../tools/selecting.ts';
import { paintBox } from './box-handles.ts';
import type { Pace } from './budget.ts';
import { ClipVolume } from './clip-volume.ts';
import { clustersOf, clusterWith, nearestCluster, type Cluster } from './clusters.ts';
import { fromBox3 } from './detail.ts';
import { paintScaleBar, paintSwatches, scaleBarOf, type Swatch } from './guides.ts';
import {
  firstDirection,
  overviewDirection,
  paintMarkers,
  placeMarkers,
  roomsOf,
  scannerPosition,
  type Marker,
  type SetUp,
} from './markers.ts';
import { sceneGestures } from './navigation.ts';
import { Painter, type Shown, type Style } from './painter.ts';
import { pick, type Hit } from './picking.ts';
import { Rig, type Direction } from './rig.ts';
import { Streamer } from './streamer.ts';

export interface SceneContent {
  stationStyles: StationStyle[];
  display: Display;
  clip: Clip;
  orthographic: boolean;
  /** The station from which to look around. It is then the only one drawn. */
  standing: number | null;
  photo: boolean;
}

/** The camera counts as still after this long. */
const REST_MILLISECONDS = 180;
/** While pieces come in, drawing gets no more than this share of the time. */
const DRAWING_SHARE = 0.25;
const RETRY_MILLISECONDS = 50;
const LONGEST_PAUSE_MILLISECONDS = 2000;

const pictureOf = (content: SceneContent | null): string =>
  signatureOf(
    content && {
      ...content,
      stationStyles: content.stationStyles.map((stationStyle) => ({ ...stationStyle, needs: null })),
    },
  );

const sameShown = (a: Shown[], b: Shown[]): boolean =>
  a.length === b.length && a.every(({ node, texture }, at) => node === b[at].node && texture === b[at].texture);

/** The 3D view. A change is drawn at once with few points, and again with all that it can afford when it has ended. */
export class SceneView extends View {
  readonly rig = new Rig(this.stage);
  onMarkers: (markers: Marker[]) => void = () => {};
  readonly #painter = new Painter(this.stage, this.rig);
  readonly #streamer = new Streamer(this.rig, () => this.#arrived());
  #content: SceneContent | null = null;
  #clusters: Cluster[] = [];
  #active: number | undefined;
  #setUps: SetUp[] = [];
  #drawn: Shown[] = [];
  #photo: Shown['texture'] = null;
  #pace: Pace = 'moving';
  /** Until the user moves it, the camera frames whatever there is. */
  #framing: 'all' | 'once' | null = 'all';
  /** What it was last fitted to. It stays so when the pane changes its size. */
  #fitted: Box | null = null;
  /** How to look around once the station has come. */
  #look: SavedView['look'] = null;
  /** What lay in the middle of the view when it last came to rest. */
  #middle: Vector3 | null = null;
  #swatches: Swatch[] = [];
  #stroke: Stroke | null = null;
  #timer = 0;
  /** Since when there has been a better picture to draw. */
  #outdatedAt: number | null = null;

  constructor(host: HTMLElement, onGraphics: (working: boolean) => void) {
    super(host, onGraphics);
    this.listen(sceneGestures(this), (at) => this.hitAt(at));
  }

  get loading(): boolean {
    return this.#timer !== 0 || this.#streamer.busy;
  }

  get centre(): Spot {
    return this.stage.centre;
  }

  show(content: SceneContent): void {
    const before = this.#content;
    if (signatureOf(content) === signatureOf(before)) return;
    const stood = this.#standingStyle;
    this.#content = content;
    this.#clusters = clustersOf(content.stationStyles);
    this.#streamer.keepOnly(content.stationStyles);
    this.rig.orthographic = content.orthographic;
    const [was, is] = [before, content].map(
      (each) => each?.stationStyles.find(({ id }) => id === this.#active)?.pyramid.focus,
    );
    // The camera does not lose a station that is moved far away.
    if (was && is && !boxesMeet(was, is)) this.#framing = 'all';
    const stands = this.#standingStyle;
    const carried = stood && stands && !samePose(stood.pyramid.header.pose, stands.pyramid.header.pose);
    if (carried || stands?.id !== stood?.id) this.#stand();
    // Until the planes that are now needed have come, the picture would be the same.
    if (this.#pace === 'still' && pictureOf(content) === pictureOf(before)) this.#refineIn(0);
    else this.#changed();
  }

  /** The camera goes to the active station when that lies in another world. */
  setStations(setUps: SetUp[], active: number | undefined): void {
    const cluster = active === this.#active ? undefined : clusterWith(this.#clusters, active);
    this.#setUps = setUps;
    this.#active = active;
    if (cluster && cluster !== nearestCluster(this.#clusters, this.rig.target)) {
      this.#framing = 'all';
      this.#changed();
    }
    this.stage.repaint();
  }

  /** Shows a rectangle or a lasso while it is being drawn. */
  setStroke(stroke: Stroke | null): void {
    this.#stroke = stroke;
    this.stage.repaint();
  }

  setSwatches(swatches: Swatch[]): void {
    this.#swatches = swatches;
    this.stage.repaint();
  }

  /** Call it once the content is that of the view. */
  restore({ camera, look }: SavedView): void {
    if (camera) this.rig.place = camera;
    this.#framing = camera ? null : 'all';
    this.#fitted = camera?.fitted ?? null;
    this.#look = look;
    this.#middle = sight.gaze = null;
    this.#stand();
    this.#changed();
  }

  fit(direction?: Direction): void {
    this.rig.stepBack();
    if (direction) this.rig.face(direction);
    this.#framing = 'once';
    this.#middle = null;
    this.#changed();
  }

  move(change: (rig: Rig) => void): void {
    change(this.rig);
    if (!this.rig.standing) this.#framing = this.#fitted = null;
    this.#changed();
  }

  hitAt(at: Spot): Hit | null {
    if (!this.#content) return null;
    const ray = this.rig.rayThrough(at, this.#camera().near);
    const aim = { rig: this.rig, view: this.stage, at, ray, style: this.#styleOf(this.#content) };
    return pick(
      this.#drawn.map(({ node }) => node),
      aim,
    );
  }

  draw(renderer: WebGLRenderer): ((milliseconds: number) => void) | undefined {
    if (!this.#content) return;
    if (this.#framing && !this.rig.standing) this.#frame(this.#content);
    if (this.#fitted && !this.rig.standing) this.rig.fit(this.#fitted);
    const style = this.#styleOf(this.#content);
    const standing = this.#standingStyle;
    this.#drawn = this.#select(this.#content);
    this.#outdatedAt = null;
    this.#photo = this.#currentPhoto();
    if (standing && this.#photo)
      return void this.#painter.drawPhoto(renderer, this.#photo, standing.pyramid.header.pose);
    this.#painter.drawNodes(renderer, this.#camera(), this.#drawn, style);
    const cost = this.#drawn.reduce((sum, { node }) => sum + node.cost(style.mesh), 0);
    const pace = this.#pace;
    return (milliseconds) => {
      this.#streamer.budget.record(pace, cost, milliseconds);
      if (this.#pace === 'still') this.#refineIn(0);
    };
  }

  annotate(context: CanvasRenderingContext2D): void {
    const { rig } = this;
    const [clip, selected] = [this.#content?.clip.box, selectedBox()];
    if (clip) paintBox(context, clip, rig, INK.clip, true);
    if (selected) paintBox(context, selected, rig, INK.selection);
    const explained = !this.#photo && this.#content?.stationStyles.some(({ paint }) => !paint.tint);
    const markers = this.#markers();
    const spotOf = ({ position }: { position: Vector | null }): Spot | null =>
      position && rig.project(new Vector3(...position));
    this.grips = paintAnnotations(
      context,
      { ...this.annotations, legend: explained ? this.annotations.legend : null },
      this.stage,
      {
        spotOf,
        cursorAt: spotOf,
        // The axes and the scale bar have the bottom right corner.
        taken: [...roomsOf(markers), { at: [this.stage.width, this.stage.height], width: 300, height: 210 }],
        linesOf: (from, to) => rig.projectLine(new Vector3(...from.position), new Vector3(...to.position)),
      },
    );
    if (!this.#photo && this.#swatches.length > 0) paintSwatches(context, this.#swatches, this.stage);
    this.#paintScale(context);
    this.#stroke?.paint(context);
    this.onMarkers(markers);
    const gaze = this.#gaze();
    if (JSON.stringify(gaze) !== JSON.stringify(sight.gaze)) sight.gaze = gaze;
  }

  override snapshot(): Promise<Blob> {
    return this.stage.snapshot((context) => paintMarkers(context, this.#markers()));
  }

  override dispose(): void {
    clearTimeout(this.#timer);
    sight.gaze = null;
    this.#streamer.keepOnly([]);
    this.#content = null;
    this.#painter.dispose();
    super.dispose();
  }

  get #standingStyle(): StationStyle | undefined {
    return this.#content?.stationStyles.find(({ id }) => id === this.#content?.standing);
  }

  #stand(): void {
    const pyramid = this.#standingStyle?.pyramid;
    const position = pyramid && scannerPosition(pyramid);
    if (!position) return this.rig.stepBack();
    this.rig.standAt(position, this.#look?.direction ?? firstDirection(pyramid), this.#look?.field);
    this.#look = null;
  }

  #gaze(): Gaze {
    const { rig, stage } = this;
    const [right, up, forward] = [rig.right, rig.up, rig.forward].map((axis) => axis.toArray());
    return {
      camera: this.#framing === 'all' ? null : { ...rig.place, fitted: this.#fitted },
      look: rig.look ?? this.#look,
      ...{ right, up, forward },
      spread: [stage.width / 2 / rig.focal, stage.height / 2 / rig.focal],
      middle: this.#middle?.toArray() ?? null,
    };
  }

  /** In perspective a scale holds at one depth only: that of the middle of the view. */
  #paintScale(context: CanvasRenderingContext2D): void {
    const { rig } = this;
    const middle = this.#middle ?? (rig.standing ? null : rig.target);
    const scale = middle && this.#drawn.length > 0 ? rig.pixelsPerMetre(rig.depthOf(middle)) : 0;
    if (!(scale > 0 && scale < Infinity)) return;
    const { pixels, text } = scaleBarOf(scale, this.annotations.unit);
    paintScaleBar(context, { pixels, text: rig.parallel ? text : `≈ ${text}` }, this.stage);
  }

  #markers(): Marker[] {
    return placeMarkers(
      this.#setUps.filter(({ id }) => id !== this.#content?.standing),
      this.rig,
      this.stage,
    );
  }

  #styleOf({ display, clip }: SceneContent): Style {
    return { ...display, cutaway: display.cutaway && !this.rig.standing && !clip.slice, clip: new ClipVolume(clip) };
  }

  #camera(): ReturnType<Rig['camera']> {
    const cluster = nearestCluster(this.#clusters, this.rig.standing ? this.rig.eye : this.rig.target);
    return this.rig.camera(cluster ? fromBox3(cluster.bounds) : null);
  }

  #currentPhoto(): Shown['texture'] {
    return this.#streamer.photoOf(this.#content?.photo ? this.#standingStyle : undefined);
  }

  #select(content: SceneContent): Shown[] {
    const standing = this.#standingStyle;
    return this.#streamer.select(
      standing ? [standing] : content.stationStyles,
      this.#camera(),
      this.#styleOf(content),
      this.#pace,
    );
  }

  #frame({ clip }: SceneContent): void {
    const cluster = clusterWith(this.#clusters, this.#active) ?? nearestCluster(this.#clusters, this.rig.target);
    if (!cluster) return;
    if (this.#framing === 'all') this.rig.face(overviewDirection(cluster.stationStyles));
    const clipped = new ClipVolume(clip).bounds.intersect(cluster.focus);
    this.#fitted = fromBox3(this.#framing === 'all' || clipped.isEmpty() ? cluster.focus : clipped);
    if (this.#framing === 'once') this.#framing = null;
  }

  #changed(): void {
    this.#pace = 'moving';
    this.#refineIn(REST_MILLISECONDS);
    this.stage.redraw();
  }

  #arrived(): void {
    if (this.#pace === 'moving') this.stage.redraw();
    else if (!this.#streamer.busy || this.#timer === 0 || this.#drawn.length === 0) this.#refineIn(0);
  }

  /** Draws again only if that would show other pieces. */
  #refineIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => {
      this.#timer = 0;
      this.#pace = 'still';
      const content = this.stage.width > 0 ? this.#content : null;
      const same = !content || (sameShown(this.#select(content), this.#drawn) && this.#currentPhoto() === this.#photo);
      if (same) this.#rested();
      else if (this.#shouldWait()) this.#refineIn(RETRY_MILLISECONDS);
      else this.stage.redraw();
    }, milliseconds);
    this.stage.reportBusy();
  }

  #rested(): void {
    if (this.stage.width > 0 && !this.#streamer.busy) {
      this.#middle = this.hitAt(this.centre)?.position ?? null;
      this.stage.repaint();
    }
    this.stage.reportBusy();
  }

  /** Whether a full frame should wait for the pieces that are on their way, the other views, or a filter's count. */
  #shouldWait(): boolean {
    const counting = views.filterPreview !== null && views.filterPreviewCount === null;
    if (this.#drawn.length === 0 || !(this.#streamer.busy || this.stage.othersBusy || counting)) return false;
    const pause = Math.min(LONGEST_PAUSE_MILLISECONDS, this.#streamer.budget.milliseconds('still') / DRAWING_SHARE);
    return performance.now() < (this.#outdatedAt ??= performance.now()) + pause;
  }
}
