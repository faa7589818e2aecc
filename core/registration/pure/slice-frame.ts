import { add, multiply, subtract, type Matrix, type Pose, type Vector } from '../../scan/pose.ts';
import { meanOf, scaled } from './rigid.ts';

/** Level, or upright and along or across the line between two scanners. */
export type SliceDirection = 'plan' | 'along' | 'across';

/** Takes the project to a slice that lies `offset` from the middle of two scanners: X to the right, Y up, Z off the slice. */
export function sliceFrame(a: Vector, b: Vector, direction: SliceDirection, offset: number): Pose {
  const [x, y] = subtract(b, a);
  const heading = Math.atan2(y, x) + (direction === 'across' ? Math.PI / 2 : 0);
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const matrix: Matrix = direction === 'plan' ? [1, 0, 0, 0, 1, 0, 0, 0, 1] : [cos, sin, 0, 0, 0, 1, sin, -cos, 0];
  return { matrix, translation: scaled(add(multiply(matrix, meanOf([a, b])), [0, 0, offset]), -1) };
}
