import { cross, dot, type Vector } from '../../core/scan/pose.ts';
import { toward } from '../../core/export/surround/pure/depth.ts';

export const DEGREE = Math.PI / 180;
export type Pixel = [x: number, y: number];

const clamp = (value: number, least: number, greatest: number): number => Math.max(least, Math.min(greatest, value));

/** Where the visitor looks, in the project's axes. Rays start at the station, and pixels are those of the page. */
export class Camera {
  /** Degrees: clockwise from +Y, up from the level, and across the longer side of the window. */
  heading = 0;
  pitch = -8;
  fov = 95;

  get focal(): number {
    return Math.max(innerWidth, innerHeight) / 2 / Math.tan((this.fov * DEGREE) / 2);
  }

  get axes(): [right: Vector, down: Vector, ahead: Vector] {
    const azimuth = (90 - this.heading) * DEGREE;
    const [right, ahead] = [toward(azimuth - Math.PI / 2, 0), toward(azimuth, this.pitch * DEGREE)];
    return [right, cross(ahead, right), ahead];
  }

  look(heading: number, pitch: number, fov = this.fov): void {
    this.heading = ((heading % 360) + 360) % 360;
    this.pitch = clamp(pitch, -90, 90);
    this.fov = clamp(fov, 10, 120);
  }

  /** Of length 1. */
  rayAt([x, y]: Pixel): Vector {
    const [right, down, ahead] = this.axes;
    const local: Vector = [x - innerWidth / 2, y - innerHeight / 2, this.focal];
    return [0, 1, 2].map((axis) => dot([right[axis], down[axis], ahead[axis]], local) / Math.hypot(...local)) as Vector;
  }

  /** Null behind the camera. */
  pixelOf(ray: Vector): Pixel | null {
    const [x, y, z] = this.axes.map((axis) => dot(axis, ray));
    return z > 0.01 ? [innerWidth / 2 + (this.focal * x) / z, innerHeight / 2 + (this.focal * y) / z] : null;
  }
}
