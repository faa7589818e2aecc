// Thins a station of any size to voxels that grow with range, as the gaps between its rays do.
import type { Points } from '../../scan/points.ts';
import { linearOf, type Pose } from '../../scan/pose.ts';

/** Nearer points are the tripod, or whatever carries the scanner. */
const NEAREST = 0.5;
const FINEST = 0.06;
/** Beyond each of these ranges the voxels double, and beyond the last they end. No shell is over 256 voxels across. */
const SHELLS = [3, 8, 20, 45, 120, 240, 480];
/** Keeps a floor at a round height from lying between two layers of voxels. */
const CENTRE = 127.63;

/** The sums of a voxel: count, x, y, z, xx, xy, xz, yy, yz, zz. */
export const SUMS = 10;

function shellOf(range: number): number {
  let shell = 0;
  while (shell < SHELLS.length && range >= SHELLS[shell]) shell++;
  return shell;
}

export const voxelSize = (range: number): number => FINEST * (1 << shellOf(range));

export class Voxels {
  count = 0;
  sums = new Float64Array(SUMS << 15);
  /** Open addressing: a key, and then its voxel's number plus one. */
  #table = new Int32Array(2 << 17);

  /** Takes every `stride`th point. `frame` brings the scanner to the origin. */
  add({ x, y, z, valid }: Points, frame: Pose, stride: number): void {
    const [a, b, c, d, e, f, g, h, k] = linearOf(frame);
    const [tx, ty, tz] = frame.translation;
    for (let i = 0, lastKey = -1, at = 0; i < valid.length; i += stride) {
      if (valid[i] === 0) continue;
      const px = a * x[i] + b * y[i] + c * z[i] + tx;
      const py = d * x[i] + e * y[i] + f * z[i] + ty;
      const pz = g * x[i] + h * y[i] + k * z[i] + tz;
      const range = Math.sqrt(px * px + py * py + pz * pz);
      const shell = shellOf(range);
      if (!(range >= NEAREST) || shell === SHELLS.length) continue;
      const scale = 1 / (FINEST * (1 << shell));
      const key = (shell << 24) | ((px * scale + CENTRE) << 16) | ((py * scale + CENTRE) << 8) | (pz * scale + CENTRE);
      if (key !== lastKey) at = SUMS * this.#voxelOf((lastKey = key));
      const { sums } = this;
      sums[at]++;
      sums[at + 1] += px;
      sums[at + 2] += py;
      sums[at + 3] += pz;
      sums[at + 4] += px * px;
      sums[at + 5] += px * py;
      sums[at + 6] += px * pz;
      sums[at + 7] += py * py;
      sums[at + 8] += py * pz;
      sums[at + 9] += pz * pz;
    }
  }

  #slotOf(key: number): number {
    const table = this.#table;
    const mask = table.length - 2;
    let slot = (Math.imul(key, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (table[slot + 1] !== 0 && table[slot] !== key) slot = (slot + 2) & mask;
    return slot;
  }

  #voxelOf(key: number): number {
    if (SUMS * this.count === this.sums.length) this.#grow();
    const slot = this.#slotOf(key);
    this.#table[slot] = key;
    return (this.#table[slot + 1] ||= ++this.count) - 1;
  }

  #grow(): void {
    const [sums, table] = [this.sums, this.#table];
    this.sums = new Float64Array(2 * sums.length);
    this.sums.set(sums);
    this.#table = new Int32Array(2 * table.length);
    for (let old = 0; old < table.length; old += 2) {
      if (table[old + 1] === 0) continue;
      const slot = this.#slotOf(table[old]);
      this.#table[slot] = table[old];
      this.#table[slot + 1] = table[old + 1];
    }
  }
}
