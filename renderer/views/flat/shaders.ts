import { CUT_SHIFT, DIAGONAL_BC, KEPT_FIRST, KEPT_SECOND } from '../../../core/scan/faces/quads.ts';
import { PALETTE_GLSL } from '../stage/palette.ts';

export const CUT_COLOR = [242, 56, 51];

const TILE = /* glsl */ `
  ${PALETTE_GLSL}
  uniform sampler2D values, pointFlags, quads;
  // The tile's own cells, and the share of a cell that a pixel covers.
  uniform vec2 cells, pixel;

  int byteAt(sampler2D plane, ivec2 cell) { return int(texelFetch(plane, cell, 0).r * 255.0 + 0.5); }

  vec4 sampleAt(vec2 at);

  vec4 smoothed(vec2 at) {
    vec2 reach = pixel / 4.0, last = cells - 0.001;
    vec4 sum = vec4(0.0);
    for (int corner = 0; corner < 4; corner++) {
      sum += sampleAt(clamp(at + reach * vec2(corner % 2 * 2 - 1, corner / 2 * 2 - 1), vec2(0.0), last));
    }
    return sum / 4.0;
  }
`;

/** Each cell is a flat rectangle. */
export const PANORAMA_FRAGMENT = /* glsl */ `
  ${TILE}

  vec4 sampleAt(vec2 at) {
    int flags = byteAt(pointFlags, ivec2(at));
    vec4 value = texelFetch(values, ivec2(at), 0);
    if ((flags & HIDDEN) != 0) return (flags & SELECTED) != 0 ? vec4(SELECTION, 1.0) * 0.3 : vec4(0.0);
    return isShown(flags) || hasValue(value) ? vec4(highlighted(colorOf(value), flags), 1.0) : vec4(0.0);
  }

  void main() {
    vec2 at = share * cells;
    color = smoothed(at);
    vec2 fromEdge = fract(at) / pixel;
    float lines = smoothstep(24.0, 48.0, 1.0 / max(pixel.x, pixel.y));
    if (min(fromEdge.x, fromEdge.y) < 1.0) color.rgb *= 1.0 - 0.18 * lines;
  }
`;

/** Each cell is a vertex, and the faces lie between them. Edges and vertices come in as there is room for them. */
export const UV_FRAGMENT = /* glsl */ `
  ${TILE}
  const vec3 CUT = vec3(${CUT_COLOR.join()}) / 255.0;

  vec3 vertexColor(ivec2 cell) { return highlighted(colorOf(texelFetch(values, cell, 0)), byteAt(pointFlags, cell)); }

  // The bit of the quad's triangle that has this place.
  int triangleAt(int quad, vec2 within) {
    bool first = (quad & ${DIAGONAL_BC}) != 0 ? within.x + within.y < 1.0 : within.x > within.y;
    return first ? ${KEPT_FIRST} : ${KEPT_SECOND};
  }

  vec4 sampleAt(vec2 at) {
    ivec2 a = ivec2(at);
    vec2 f = fract(at);
    int quad = byteAt(quads, a), triangle = triangleAt(quad, f);
    if ((quad & (triangle << ${CUT_SHIFT})) != 0) return vec4(CUT, 1.0);
    if ((quad & triangle) == 0) return vec4(0.0);
    bool first = triangle == ${KEPT_FIRST};
    // The corner with the right angle, and the two that lie across and down from it.
    ivec2 corner = (quad & ${DIAGONAL_BC}) != 0 ? (first ? ivec2(0) : ivec2(1)) : (first ? ivec2(1, 0) : ivec2(0, 1));
    vec2 weight = abs(f - vec2(corner));
    return vec4(
      vertexColor(a + corner) * (1.0 - weight.x - weight.y) +
      vertexColor(a + ivec2(1 - corner.x, corner.y)) * weight.x +
      vertexColor(a + ivec2(corner.x, 1 - corner.y)) * weight.y,
      1.0);
  }

  void main() {
    vec2 at = min(share * cells, cells - 0.001), f = fract(at);
    float room = 1.0 / max(pixel.x, pixel.y);
    color = smoothed(at);
    if (room < 4.0) return;

    int quad = byteAt(quads, ivec2(at));
    // Stripes tell a cut face from a red one.
    bool striped = (quad & (triangleAt(quad, f) << ${CUT_SHIFT})) != 0 && int(gl_FragCoord.y) % 4 < 2;
    if (striped) color.rgb = mix(color.rgb, vec3(color.a), 0.7 * smoothstep(4.0, 10.0, room));

    bool bc = (quad & ${DIAGONAL_BC}) != 0;
    vec2 toSide = min(f, 1.0 - f) / pixel;
    float toDiagonal = abs(bc ? f.x + f.y - 1.0 : f.x - f.y) / length(pixel);
    float edge = 1.0 - smoothstep(0.2, 1.0, min(toDiagonal, min(toSide.x, toSide.y)));
    vec3 ink = vec3(dot(color.rgb, vec3(0.3, 0.59, 0.11)) > 0.25 ? 0.04 : 0.8);
    color.rgb = mix(color.rgb, ink * color.a, 0.55 * edge * smoothstep(4.0, 10.0, room));

    ivec2 nearest = ivec2(at + 0.5);
    if (room < 10.0 || !isShown(byteAt(pointFlags, nearest))) return;
    float radius = min(0.13 * room, 4.5), away = length(toSide);
    vec3 fill = mix(mix(vertexColor(nearest), vec3(1.0), 0.6), vec3(0.05), smoothstep(radius - 1.5, radius - 0.5, away));
    color = mix(color, vec4(fill, 1.0), (1.0 - smoothstep(radius - 0.5, radius + 0.5, away)) * smoothstep(10.0, 16.0, room));
  }
`;
