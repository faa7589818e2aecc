import { Camera, Mesh, PlaneGeometry, type IUniform, type RawShaderMaterial, type WebGLRenderer } from 'three';
import type { Size } from '../../../core/project/tiles/pure/summary.ts';
import type { Spot } from './gestures.ts';
import { rawMaterial } from './palette.ts';

/** `toClip` takes (0, 0) to the top left corner of a rectangle of the view, and (1, 1) to its bottom right. */
export const PLACE_GLSL = /* glsl */ `
  uniform vec4 place;
  vec4 toClip(vec2 share) { return vec4(mix(place.xy, place.zw, share), 0.0, 1.0); }
`;

const VERTEX = /* glsl */ `
  ${PLACE_GLSL}
  in vec2 uv;
  out vec2 share;
  void main() {
    share = vec2(uv.x, 1.0 - uv.y);
    gl_Position = toClip(share);
  }
`;

export const FLAT_CAMERA = new Camera();

/** The uniform of `PLACE_GLSL`, for a rectangle with these corners in a view of that size. */
export const placeOf = (corners: [topLeft: Spot, bottomRight: Spot], { width, height }: Size): number[] =>
  corners.flatMap(([x, y]) => [(2 * x) / width - 1, 1 - (2 * y) / height]);

/** A rectangle of the view that a fragment shader fills. Its `share` runs from 0 to 1, across and down. */
export class Quad {
  readonly #place = { value: [-1, 1, 1, -1] };
  readonly #mesh: Mesh<PlaneGeometry, RawShaderMaterial>;

  constructor(fragment: string, uniforms: Record<string, IUniform>) {
    const material = rawMaterial(VERTEX, `in vec2 share;\nout vec4 color;\n${fragment}`, {
      ...uniforms,
      place: this.#place,
    });
    this.#mesh = Object.assign(new Mesh(new PlaneGeometry(), material), { frustumCulled: false });
  }

  /** Fills the whole view, unless it has been given a place. */
  draw(renderer: WebGLRenderer, place = this.#place.value): void {
    this.#place.value = place;
    renderer.render(this.#mesh, FLAT_CAMERA);
  }

  dispose(): void {
    this.#mesh.geometry.dispose();
    this.#mesh.material.dispose();
  }
}
