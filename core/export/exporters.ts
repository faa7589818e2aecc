import type { Exporter } from './common/exporter.ts';
import type { KindId } from './common/options.ts';

/** The code behind each row of `EXPORT_KINDS`, which the window reads and so cannot name it. */
export const EXPORTERS: Record<KindId, () => Promise<Exporter>> = {
  panorama: async () => (await import('./panorama/export.ts')).exportPanorama,
  stack: async () => (await import('./stack/export.ts')).exportStack,
  e57: async () => (await import('./e57/export.ts')).exportE57,
  ptx: async () => (await import('./ptx/export.ts')).exportPtx,
  ply: async () => (await import('./ply/export.ts')).exportPly,
  mesh: async () => (await import('./mesh/export.ts')).exportMesh,
  las: async () => (await import('./las/export.ts')).exportLas,
  photos: async () => (await import('./photos/export.ts')).exportPhotos,
};
