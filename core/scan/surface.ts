import type { BlobRef } from './metadata.ts';

export interface SurfaceTexture {
  /** As the file names it. It is text for people, not a path to open. */
  name: string;
  /** The bytes of the image file, or null where it is missing. */
  image: BlobRef | null;
}

/**
 * The faces and edges that a file stores, ready for display. Its vertices are the scan's records, by number, so
 * positions, normals and vertex colours come from the scan's fields. A corner is one entry of `triangles`.
 */
export interface Surface {
  /** Three records a triangle, wound as in the file. Polygons and strips are already cut up. */
  triangles: Uint32Array;
  /** Two records an edge: the lines that the file stores besides its faces. */
  edges: Uint32Array;
  /** u and v for each corner, with v = 0 at the bottom of the texture. */
  uv: Float32Array | null;
  /** For each triangle its place in `textures`, or -1 for none. Null where all use the first. */
  textureNumbers: Int32Array | null;
  /** Red, green and blue for each corner, from the colours of corners or else of faces. */
  colors: Uint8Array | null;
  /** Red, green and blue for each edge. */
  edgeColors: Uint8Array | null;
  textures: SurfaceTexture[];
}
