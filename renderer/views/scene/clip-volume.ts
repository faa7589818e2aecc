import { Box3, MathUtils, Matrix4, Vector3 } from 'three';
import { centreOf, type Box } from '../../../core/scan/box.ts';

export type TurnedBox = Box & { heading?: number };

/** From where a box would be without its heading to where it is. */
export function turnOf(box: TurnedBox): Matrix4 {
  const [x, y] = centreOf(box);
  return new Matrix4()
    .makeRotationZ(MathUtils.degToRad(box.heading ?? 0))
    .setPosition(x, y, 0)
    .multiply(new Matrix4().makeTranslation(-x, -y, 0));
}

/** The space that the clipping box and the slice leave in sight. */
export class ClipVolume {
  /** Takes project coordinates to those of `box`. */
  readonly unturn = new Matrix4();
  readonly box = new Box3(new Vector3().setScalar(-Infinity), new Vector3().setScalar(Infinity));
  /** Around it, along the project's axes. */
  readonly bounds: Box3;
  readonly #point = new Vector3();

  constructor({ box, slice }: { box?: TurnedBox | null; slice?: { bottom: number; top: number } | null }) {
    if (slice) [this.box.min.z, this.box.max.z] = [slice.bottom, slice.top];
    if (box) this.box.intersect(new Box3(new Vector3(...box.min), new Vector3(...box.max)));
    this.bounds = this.box.clone();
    if (!box?.heading) return;
    this.bounds.applyMatrix4(turnOf(box));
    this.unturn.copy(turnOf(box)).invert();
  }

  containsPoint(point: Vector3): boolean {
    return this.box.containsPoint(this.#point.copy(point).applyMatrix4(this.unturn));
  }
}
