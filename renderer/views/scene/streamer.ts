import { Frustum, Matrix4, type Camera } from 'three';
import { levelCount } from '../../../core/tiles/pure/summary.ts';
import { loadPlanes, photoRequest, textureRequest } from '../data/client.ts';
import type { Look } from '../data/look.ts';
import { Pictures } from '../data/pictures.ts';
import { PieceCache, type Want } from '../data/piece-cache.ts';
import { PointBudget, type Pace } from './budget.ts';
import { choosePieces, rootsOf } from './detail.ts';
import type { Shown, Style } from './painter.ts';
import { Piece } from './piece.ts';
import type { Rig } from './rig.ts';

const CACHE_BYTES = 128 << 20;
const PHOTO_SIDE = 8192;
const TEXTURE_SIDE = 4096;
/** The textures of all meshes together are scaled down to about this many pixels. */
const TEXTURE_PIXELS = 2 * TEXTURE_SIDE ** 2;

/** Fetches what the camera sees, and says what can be drawn of it now. */
export class Streamer {
  readonly budget = new PointBudget();
  readonly #rig: Rig;
  readonly #cache: PieceCache<Piece>;
  readonly #pictures: Pictures;
  #looks: readonly Look[] = [];

  constructor(rig: Rig, onChange: () => void) {
    this.#rig = rig;
    this.#cache = new PieceCache({
      bytes: CACHE_BYTES,
      load: loadPlanes,
      make: (want, planes) => new Piece(want, planes),
      onChange,
    });
    this.#pictures = new Pictures(onChange);
  }

  get busy(): boolean {
    return this.#cache.busy || this.#pictures.busy;
  }

  /** Frees all that belongs to other stations than these. */
  keepOnly(looks: readonly Look[]): void {
    this.#looks = looks;
    this.#cache.keepOnly(looks);
    this.#pictures.keepOnly((name) => looks.some(({ pyramid }) => name.startsWith(pyramid.stamp)));
  }

  /** Only one is held at a time. */
  photoOf(look: Look | undefined): Shown['texture'] {
    const request = look?.pyramid.panoramic ? photoRequest(look, PHOTO_SIDE) : null;
    this.#pictures.keepOnly((name) => !name.endsWith('/photo') || name === request?.name);
    return (request && this.#pictures.get(request)) ?? null;
  }

  /** Also starts to load what is lacking: the coarse pieces first, which are needed again whenever the camera moves. */
  select(looks: readonly Look[], camera: Camera, { clip, cutaway }: Style, pace: Pace): Shown[] {
    const frustum = new Frustum().setFromProjectionMatrix(
      new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse),
    );
    const choose = (each: Pace): Want[] =>
      choosePieces(looks, { rig: this.#rig, frustum, clip, cutaway }, this.budget.points(each));
    const moving = choose('moving');
    const chosen = pace === 'moving' ? moving : choose(pace);
    const roots = looks.flatMap((look) => rootsOf(look).map((address) => ({ look, address })));
    this.#cache.want([...moving, ...roots, ...chosen]);
    const shown = new Map<Piece, Shown>();
    for (const want of chosen) {
      const found = this.#findOrCoarser(want);
      if (found)
        shown.set(found.made, {
          piece: found.made,
          paint: found.paint,
          texture: this.#textureOf(want.look, found.made),
        });
    }
    return [...shown.values()];
  }

  #findOrCoarser(want: Want): ReturnType<PieceCache<Piece>['find']> {
    const { look, address } = want;
    const found = this.#cache.find(want);
    if (found || 'chunk' in address || address.level + 1 >= levelCount(look.pyramid)) return found;
    return this.#findOrCoarser({
      look,
      address: { ...address, level: address.level + 1, x: address.x >> 1, y: address.y >> 1 },
    });
  }

  #textureOf(look: Look, { chunk }: Piece): Shown['texture'] {
    if (!chunk || look.needs.values !== 'color' || look.paint.tint) return null;
    const count = this.#looks.reduce((sum, { pyramid }) => sum + (pyramid.surface?.textures.length ?? 0), 0);
    const request = textureRequest(look, chunk.texture, Math.min(TEXTURE_SIDE, Math.sqrt(TEXTURE_PIXELS / count)));
    return (request && this.#pictures.get(request)) ?? null;
  }
}
