import { DataTexture, GLSL3, LinearFilter, NoBlending, RawShaderMaterial, type IUniform } from 'three';
import { colormapTable } from '../../../core/scan/attributes/pure/colormaps.ts';
import { FLAG, NO_VALUE, type Values } from '../../../core/project/tiles/pure/planes.ts';
import type { Paint } from '../data/station-style.ts';

const PRECISION = 'precision highp float;\nprecision highp int;\nprecision highp sampler2D;\n';

/** Colours stay in sRGB from the file to the screen, so that a pixel equals the value of its cell. */
export const rawMaterial = (vertex: string, fragment: string, uniforms: Record<string, IUniform>): RawShaderMaterial =>
  new RawShaderMaterial({
    glslVersion: GLSL3,
    vertexShader: PRECISION + vertex,
    fragmentShader: PRECISION + fragment,
    uniforms,
    blending: NoBlending,
  });

export const PALETTE_GLSL = /* glsl */ `
  const int POINT = ${FLAG.point}, HIDDEN = ${FLAG.hidden}, SELECTED = ${FLAG.selected}, FILTERED = ${FLAG.filtered};
  const vec3 SELECTION = vec3(1.0, 0.72, 0.1), REMOVAL = vec3(1.0, 0.1, 0.55), BLANK = vec3(0.72);
  uniform bool scalar;
  // The lowest value, 1 over the range, and the power for colours.
  uniform vec3 stretch;
  uniform vec4 tint;
  uniform sampler2D colormap;

  bool isShown(int flags) { return (flags & (POINT | HIDDEN)) == POINT; }

  bool hasValue(vec4 value) { return scalar ? value.r > ${NO_VALUE / 2} : value.a > 0.0; }

  vec3 highlighted(vec3 color, int flags) {
    if ((flags & FILTERED) != 0) return mix(color, REMOVAL, 0.85);
    return (flags & SELECTED) != 0 ? mix(color, SELECTION, 0.6) : color;
  }

  vec3 colorOf(vec4 value) {
    if (tint.a > 0.0) return tint.rgb;
    if (!hasValue(value)) return BLANK;
    vec3 level = clamp((value.rgb - stretch.x) * stretch.y, 0.0, 1.0);
    if (scalar) return textureLod(colormap, vec2((level.r * 255.0 + 0.5) / 256.0, 0.5), 0.0).rgb;
    return stretch.z == 1.0 ? level : pow(level, vec3(stretch.z));
  }
`;

function colormapTexture(id: string): DataTexture {
  const table = colormapTable(id);
  const colors = Uint8Array.from({ length: 4 * 256 }, (_, at) => (at % 4 === 3 ? 255 : table[at - (at >> 2)]));
  return Object.assign(new DataTexture(colors, 256, 1), { magFilter: LinearFilter, needsUpdate: true });
}

/** The uniforms of `PALETTE_GLSL`. */
export class Palette {
  readonly uniforms = {
    scalar: { value: false },
    stretch: { value: [0, 1, 1] },
    tint: { value: [0, 0, 0, 0] },
    colormap: { value: null as DataTexture | null },
  };
  readonly #textures = new Map<string, DataTexture>();

  use({ range: [low, high], colormap, brightness, tint }: Paint, values: Values | undefined): void {
    const texture = this.#textures.get(colormap) ?? colormapTexture(colormap);
    this.#textures.set(colormap, texture);
    this.uniforms.colormap.value = texture;
    this.uniforms.scalar.value = values?.data instanceof Float32Array;
    this.uniforms.stretch.value = [low - (values?.base ?? 0), 1 / (high - low), 1 / brightness];
    this.uniforms.tint.value = tint ? [...tint, 1] : [0, 0, 0, 0];
  }

  dispose(): void {
    for (const texture of this.#textures.values()) texture.dispose();
  }
}
