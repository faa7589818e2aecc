import {
  DepthTexture,
  DoubleSide,
  FrontSide,
  LineSegments,
  Matrix3,
  Matrix4,
  Mesh,
  Points,
  Scene,
  Vector3,
  Vector4,
  WebGLRenderTarget,
  type Camera,
  type Object3D,
  type Texture,
  type WebGLRenderer,
} from 'three';
import type { Pose } from '../../../core/scan/pose.ts';
import type { Paint } from '../data/station-style.ts';
import { Palette, rawMaterial } from '../stage/palette.ts';
import { Quad } from '../stage/quad.ts';
import type { Stage } from '../stage/stage.ts';
import type { ClipVolume } from './clip-volume.ts';
import { poseMatrix } from './detail.ts';
import type { Rig } from './rig.ts';
import {
  FACE_FRAGMENT,
  FACE_VERTEX,
  LIGHTING_FRAGMENT,
  PHOTO_FRAGMENT,
  POINT_FRAGMENT,
  POINT_SIZES,
  POINT_VERTEX,
} from './shaders.ts';
import type { TileNode } from './tile-node.ts';

export interface Shown {
  node: TileNode;
  paint: Paint;
  texture: Texture | null;
}

export interface Style {
  mesh: boolean;
  pointSize: number;
  lighting: boolean;
  cutaway: boolean;
  clip: ClipVolume;
}

const LIGHTING_STRENGTH = 0.09;
/** Stands for no limit: infinities are not safe in a shader. */
const FAR_AWAY = 1e30;

const uniformsOf = <Values extends object>(values: Values): { [Name in keyof Values]: { value: Values[Name] } } =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])) as never;

/** The camera in a piece's frame, or with w = 0 the way to a camera that is infinitely far. */
export function eyeIn(node: TileNode, rig: Rig): Vector4 {
  const eye = rig.parallel
    ? new Vector4(...rig.forward.clone().negate().toArray(), 0)
    : new Vector4(...rig.eye.toArray(), 1);
  return eye.applyMatrix4(node.matrix.clone().invert());
}

