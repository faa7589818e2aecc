import { numberAt, type MetadataNode } from '../metadata.ts';

export type PhotoKind = 'spherical' | 'pinhole' | 'cylindrical' | 'visual';

/** Takes points in a camera's frame to pixels. (0, 0) is the top-left corner of the image, not a pixel's centre. */
export interface Camera {
  kind: Exclude<PhotoKind, 'visual'>;
  width: number;
  height: number;
  /** Where the camera's axis meets the image: +X for a sphere or cylinder, -Z for a pinhole. */
  centreX: number;
  centreY: number;
  /** Pixels a radian at that centre. */
  scaleX: number;
  scaleY: number;
}

const TURN = 2 * Math.PI;
/** A sphere narrower than this has its pixel size in some other unit than radians. */
const MIN_SPAN = 0.1;
const SPAN_TOLERANCE = 1.05;

const plausible = (span: number, full: number): boolean => span >= MIN_SPAN && span <= full * SPAN_TOLERANCE;

/** The camera of an E57 image representation, or null if it has none. `note` hears what was assumed or is wrong. */
export function cameraOf(kind: PhotoKind, representation: MetadataNode, note: (text: string) => void): Camera | null {
  if (kind === 'visual') return null;
  const value = (name: string): number => numberAt(representation, name) ?? NaN;
  const [width, height] = [value('imageWidth'), value('imageHeight')];
  const distance = { spherical: 1, pinhole: value('focalLength'), cylindrical: value('radius') }[kind];
  const camera: Camera = {
    kind,
    width,
    height,
    centreX: kind === 'pinhole' ? value('principalPointX') : width / 2,
    centreY: kind === 'spherical' ? height / 2 : value('principalPointY'),
    scaleX: (kind === 'pinhole' ? distance : 1) / value('pixelWidth'),
    scaleY: distance / value('pixelHeight'),
  };
  let sound = kind === 'pinhole' || plausible(width / camera.scaleX, TURN);
  if (kind === 'spherical' && !(sound && plausible(height / camera.scaleY, Math.PI))) {
    sound = height > 0 && Math.abs(width - 2 * height) <= 2;
    if (sound) note('its pixel size is missing or impossible; it is taken as a full sphere');
    Object.assign(camera, { scaleX: width / TURN, scaleY: height / Math.PI });
  }
  if (!sound || ![width, height, camera.scaleX, camera.scaleY].every((size) => size > 0 && size < Infinity)) {
    note('its size, pixel size or focal length is missing or impossible, so it cannot be projected');
    return null;
  }
  if (Number.isFinite(camera.centreX + camera.centreY)) return camera;
  note('it has no principal point; the middle of the image is taken');
  return { ...camera, centreX: width / 2, centreY: height / 2 };
}

/** Whether the left and right edges of the image meet. */
export const closesCircle = ({ kind, width, scaleX }: Camera): boolean =>
  kind !== 'pinhole' && width + 1 >= TURN * scaleX;

/** Writes the pixel position of a point in the camera's frame to `into`. False for a point behind a pinhole. */
export function project(camera: Camera, x: number, y: number, z: number, into: Float64Array): boolean {
  if (camera.kind === 'pinhole') {
    if (!(z < 0)) return false;
    into[0] = camera.centreX - (x / z) * camera.scaleX;
    into[1] = camera.centreY + (y / z) * camera.scaleY;
    return true;
  }
  const slope = z / Math.sqrt(x * x + y * y);
  into[0] = camera.centreX - Math.atan2(y, x) * camera.scaleX;
  into[1] = camera.centreY - (camera.kind === 'spherical' ? Math.atan(slope) : slope) * camera.scaleY;
  return true;
}
