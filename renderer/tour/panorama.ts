import { multiply, type Matrix } from '../../core/scan/pose.ts';
import type { Camera } from './camera.ts';
import { fitCanvas } from './surface.ts';

const VERTEX = `
  attribute vec2 corner;
  uniform mat3 toRay;
  varying vec3 ray;
  void main() {
    ray = toRay * vec3(corner, 1.0);
    gl_Position = vec4(corner, 0.0, 1.0);
  }`;

const FRAGMENT = `
  precision highp float;
  uniform sampler2D image;
  varying vec3 ray;
  void main() {
    vec2 turns = vec2(atan(ray.y, ray.x), 2.0 * atan(ray.z, length(ray.xy))) / 6.28318530718;
    gl_FragColor = texture2D(image, 0.5 - turns);
  }`;

/** Draws an equirectangular image in perspective. WebGL 1 is enough for that, and every phone has it. */
export class Panorama {
  readonly #canvas: HTMLCanvasElement;
  readonly #gl: WebGLRenderingContext;
  #toRay: WebGLUniformLocation | null = null;

  constructor(canvas: HTMLCanvasElement) {
    const gl = canvas.getContext('webgl', { alpha: false, antialias: false, depth: false });
    if (!gl) throw new Error('This browser cannot show the view, because it has no WebGL.');
    [this.#canvas, this.#gl] = [canvas, gl];
    this.prepare();
  }

  /** Needed again after the browser has taken the graphics away, as phones do with a page in the background. */
  prepare(): void {
    const gl = this.#gl;
    const program = gl.createProgram();
    for (const [type, source] of [
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, FRAGMENT],
    ] as const) {
      const shader = gl.createShader(type) as WebGLShader;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.bindAttribLocation(program, 0, 'corner');
    gl.linkProgram(program);
    gl.useProgram(program);
    this.#toRay = gl.getUniformLocation(program, 'toRay');
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, Float32Array.of(-1, -1, 3, -1, -1, 3), gl.STATIC_DRAW);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  }

  show(image: HTMLImageElement): void {
    const gl = this.#gl;
    const width = gl.getParameter(gl.MAX_TEXTURE_SIZE) as number;
    let source: TexImageSource = image;
    if (image.width > width) {
      source = Object.assign(document.createElement('canvas'), { width, height: width / 2 });
      source.getContext('2d')?.drawImage(image, 0, 0, width, width / 2);
    }
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source);
  }

  draw(camera: Camera, toStored: Matrix): void {
    const gl = this.#gl;
    fitCanvas(this.#canvas);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    const scales = [innerWidth / 2 / camera.focal, -innerHeight / 2 / camera.focal, 1];
    const columns = camera.axes.flatMap((axis, at) => multiply(toStored, axis).map((value) => value * scales[at]));
    gl.uniformMatrix3fv(this.#toRay, false, columns);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
