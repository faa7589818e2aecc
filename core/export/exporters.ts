import type { Exporter } from './exporter.ts';
import type { KindId } from './options.ts';

/** The code behind each row of `EXPORT_KINDS`, which the window reads and so cannot name it. */
export const EXPORTERS: Record<KindId, () => Promise<Exporter>> = {
  panorama: async () => (await import('../imaging/export.ts')).exportPanorama,
  stack: async () => (await import('../formats/stack/export.ts')).exportStack,
  e57: async () => (await import('../formats/e57/export.ts')).exportE57,
  ptx: async () => (await import('../formats/ptx/export.ts')).exportPtx,
  ply: async () => (await import('../formats/ply/export.ts')).exportPly,
  mesh: async () => (await import('../mesh/export.ts')).exportMesh,
  las: async () => (await import('../formats/las/export.ts')).exportLas,
  photos: async () => (await import('../photos/export.ts')).exportPhotos,
};
