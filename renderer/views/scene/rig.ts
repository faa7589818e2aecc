import { MathUtils, Matrix4, OrthographicCamera, PerspectiveCamera, Ray, Vector3, type Camera } from 'three';
import { centreOf, cornersOf, sizeOf, type Box } from '../../../core/scan/box.ts';
import type { Vector } from '../../../core/scan/pose.ts';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import type { Camera as SavedCamera, SavedView } from '../../../core/project/pure/view.ts';
import type { Spot } from '../stage/gestures.ts';

/** Radians. A heading of 0 looks along +X, and a pitch above 0 upwards. */
export type Direction = [heading: number, pitch: number];

export const DIRECTIONS = {
  top: [Math.PI / 2, -Math.PI / 2],
  front: [Math.PI / 2, 0],
  side: [Math.PI, 0],
  oblique: [1.2, -0.6],
} satisfies Record<string, Direction>;

const ORBIT_FIELD = MathUtils.degToRad(40);
const STANDING_FIELD = MathUtils.degToRad(60);
const FIELD_LIMITS = [1, 110].map(MathUtils.degToRad) as [number, number];
/** The share of the view that a fitted box fills. */
const FILL = 0.92;
/** The nearest that can be seen, as a share of the farthest. A depth buffer of 24 bits has no more to give. */
const NEAREST = 2e-5;

/** The camera, in project coordinates. All of it is float64: only what is relative to the eye reaches the GPU. */
export class Rig {
  readonly eye = new Vector3();
  readonly right = new Vector3();
  readonly up = new Vector3();
  readonly forward = new Vector3();
  orthographic = false;
  readonly #view: Size;
  readonly #perspective = new PerspectiveCamera();
  readonly #parallel = new OrthographicCamera();
  #direction: Direction = DIRECTIONS.oblique;
  /** How far ahead the plane lies whose scale an orthographic view has. */
  #reach = 10;
  /** The vertical field of view. */
  #field = ORBIT_FIELD;
  /** Where the camera was before it went to stand at a station. */
  #before: { eye: Vector3; direction: Direction } | null = null;

