import { Frustum, Matrix4, type Camera } from 'three';
import { levelCount } from '../../../core/project/tiles/pure/summary.ts';
import { loadPlanes, photoRequest, textureRequest } from '../data/client.ts';
import { NodeCache, type Want } from '../data/node-cache.ts';
import { Pictures } from '../data/pictures.ts';
import type { StationStyle } from '../data/station-style.ts';
import { PointBudget, type Pace } from './budget.ts';
import { chooseNodes, rootsOf } from './detail.ts';
import type { Shown, Style } from './painter.ts';
import type { Rig } from './rig.ts';
import { TileNode } from './tile-node.ts';

const CACHE_BYTES = 128 << 20;
const PHOTO_SIDE = 8192;
const TEXTURE_SIDE = 4096;
/** The textures of all meshes together are scaled down to about this many pixels. */
const TEXTURE_PIXELS = 2 * TEXTURE_SIDE ** 2;

/** Fetches what the camera sees, and says what can be drawn of it now. */
export class Streamer {
  readonly budget = new PointBudget();
  readonly #rig: Rig;
  readonly #cache: NodeCache<TileNode>;
  readonly #pictures: Pictures;
  #stationStyles: readonly StationStyle[] = [];

  constructor(rig: Rig, onChange: () => void) {
    this.#rig = rig;
    this.#cache = new NodeCache({
      bytes: CACHE_BYTES,
      load: loadPlanes,
      make: (want, planes) => new TileNode(want, planes),
      onChange,
    });
    this.#pictures = new Pictures(onChange);
  }

  get busy(): boolean {
    return this.#cache.busy || this.#pictures.busy;
  }

  /** Frees all that belongs to other stations than these. */
  keepOnly(stationStyles: readonly StationStyle[]): void {
    this.#stationStyles = stationStyles;
    this.#cache.keepOnly(stationStyles);
    this.#pictures.keepOnly((name) => stationStyles.some(({ pyramid }) => name.startsWith(pyramid.stamp)));
  }

  /** Only one is held at a time. */
  photoOf(stationStyle: StationStyle | undefined): Shown['texture'] {
    const request = stationStyle?.pyramid.panoramic ? photoRequest(stationStyle, PHOTO_SIDE) : null;
    this.#pictures.keepOnly((name) => !name.endsWith('/photo') || name === request?.name);
    return (request && this.#pictures.get(request)) ?? null;
  }

  /** Also starts to load what is lacking: the coarse pieces first, which are needed again whenever the camera moves. */
  select(stationStyles: readonly StationStyle[], camera: Camera, { clip, cutaway }: Style, pace: Pace): Shown[] {
    const frustum = new Frustum().setFromProjectionMatrix(
      new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse),
    );
    const choose = (each: Pace): Want[] =>
      chooseNodes(stationStyles, { rig: this.#rig, frustum, clip: clip.bounds, cutaway }, this.budget.points(each));
    const moving = choose('moving');
    const chosen = pace === 'moving' ? moving : choose(pace);
    const roots = stationStyles.flatMap((stationStyle) =>
      rootsOf(stationStyle).map((address) => ({ stationStyle, address })),
    );
    this.#cache.want([...moving, ...roots, ...chosen]);
    const shown = new Map<TileNode, Shown>();
    for (const want of chosen) {
      const found = this.#findOrCoarser(want);
      found?.made.place(want.stationStyle.pyramid.header.pose);
      if (found)
        shown.set(found.made, {
          node: found.made,
          paint: found.paint,
          texture: this.#textureOf(want.stationStyle, found.made),
        });
    }
    return [...shown.values()];
  }

  #findOrCoarser(want: Want): ReturnType<NodeCache<TileNode>['find']> {
    const { stationStyle, address } = want;
    const found = this.#cache.find(want);
    if (found || 'chunk' in address || address.level + 1 >= levelCount(stationStyle.pyramid)) return found;
    return this.#findOrCoarser({
      stationStyle,
      address: { ...address, level: address.level + 1, x: address.x >> 1, y: address.y >> 1 },
    });
  }

  #textureOf(stationStyle: StationStyle, { chunk }: TileNode): Shown['texture'] {
    if (!chunk || stationStyle.needs.values !== 'color' || stationStyle.paint.tint) return null;
    const count = this.#stationStyles.reduce((sum, { pyramid }) => sum + (pyramid.surface?.textures.length ?? 0), 0);
    const request = textureRequest(
      stationStyle,
      chunk.texture,
      Math.min(TEXTURE_SIDE, Math.sqrt(TEXTURE_PIXELS / count)),
    );
    return (request && this.#pictures.get(request)) ?? null;
  }
}
