import { DataTexture, FloatType, RedFormat, RGBAFormat, UnsignedByteType, type WebGLRenderer } from 'three';
import { cellAspect } from '../../../core/scan/raster/layout.ts';
import { planeSize, type Planes } from '../../../core/project/tiles/pure/planes.ts';
import {
  levelCount,
  looksAllRound,
  TILE_SIDE,
  tileGrid,
  tileName,
  tileRectangle,
  type CellAddress,
  type Pyramid,
  type Size,
  type TileAddress,
} from '../../../core/project/tiles/pure/summary.ts';
import { loadPlanes } from '../data/client.ts';
import { NodeCache } from '../data/node-cache.ts';
import type { StationStyle } from '../data/station-style.ts';
import type { Spot } from '../stage/gestures.ts';
import { Palette } from '../stage/palette.ts';
import { placeOf, Quad } from '../stage/quad.ts';
import type { Stage } from '../stage/stage.ts';
import type { Layer } from './layer.ts';
import { PANORAMA_FRAGMENT, UV_FRAGMENT } from './shaders.ts';
import type { Picture, Viewport } from './viewport.ts';

const CACHE_BYTES = 32 << 20;

/** A tile, and how far to the right the turn of the panorama lies in which it shows. */
interface Placed {
  address: TileAddress;
  shift: number;
}

function planeTexture(data: Uint8Array | Float32Array | undefined, { width, height }: Size): DataTexture | null {
  if (!data) return null;
  const format = data.length > width * height ? RGBAFormat : RedFormat;
  const type = data instanceof Float32Array ? FloatType : UnsignedByteType;
  return Object.assign(new DataTexture(data, width, height, format, type), { needsUpdate: true });
}

class TileTextures {
  readonly planes: Planes;
  readonly textures: Record<'values' | 'pointFlags' | 'quads', DataTexture | null>;

  constructor(planes: Planes, size: Size) {
    this.planes = planes;
    const [values, pointFlags, quads] = [planes.values?.data, planes.pointFlags, planes.quads].map((data) =>
      planeTexture(data, size),
    );
    this.textures = { values, pointFlags, quads };
  }

  dispose(): void {
    for (const texture of Object.values(this.textures)) texture?.dispose();
  }
}