  /** `view` may change its size at any time. */
  constructor(view: Size) {
    this.#view = view;
    this.face(this.#direction);
  }

  get standing(): boolean {
    return this.#before !== null;
  }

  get parallel(): boolean {
    return this.orthographic && !this.standing;
  }

  /** Pixels that a metre covers at a depth of one metre. */
  get focal(): number {
    return this.#view.height / 2 / Math.tan(this.#field / 2);
  }

  /** What the camera turns about when there is no point under the pointer. */
  get target(): Vector3 {
    return this.eye.clone().addScaledVector(this.forward, this.#reach);
  }

  /** Where it is, or was before it went to stand at a station. */
  get place(): Omit<SavedCamera, 'fitted'> {
    const { eye, direction } = this.#before ?? { eye: this.eye, direction: this.#direction };
    return { eye: eye.toArray(), direction, reach: this.#reach };
  }

  set place({ eye, direction, reach }) {
    this.stepBack();
    this.eye.set(...eye);
    this.face(direction);
    this.#reach = reach;
  }

  get look(): SavedView['look'] {
    return this.standing ? { direction: this.#direction, field: this.#field } : null;
  }

  depthOf(point: Vector3): number {
    return point.clone().sub(this.eye).dot(this.forward);
  }

  pixelsPerMetre(depth: number): number {
    return this.focal / (this.parallel ? this.#reach : depth);
  }

  /** Null behind the camera. */
  project(point: Vector3): Spot | null {
    const offset = point.clone().sub(this.eye);
    const scale = this.pixelsPerMetre(offset.dot(this.forward));
    if (!(scale > 0 && scale < Infinity)) return null;
    return [this.#view.width / 2 + offset.dot(this.right) * scale, this.#view.height / 2 - offset.dot(this.up) * scale];
  }

  /** The part of a line that is in front of the camera, if any. */
  projectLine(from: Vector3, to: Vector3): [Spot, Spot][] {
    const cutOff = (end: Vector3, other: Vector3): Spot | null => {
      const [depth, otherDepth] = [this.depthOf(end), this.depthOf(other)];
      if (this.parallel || depth > 0 || otherDepth <= 0) return this.project(end);
      return this.project(other.clone().lerp(end, (0.999 * otherDepth) / (otherDepth - depth)));
    };
    const [a, b] = [cutOff(from, to), cutOff(to, from)];
    return a && b ? [[a, b]] : [];
  }

  pointAt([x, y]: Spot, depth = this.#reach): Vector3 {
    const scale = this.pixelsPerMetre(depth);
    return this.eye
      .clone()
      .addScaledVector(this.forward, depth)
      .addScaledVector(this.right, (x - this.#view.width / 2) / scale)
      .addScaledVector(this.up, (this.#view.height / 2 - y) / scale);
  }

  /** In a parallel view it starts at `near`, which may lie behind the eye. */
  rayThrough(at: Spot, near: number): Ray {
    const origin = this.parallel ? this.pointAt(at, near) : this.eye.clone();
    return new Ray(
      origin,
      this.pointAt(at, Math.max(0, near) + this.#reach)
        .sub(origin)
        .normalize(),
    );
  }

  face([heading, wanted]: Direction): void {
    const pitch = MathUtils.clamp(wanted, -Math.PI / 2, Math.PI / 2);
    this.#direction = [heading, pitch];
    this.forward.set(Math.cos(heading) * Math.cos(pitch), Math.sin(heading) * Math.cos(pitch), Math.sin(pitch));
    this.right.set(Math.sin(heading), -Math.cos(heading), 0);
    this.up.crossVectors(this.right, this.forward);
  }

  /** Turns by these radians. The pivot keeps its place in the view. */
  orbit(pivot: Vector3, [heading, pitch]: Direction): void {
    const offset = this.eye.clone().sub(pivot);
    const along = [this.right, this.up, this.forward].map((axis) => offset.dot(axis));
    this.face([this.#direction[0] + heading, this.#direction[1] + pitch]);
    this.eye.copy(pivot);
    [this.right, this.up, this.forward].forEach((axis, at) => this.eye.addScaledVector(axis, along[at]));
  }

  /** What lies at this depth follows the pointer. */
  pan([x, y]: Spot, depth = this.#reach): void {
    const scale = this.pixelsPerMetre(depth);
    this.eye.addScaledVector(this.right, -x / scale).addScaledVector(this.up, y / scale);
  }

  /** The point keeps its place in the view. */
  zoom(point: Vector3, factor: number): void {
    if (this.standing) {
      const before = this.project(point);
      this.#field = MathUtils.clamp(2 * Math.atan(Math.tan(this.#field / 2) / factor), ...FIELD_LIMITS);
      const after = this.project(point);
      if (before && after) this.lookAround([before[0] - after[0], before[1] - after[1]]);
      return;
    }
    if (this.parallel) this.eye.addScaledVector(this.forward, this.depthOf(point) - this.#reach);
    else this.#reach = this.depthOf(point);
    const reach = MathUtils.clamp(this.#reach / factor, 1e-4, 1e8);
    this.eye.lerp(point, 1 - reach / this.#reach);
    this.#reach = reach;
  }

  /** The surroundings follow the pointer. */
  lookAround([x, y]: Spot): void {
    this.face([this.#direction[0] + x / this.focal, this.#direction[1] + y / this.focal]);
  }

  /** As close as leaves all of the box in the view. */
  fit(box: Box): void {
    const centre = new Vector3(...centreOf(box));
    const offsets = cornersOf(box).map((corner) => new Vector3(...corner).sub(centre));
    const spans = [this.#view.width, this.#view.height].map((pixels, at) => {
      const axis = at === 0 ? this.right : this.up;
      const slope = (FILL * pixels) / 2 / this.focal;
      // How far out the box touches the view's two edges, in the plane of its centre.
      const [high, low] = [1, -1].map((sign) =>
        Math.max(...offsets.map((to) => sign * to.dot(axis) - (this.parallel ? 0 : slope * to.dot(this.forward)))),
      );
      return { axis, middle: (high - low) / 2, reach: (high + low) / 2 / slope };
    });
    this.#reach = Math.max(...spans.map(({ reach }) => reach), Math.hypot(...sizeOf(box)) / 100) || 1;
    this.eye.copy(centre).addScaledVector(this.forward, -this.#reach);
    for (const { axis, middle } of spans) this.eye.addScaledVector(axis, middle);
  }

  standAt(place: Vector, direction: Direction, field = STANDING_FIELD): void {
    this.#before ??= { eye: this.eye.clone(), direction: this.#direction };
    this.eye.set(...place);
    this.#field = field;
    this.face(direction);
  }

  stepBack(): void {
    if (!this.#before) return;
    this.eye.copy(this.#before.eye);
    this.face(this.#before.direction);
    this.#field = ORBIT_FIELD;
    this.#before = null;
  }

  /** A camera for three whose near and far planes enclose `bounds`. */
  camera(bounds: Box | null): Camera & { near: number; far: number } {
    const depths = bounds ? cornersOf(bounds).map((corner) => this.depthOf(new Vector3(...corner))) : [1];
    const margin = 0.25 * (Math.max(...depths) - Math.min(...depths)) + 1e-3 * this.#reach;
    const [near, far] = [Math.min(...depths) - margin, Math.max(...depths) + margin];
    const { width, height } = this.#view;
    const camera = this.parallel ? this.#parallel : this.#perspective;
    if (this.parallel) {
      const [right, top] = [width, height].map((length) => length / 2 / this.pixelsPerMetre(0));
      Object.assign(camera, { left: -right, right, top, bottom: -top, near, far });
    } else {
      const farthest = Math.max(far, margin);
      const nearest = Math.min(farthest * NEAREST, (this.standing ? 1 : this.#reach) / 50);
      const lens = { fov: MathUtils.radToDeg(this.#field), aspect: width / height };
      Object.assign(camera, lens, { near: Math.max(near, nearest), far: farthest });
    }
    camera.updateProjectionMatrix();
    camera.position.copy(this.eye);
    camera.quaternion.setFromRotationMatrix(
      new Matrix4().makeBasis(this.right, this.up, this.forward.clone().negate()),
    );
    camera.updateMatrixWorld();
    return camera;
  }
}