/** Draws pieces. All share a few materials, whose uniforms are set anew for each. */
export class Painter {
  readonly #stage: Stage;
  readonly #rig: Rig;
  readonly #palette = new Palette();
  readonly #uniforms = uniformsOf({
    ...{
      turn: new Matrix3(),
      clipMin: new Vector3(),
      clipMax: new Vector3(),
      scanner: new Vector3(),
      eye: new Vector4(),
    },
    ...{ spacing: 0, spread: 0, pixelsPerMetre: 1, pointSize: 1, largest: 1, pixelRatio: 1, cutaway: false },
    ...{ picture: null as Texture | null, textured: false, relief: 0, toScanner: new Matrix3() },
  });
  readonly #points = rawMaterial(POINT_VERTEX, POINT_FRAGMENT, { ...this.#uniforms, ...this.#palette.uniforms });
  readonly #fronts = rawMaterial(FACE_VERTEX, FACE_FRAGMENT, this.#points.uniforms);
  readonly #bothSides = rawMaterial(FACE_VERTEX, FACE_FRAGMENT, this.#points.uniforms);
  readonly #target = new WebGLRenderTarget(1, 1, { depthTexture: new DepthTexture(1, 1) });
  readonly #lightingUniforms = uniformsOf({
    ...{ colors: this.#target.texture, depths: this.#target.depthTexture },
    ...{ near: 0, far: 1, parallel: false, strength: 0, reach: 1 },
  });
  readonly #lighting = new Quad(LIGHTING_FRAGMENT, {
    ...this.#lightingUniforms,
    pixelsPerMetre: this.#uniforms.pixelsPerMetre,
  });
  readonly #photo = new Quad(PHOTO_FRAGMENT, this.#uniforms);

  constructor(stage: Stage, rig: Rig) {
    this.#stage = stage;
    this.#rig = rig;
    this.#fronts.side = FrontSide;
    this.#bothSides.side = DoubleSide;
  }

  drawNodes(
    renderer: WebGLRenderer,
    camera: Camera & { near: number; far: number },
    shown: Shown[],
    style: Style,
  ): void {
    const { pixelRatio } = this.#stage;
    const scene = new Scene();
    for (const each of shown) scene.add(this.#objectOf(each, style));
    this.#uniforms.pixelsPerMetre.value = this.#rig.pixelsPerMetre(1);
    this.#uniforms.pointSize.value = style.pointSize;
    this.#uniforms.pixelRatio.value = pixelRatio;
    this.#target.setSize(renderer.domElement.width, renderer.domElement.height);
    renderer.sortObjects = false;
    renderer.setRenderTarget(this.#target);
    renderer.clear();
    renderer.render(scene, camera);
    renderer.setRenderTarget(null);

    const lighting = this.#lightingUniforms;
    lighting.near.value = camera.near;
    lighting.far.value = camera.far;
    lighting.parallel.value = this.#rig.parallel;
    lighting.strength.value = style.lighting ? LIGHTING_STRENGTH : 0;
    lighting.reach.value = Math.round(pixelRatio);
    this.#lighting.draw(renderer);
  }

  /** The sphere of photos around a station with this pose. */
  drawPhoto(renderer: WebGLRenderer, picture: Texture, pose: Pose): void {
    const { right, up, forward, focal } = this.#rig;
    const { width, height } = this.#stage;
    const view = new Matrix4().makeBasis(right, up, forward).scale(new Vector3(width / focal, -height / focal, 1));
    this.#uniforms.toScanner.value.setFromMatrix4(poseMatrix(pose).invert().multiply(view));
    this.#uniforms.picture.value = picture;
    this.#photo.draw(renderer);
  }

  dispose(): void {
    const owned = [
      this.#points,
      this.#fronts,
      this.#bothSides,
      this.#target,
      this.#lighting,
      this.#photo,
      this.#palette,
    ];
    for (const each of owned) each.dispose();
  }

  #objectOf(shown: Shown, style: Style): Object3D {
    const { node } = shown;
    const cutaway = style.cutaway && node.enclosed;
    const faces = node.chunk ? node.vertices : style.mesh && node.faces;
    const object = node.chunk?.lines
      ? new LineSegments(node.vertices, this.#bothSides)
      : faces
        ? new Mesh(faces, cutaway ? this.#fronts : this.#bothSides)
        : new Points(node.vertices, this.#points);
    object.onBeforeRender = () => {
      this.#setUniforms(shown, style.clip, cutaway);
      object.material.uniformsNeedUpdate = true;
    };
    return Object.assign(object, {
      matrix: node.matrix,
      matrixAutoUpdate: false,
      matrixWorldNeedsUpdate: true,
      frustumCulled: false,
    });
  }

  #setUniforms({ node, paint, texture }: Shown, clip: ClipVolume, cutaway: boolean): void {
    const uniforms = this.#uniforms;
    const intoClip = clip.unturn.clone().multiply(node.matrix);
    const origin = new Vector3().setFromMatrixPosition(intoClip);
    uniforms.turn.value.setFromMatrix4(intoClip);
    uniforms.clipMin.value.subVectors(clip.box.min, origin).clampScalar(-FAR_AWAY, FAR_AWAY);
    uniforms.clipMax.value.subVectors(clip.box.max, origin).clampScalar(-FAR_AWAY, FAR_AWAY);
    uniforms.scanner.value = node.scanner;
    uniforms.eye.value = eyeIn(node, this.#rig);
    uniforms.spacing.value = node.spacing;
    uniforms.spread.value = node.spread;
    uniforms.largest.value = POINT_SIZES[this.#rig.standing ? 'most' : node.thinned ? 'thinned' : 'whole'];
    uniforms.cutaway.value = cutaway;
    uniforms.picture.value = texture;
    uniforms.textured.value = texture !== null;
    uniforms.relief.value = node.chunk?.lines ? 0 : node.chunk && !texture ? 0.55 : 0.2;
    this.#palette.use(paint, node.values);
  }
}