/** A station's grid, as cells or as faces. */
export class GridLayer implements Layer {
  readonly #stage: Stage;
  readonly #faces: boolean;
  readonly #palette = new Palette();
  readonly #uniforms = {
    values: { value: null as DataTexture | null },
    pointFlags: { value: null as DataTexture | null },
    quads: { value: null as DataTexture | null },
    cells: { value: [0, 0] },
    pixel: { value: [0, 0] },
  };
  readonly #quad: Quad;
  readonly #cache: NodeCache<TileTextures>;

  constructor(stage: Stage, shows: 'cells' | 'faces', onChange: () => void) {
    this.#stage = stage;
    this.#faces = shows === 'faces';
    this.#quad = new Quad(this.#faces ? UV_FRAGMENT : PANORAMA_FRAGMENT, {
      ...this.#uniforms,
      ...this.#palette.uniforms,
    });
    this.#cache = new NodeCache({
      bytes: CACHE_BYTES,
      load: loadPlanes,
      make: ({ stationStyle, address }, planes) =>
        new TileTextures(planes, planeSize(stationStyle.pyramid, address as TileAddress)),
      onChange,
    });
  }

  get loading(): boolean {
    return this.#cache.busy;
  }

  pictureOf({ pyramid }: StationStyle): Picture {
    const { width, height, angularSteps } = pyramid;
    return { width, height, aspect: angularSteps ? cellAspect(angularSteps) : 1, wraps: looksAllRound(pyramid) };
  }

  draw(renderer: WebGLRenderer, stationStyle: StationStyle, viewport: Viewport): void {
    const wanted = this.#visibleTiles(stationStyle.pyramid, viewport);
    this.#cache.want(wanted.map(({ address }) => ({ stationStyle, address })));
    const standIns = new Map<string, Placed>();
    for (const { address, shift } of wanted) {
      const parent = this.#cache.find({ stationStyle, address }) ? null : this.#loadedAncestor(stationStyle, address);
      if (parent) standIns.set(`${tileName(parent)}/${shift}`, { address: parent, shift });
    }
    const [left, right] = viewport.span;
    renderer.setScissor(left, 0, right - left, this.#stage.height);
    renderer.setScissorTest(true);
    const coarseFirst = [...standIns.values()].sort((a, b) => b.address.level - a.address.level);
    for (const placed of [...coarseFirst, ...wanted]) this.#drawTile(renderer, stationStyle, viewport, placed);
    renderer.setScissorTest(false);
  }

  cellAt(_look: StationStyle, viewport: Viewport, at: Spot): CellAddress | null {
    const cell = viewport.cellAt(at);
    return cell && { layer: 0, level: 0, x: cell[0], y: cell[1] };
  }

  placeOf(_look: StationStyle, [x, y]: Spot): Spot {
    return [x + 0.5, y + 0.5];
  }

  dispose(): void {
    this.#cache.keepOnly([]);
    this.#quad.dispose();
    this.#palette.dispose();
  }

  /** At the level whose cells are about a pixel in size, from the middle of the view outwards. */
  #visibleTiles(pyramid: Pyramid, viewport: Viewport): Placed[] {
    const [across, down] = viewport.scale;
    // A long cell counts by its length, within what memory allows.
    const size = Math.min(Math.max(across, down), 2 * Math.sqrt(across * down));
    const exact = -Math.log2(size * this.#stage.pixelRatio);
    const level = Math.max(0, Math.min(levelCount(pyramid) - 1, Math.floor(exact + 0.25)));
    const side = TILE_SIDE * 2 ** level;
    const tiles = tileGrid(pyramid, level);
    // Faces reach half a cell into the next tile.
    const [left, top] = viewport.toPicture([viewport.span[0], 0]).map((place) => place - 2 ** level);
    const [right, bottom] = viewport.toPicture([viewport.span[1], this.#stage.height]);
    const found: (Placed & { away: number })[] = [];
    for (const shift of viewport.picture.wraps ? [-pyramid.width, 0, pyramid.width] : [0]) {
      if (left - shift >= pyramid.width) continue;
      for (let y = Math.max(0, Math.floor(top / side)); y < Math.min(tiles.height, bottom / side); y++) {
        for (
          let x = Math.max(0, Math.floor((left - shift) / side));
          x < Math.min(tiles.width, (right - shift) / side);
          x++
        ) {
          const away = Math.hypot((x + 0.5) * side + shift - (left + right) / 2, (y + 0.5) * side - (top + bottom) / 2);
          found.push({ address: { layer: 0, level, x, y }, shift, away });
        }
      }
    }
    return found.sort((a, b) => a.away - b.away);
  }

  #loadedAncestor(stationStyle: StationStyle, { layer, level, x, y }: TileAddress): TileAddress | null {
    const address = { layer, level: level + 1, x: x >> 1, y: y >> 1 };
    if (address.level >= levelCount(stationStyle.pyramid)) return null;
    return this.#cache.find({ stationStyle, address }) ? address : this.#loadedAncestor(stationStyle, address);
  }

  #drawTile(renderer: WebGLRenderer, stationStyle: StationStyle, viewport: Viewport, { address, shift }: Placed): void {
    const found = this.#cache.find({ stationStyle, address });
    if (!found) return;
    const { pyramid } = stationStyle;
    const own = tileRectangle(pyramid, address);
    const step = 2 ** address.level;
    // The last cell of a coarse level may stand for fewer cells than the others.
    const width = Math.min(own.width, pyramid.width / step - own.x);
    const height = Math.min(own.height, pyramid.height / step - own.y);
    const inset = this.#faces ? 0.5 : 0;
    const corner = (x: number, y: number): Spot =>
      viewport.toView([(own.x + x) * step + inset + shift, (own.y + y) * step + inset]);
    for (const plane of ['values', 'pointFlags', 'quads'] as const)
      this.#uniforms[plane].value = found.made.textures[plane];
    this.#uniforms.cells.value = [width, height];
    this.#uniforms.pixel.value = viewport.scale.map((scale) => 1 / (scale * step * this.#stage.pixelRatio));
    this.#palette.use(found.paint, found.made.planes.values);
    this.#quad.draw(renderer, placeOf([corner(0, 0), corner(width, height)], this.#stage));
  }
}
