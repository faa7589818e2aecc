import { nodeAt, numberAt, stringAt, type BlobRef, type MetadataNode } from '../metadata.ts';
import { photoPose, SAME_TRIPOD, type Photo } from '../photo.ts';
import { composePoses, IDENTITY_POSE, invertPose, isIdentityPose, type Pose } from '../pose.ts';
import type { ScanHeader } from '../scan.ts';
import { cameraOf, type Camera, type PhotoKind } from './camera.ts';

/** One image of a station. Plain JSON. */
export interface PhotoImage {
  /** Its photo's place in `header.photos`. A photo can hold a preview beside its projectable image. */
  photo: number;
  name: string;
  kind: PhotoKind;
  /** Pixels, as the file declares them. */
  width: number;
  height: number;
  mime: 'image/jpeg' | 'image/png';
  image: BlobRef;
  /** A PNG that is black where the image shows nothing. */
  mask: BlobRef | null;
  /** From the camera's frame to the project's, where the file gives one. */
  pose: Pose | null;
  /** Null for an image that cannot be projected. */
  camera: Camera | null;
  /** What is odd about its camera, without the photo's name. */
  warnings: string[];
}

/** An image that shows what the scanner saw. */
export interface PlacedImage extends PhotoImage {
  camera: Camera;
  /** From the scanner's frame to the camera's. */
  fromScanner: Pose;
}

export const PHOTO_KINDS: Record<PhotoKind, { label: string; element: string }> = {
  spherical: { label: 'Spherical', element: 'sphericalRepresentation' },
  pinhole: { label: 'Pinhole', element: 'pinholeRepresentation' },
  cylindrical: { label: 'Cylindrical', element: 'cylindricalRepresentation' },
  visual: { label: 'Visual reference', element: 'visualReferenceRepresentation' },
};

type Station = Pick<ScanHeader, 'photos' | 'pose'> & Partial<Pick<ScanHeader, 'grid'>>;

const ENCODINGS = { jpegImage: 'image/jpeg', pngImage: 'image/png' } as const;

function blobAt(parent: MetadataNode, name: string): BlobRef | null {
  const node = nodeAt(parent, name);
  return node?.type === 'blob' && node.blob.length > 0 ? node.blob : null;
}

function imagesOf(photo: Photo, index: number): PhotoImage[] {
  return (Object.keys(PHOTO_KINDS) as PhotoKind[]).flatMap((kind) => {
    const representation = nodeAt(photo.metadata, PHOTO_KINDS[kind].element);
    if (!representation) return [];
    const warnings: string[] = [];
    const shared = {
      photo: index,
      name: stringAt(photo.metadata, 'name')?.trim() || `Photo ${index + 1}`,
      kind,
      width: numberAt(representation, 'imageWidth') ?? 0,
      height: numberAt(representation, 'imageHeight') ?? 0,
      mask: blobAt(representation, 'imageMask'),
      pose: photoPose(photo),
      camera: cameraOf(kind, representation, (text) => warnings.push(text)),
      warnings,
    };
    return Object.entries(ENCODINGS).flatMap(([element, mime]) => {
      const image = blobAt(representation, element);
      return image ? [{ ...shared, mime, image }] : [];
    });
  });
}

/** Every image of a station, in the order of its file. */
export const listPhotos = ({ photos }: Pick<ScanHeader, 'photos'>): PhotoImage[] => photos.flatMap(imagesOf);

/**
 * The images that can be laid over a station's points. One without a pose is taken to look from the scanner. One that
 * the file ties to no scan counts only if its pose puts it at this one, or for a unified cloud, which has no one place.
 */
export function placedPhotos(header: Station): PlacedImage[] {
  const unified = header.grid === null && isIdentityPose(header.pose);
  return listPhotos(header).flatMap((image) => {
    const { camera, pose } = image;
    const fromScanner = pose ? composePoses(invertPose(pose), header.pose) : IDENTITY_POSE;
    const here = pose !== null && (unified || Math.hypot(...fromScanner.translation) <= SAME_TRIPOD);
    return camera && (here || !header.photos[image.photo].unattached) ? [{ ...image, camera, fromScanner }] : [];
  });
}

/** Whether a panorama can be stitched for the station, and its points coloured. */
export const hasPanoramicPhotos = (header: Station): boolean => placedPhotos(header).length > 0;
