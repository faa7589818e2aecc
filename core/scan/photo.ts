import type { MetadataStructure } from './metadata.ts';

/** An embedded photo. */
export interface Photo {
  /** The whole `images2D` entry as E57 defines it: guid, name, pose, and representations that hold the image blobs. */
  metadata: MetadataStructure;
  /** The file ties this photo to none of its scans. It travels with the first, so that no conversion loses it. */
  unattached?: true;
}
