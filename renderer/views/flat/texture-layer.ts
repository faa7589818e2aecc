import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  Mesh,
  NormalBlending,
  type Texture,
  type WebGLRenderer,
} from 'three';
import { FLAG, isShown, type Planes } from '../../../core/project/tiles/pure/planes.ts';
import type { CellAddress } from '../../../core/project/tiles/pure/summary.ts';
import { loadPlanes, textureRequest } from '../data/client.ts';
import { NodeCache, type Want } from '../data/node-cache.ts';
import { Pictures } from '../data/pictures.ts';
import type { StationStyle } from '../data/station-style.ts';
import type { Spot } from '../stage/gestures.ts';
import { PALETTE_GLSL, rawMaterial } from '../stage/palette.ts';
import { FLAT_CAMERA, PLACE_GLSL, placeOf, Quad } from '../stage/quad.ts';
import type { Stage } from '../stage/stage.ts';
import type { Layer } from './layer.ts';
import type { Picture, Viewport } from './viewport.ts';

const LONGEST_SIDE = 8192;
/** The side of the chequered square that stands in for a missing texture. */
const BLANK_SIDE = 1024;
/** Beyond these the edges would be a solid colour, and would not fit in memory. */
const MOST_CHUNKS = 48;
const PICK_PIXELS = 40;

const BACKDROP = /* glsl */ `
  uniform sampler2D picture;
  uniform bool present;
  void main() {
    ivec2 square = ivec2(share * 16.0);
    color = vec4(present ? texture(picture, share).rgb : vec3((square.x + square.y) % 2 == 0 ? 0.3 : 0.36), 1.0);
  }
`;

const WIRE_VERTEX = /* glsl */ `
  ${PLACE_GLSL}
  ${PALETTE_GLSL}
  in vec2 position;
  in float flags;
  out vec3 weights;
  out vec4 wash;
  out float gone;
  void main() {
    weights = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
    wash = (int(flags) & (SELECTED | FILTERED)) != 0 ? vec4(highlighted(BLANK, int(flags)), 0.6) : vec4(0.0);
    gone = isShown(int(flags)) ? 0.0 : 1.0;
    gl_Position = toClip(vec2(position.x, 1.0 - position.y));
  }
`;

const WIRE_FRAGMENT = /* glsl */ `
  in vec3 weights;
  in vec4 wash;
  in float gone;
  out vec4 color;
  void main() {
    vec3 pixels = weights / fwidth(weights), size = 1.0 / fwidth(weights);
    if (gone > 0.0) discard;
    float toEdge = min(pixels.x, min(pixels.y, pixels.z));
    float toCorner = min(max(pixels.x, pixels.y), min(max(pixels.y, pixels.z), max(pixels.z, pixels.x)));
    float room = min(size.x, min(size.y, size.z));
    float edge = (1.0 - smoothstep(0.3, 1.0, toEdge)) * mix(0.35, 0.9, smoothstep(2.0, 12.0, room));
    float vertex = (1.0 - smoothstep(1.5, 2.5, toCorner)) * smoothstep(16.0, 32.0, room);
    color = mix(wash, vec4(mix(vec3(0.25, 0.85, 1.0), vec3(1.0), vertex), 1.0), max(edge, vertex));
    color.rgb = max(edge, vertex) > 0.0 && wash.a == 0.0 ? color.rgb / color.a : color.rgb;
  }
`;

class Wires {
  readonly geometry = new BufferGeometry();
  readonly uv: Float32Array;
  readonly pixels: Uint32Array;
  readonly pointFlags: Uint8Array;

  constructor({ geometry, pointFlags }: Planes) {
    this.uv = geometry?.uv ?? new Float32Array();
    this.pixels = geometry?.pixels ?? new Uint32Array();
    this.pointFlags = pointFlags ?? new Uint8Array(this.pixels.length).fill(FLAG.point);
    this.geometry.setAttribute('position', new BufferAttribute(this.uv, 2));
    this.geometry.setAttribute('flags', new BufferAttribute(this.pointFlags, 1));
  }

  dispose(): void {
    this.geometry.dispose();
  }
}

