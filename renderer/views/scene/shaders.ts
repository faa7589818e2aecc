import { PALETTE_GLSL } from '../stage/palette.ts';

/** A point whose surface has turned its back further than this cosine is cut away. */
export const TURNED_AWAY = 0.05;
/** Pixels. Large discs are a closed picture from where the scanner stood, and blots from anywhere else. */
export const POINT_SIZES = { least: 1.5, thinned: 4, whole: 10, most: 48 };
/** Discs this much wider than their spacing leave no gaps. */
export const OVERLAP = 1.45;

/** Everything that is large or far from the origin has been worked out in float64, into these uniforms. */
const VERTEX = /* glsl */ `
  ${PALETTE_GLSL}
  uniform mat4 modelViewMatrix, projectionMatrix;
  // Turns a position to the axes of the clipping box.
  uniform mat3 turn;
  in vec3 position;
  in vec4 value;
  in float flags;
`;

const CLIP = /* glsl */ `
  uniform vec3 clipMin, clipMax;
  bool isClipped(vec3 place) { return any(lessThan(place, clipMin)) || any(greaterThan(place, clipMax)); }
`;

export const POINT_VERTEX = /* glsl */ `
  ${VERTEX}
  ${CLIP}
  uniform vec3 scanner;
  // In the piece's frame: the camera, or with w = 0 the way to it.
  uniform vec4 eye;
  uniform float spacing, spread, pixelsPerMetre, pointSize, largest, pixelRatio;
  uniform bool cutaway;
  in vec3 normal;
  flat out vec4 disc;

  void main() {
    vec4 inView = modelViewMatrix * vec4(position, 1.0);
    vec3 ray = position - scanner, toEye = normalize(eye.xyz - eye.w * position);
    float gap = spacing + spread * length(ray);
    // Points lie farther apart on a surface that the scanner grazed, unless the camera grazes it too.
    if (spread > 0.0) gap *= sqrt(clamp(abs(dot(normal, toEye)) / max(0.01, abs(dot(normal, normalize(ray)))), 1.0, 2.5));
    // A wide view stretches what is near its edges.
    float stretched = eye.w > 0.0 ? dot(inView.xyz, inView.xyz) / pow(abs(inView.z), 3.0) : 1.0;
    float pixels = ${OVERLAP} * gap * pixelsPerMetre * stretched;
    gl_PointSize = pixelRatio * max(1.0, pointSize * clamp(pixels, ${POINT_SIZES.least}, largest));
    // A large disc steps back, so that it fills the gaps between another station's fine points and covers none.
    inView.xyz += 2.0 * spread * length(ray) * (eye.w > 0.0 ? normalize(inView.xyz) : vec3(0.0, 0.0, -1.0));
    gl_Position = projectionMatrix * inView;
    disc = vec4(highlighted(colorOf(value), int(flags)), gl_PointSize);
    bool turnedAway = cutaway && dot(normal, toEye) < -${TURNED_AWAY};
    if (turnedAway || !isShown(int(flags)) || isClipped(turn * position)) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
  }
`;

export const POINT_FRAGMENT = /* glsl */ `
  flat in vec4 disc;
  out vec4 color;
  void main() {
    if (disc.a > 3.0 && length(gl_PointCoord - 0.5) > 0.5) discard;
    color = vec4(disc.rgb, 1.0);
  }
`;

export const FACE_VERTEX = /* glsl */ `
  ${VERTEX}
  in vec2 uv;
  out vec3 paint, place, seen;
  out vec4 wash;
  out vec2 texel;
  out float gone;

  void main() {
    vec4 inView = modelViewMatrix * vec4(position, 1.0);
    gl_Position = projectionMatrix * inView;
    seen = inView.xyz;
    place = turn * position;
    paint = colorOf(value);
    wash = (int(flags) & (SELECTED | FILTERED)) != 0 ? vec4(highlighted(paint, int(flags)), 0.85) : vec4(paint, 0.0);
    texel = vec2(uv.x, 1.0 - uv.y);
    gone = isShown(int(flags)) ? 0.0 : 1.0;
  }
`;

export const FACE_FRAGMENT = /* glsl */ `
  ${CLIP}
  uniform sampler2D picture;
  uniform bool textured;
  // How much darker a face is that the camera grazes.
  uniform float relief;
  in vec3 paint, place, seen;
  in vec4 wash;
  in vec2 texel;
  in float gone;
  out vec4 color;

  void main() {
    vec3 base = textured ? texture(picture, texel).rgb : paint;
    vec3 across = cross(normalize(dFdx(seen)), normalize(dFdy(seen)));
    if (gone > 0.0 || isClipped(place)) discard;
    float lit = relief > 0.0 ? abs(dot(normalize(across), vec3(-0.27, 0.45, 0.85))) : 1.0;
    color = vec4(mix(base, wash.rgb, wash.a) * (1.0 - relief * (1.0 - lit)), 1.0);
  }
`;

/** Eye-dome lighting: a pixel is darker by how far its neighbours stand in front of it. */
export const LIGHTING_FRAGMENT = /* glsl */ `
  uniform sampler2D colors, depths;
  uniform float near, far, pixelsPerMetre, strength;
  uniform bool parallel;
  uniform int reach;

  float metresAt(ivec2 pixel) {
    float depth = texelFetch(depths, clamp(pixel, ivec2(0), textureSize(depths, 0) - 1), 0).r;
    return parallel ? mix(near, far, depth) : near * far / (far - depth * (far - near));
  }

  void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    color = texelFetch(colors, pixel, 0);
    if (color.a == 0.0 || strength == 0.0) return;
    float own = metresAt(pixel);
    vec4 around = vec4(
      metresAt(pixel + ivec2(reach, 0)), metresAt(pixel - ivec2(reach, 0)),
      metresAt(pixel + ivec2(0, reach)), metresAt(pixel - ivec2(0, reach)));
    vec4 slopes = max(own - around, 0.0) * pixelsPerMetre / (parallel ? 1.0 : own);
    color.rgb *= mix(0.3, 1.0, exp(-strength * dot(slopes, vec4(0.25))));
  }
`;

/** A 2:1 sphere with +X in its middle and +Y to the left of that. */
export const PHOTO_FRAGMENT = /* glsl */ `
  uniform sampler2D picture;
  // From a place in the view, as a share of its size from its middle, to a direction in the scanner's frame.
  uniform mat3 toScanner;
  const float PI = 3.14159265359;

  void main() {
    vec3 ray = normalize(toScanner * vec3(share - 0.5, 1.0));
    vec4 seen = textureLod(picture, vec2(0.5 - atan(ray.y, ray.x) / (2.0 * PI), acos(ray.z) / PI), 0.0);
    color = vec4(seen.rgb * seen.a, seen.a);
  }
`;
