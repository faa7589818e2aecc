// The equirectangular projection, in the scanner's frame: +X at the centre, +Y to its left, the zenith at the top.
// Positions are in pixels from the top-left corner of an image that is `width` wide and half as high.

const TURN = 2 * Math.PI;
const MAX_WIDTH = 65500;
/** A sphere of this size is allowed whatever fills it. */
const FREE_PIXELS = 8192 * 4096;
const MAX_PIXELS_PER_SAMPLE = 3;

export const azimuthAt = (u: number, width: number): number => Math.PI - (u * TURN) / width;

export const elevationAt = (v: number, width: number): number => Math.PI / 2 - (v * TURN) / width;

export const uOf = (x: number, y: number, width: number): number => width * (0.5 - Math.atan2(y, x) / TURN);

export const vOf = (z: number, range: number, width: number): number => (width * Math.acos(z / range)) / TURN;

/** The even width that has a pixel for each `step` radians, unless a few samples would then make a huge image. */
export function sphereWidth(step: number, samples: number): number {
  const affordable = Math.sqrt(2 * Math.max(FREE_PIXELS, MAX_PIXELS_PER_SAMPLE * samples));
  return 2 * Math.max(1, Math.round(Math.min(TURN / step, affordable, MAX_WIDTH) / 2));
}

/** The XMP packet by which 360-degree viewers know a full sphere. */
export function photoSphereXmp(width: number): string {
  const properties = {
    ProjectionType: 'equirectangular',
    UsePanoramaViewer: 'True',
    StitchingSoftware: 'Scanfold',
    FullPanoWidthPixels: width,
    FullPanoHeightPixels: width / 2,
    CroppedAreaImageWidthPixels: width,
    CroppedAreaImageHeightPixels: width / 2,
    CroppedAreaLeftPixels: 0,
    CroppedAreaTopPixels: 0,
  };
  return [
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>',
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">',
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">',
    '<rdf:Description rdf:about="" xmlns:GPano="http://ns.google.com/photos/1.0/panorama/">',
    ...Object.entries(properties).map(([name, value]) => `<GPano:${name}>${value}</GPano:${name}>`),
    '</rdf:Description>',
    '</rdf:RDF>',
    '</x:xmpmeta>',
    '<?xpacket end="w"?>',
  ].join('\n');
}