/** The uv layout of a stored mesh, over one of its textures. */
export class TextureLayer implements Layer {
  /** A place in the mesh's textures, or -1 for the faces that have none. */
  readonly #texture: number;
  readonly #stage: Stage;
  readonly #pictures: Pictures;
  readonly #cache: NodeCache<Wires>;
  readonly #backdropUniforms = { picture: { value: null as Texture | null }, present: { value: false } };
  readonly #backdrop = new Quad(BACKDROP, this.#backdropUniforms);
  readonly #material = rawMaterial(WIRE_VERTEX, WIRE_FRAGMENT, { place: { value: [] } });

  constructor(stage: Stage, texture: number, onChange: () => void) {
    this.#texture = texture;
    this.#stage = stage;
    this.#pictures = new Pictures(onChange);
    this.#cache = new NodeCache({ bytes: 0, load: loadPlanes, make: (_, planes) => new Wires(planes), onChange });
    Object.assign(this.#material, {
      side: DoubleSide,
      blending: NormalBlending,
      transparent: true,
      forceSinglePass: true,
    });
  }

  get loading(): boolean {
    return this.#cache.busy || this.#pictures.busy;
  }

  pictureOf(stationStyle: StationStyle): Picture | null {
    const texture = this.#textureOf(stationStyle);
    if (texture === undefined) return null;
    const { width, height } = texture?.image ?? { width: BLANK_SIDE, height: BLANK_SIDE };
    return { width, height, aspect: 1, wraps: false };
  }

  draw(renderer: WebGLRenderer, stationStyle: StationStyle, viewport: Viewport): void {
    const { width, height } = viewport.picture;
    const place = placeOf([viewport.toView([0, 0]), viewport.toView([width, height])], this.#stage);
    this.#backdropUniforms.picture.value = this.#textureOf(stationStyle) ?? null;
    this.#backdropUniforms.present.value = this.#backdropUniforms.picture.value !== null;
    this.#backdrop.draw(renderer, place);
    this.#material.uniforms.place.value = place;
    this.#cache.want(this.#wants(stationStyle));
    renderer.sortObjects = false;
    for (const { geometry } of this.#loaded(stationStyle)) {
      renderer.render(Object.assign(new Mesh(geometry, this.#material), { frustumCulled: false }), FLAT_CAMERA);
    }
  }

  cellAt(stationStyle: StationStyle, viewport: Viewport, at: Spot): CellAddress | null {
    const { width, height } = viewport.picture;
    const [x, y] = viewport.toPicture(at);
    let [nearest, pixel] = [(PICK_PIXELS / viewport.scale[0]) ** 2, -1];
    for (const { uv, pixels, pointFlags } of this.#loaded(stationStyle)) {
      for (let i = 0; i < pixels.length; i++) {
        const away = (uv[2 * i] * width - x) ** 2 + ((1 - uv[2 * i + 1]) * height - y) ** 2;
        if (away < nearest && isShown(pointFlags[i])) [nearest, pixel] = [away, pixels[i]];
      }
    }
    const across = stationStyle.pyramid.width;
    return pixel < 0 ? null : { layer: 0, level: 0, x: pixel % across, y: Math.floor(pixel / across) };
  }

  placeOf(stationStyle: StationStyle, [x, y]: Spot): Spot | null {
    const picture = this.pictureOf(stationStyle);
    for (const { uv, pixels } of this.#loaded(stationStyle)) {
      const at = pixels.indexOf(y * stationStyle.pyramid.width + x);
      if (picture && at >= 0) return [uv[2 * at] * picture.width, (1 - uv[2 * at + 1]) * picture.height];
    }
    return null;
  }

  dispose(): void {
    this.#cache.keepOnly([]);
    this.#pictures.keepOnly(() => false);
    this.#backdrop.dispose();
    this.#material.dispose();
  }

  #textureOf(stationStyle: StationStyle): Texture<ImageBitmap> | null | undefined {
    const request = textureRequest(stationStyle, this.#texture, LONGEST_SIDE);
    this.#pictures.keepOnly((name) => name === request?.name);
    return request && this.#pictures.get(request);
  }

  #wants(stationStyle: StationStyle): Want[] {
    return (stationStyle.pyramid.surface?.chunks ?? [])
      .flatMap(({ hasUv, texture }, chunk) =>
        hasUv && texture === this.#texture ? [{ stationStyle, address: { chunk } }] : [],
      )
      .slice(0, MOST_CHUNKS);
  }

  #loaded(stationStyle: StationStyle): Wires[] {
    return this.#wants(stationStyle).flatMap((want) => this.#cache.find(want)?.made ?? []);
  }
}
