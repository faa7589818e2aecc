import type { Job } from '../../base/jobs/job.ts';
import type { Box } from '../../scan/box.ts';
import type { Pose, Vector } from '../../scan/pose.ts';
import type { ScanHeader } from '../../scan/scan.ts';
import type { ExportTarget } from '../common/exporter.ts';
import type { MeshBlockRequest } from './mesh-block.ts';
import type { Precision } from './plan.ts';

/** A mesh whose faces are found and whose vertices are numbered. */
export interface Mesh {
  name: string;
  meshBlocks: MeshBlockRequest[];
  vertices: number;
  faces: number;
  /** Of the coordinates in the file. */
  bounds: Box;
  /** Where the scanner stood, in the frame that the user chose. */
  scanner: Vector;
  utm: ScanHeader['utm'];
  /** The path of the panorama, a PNG. */
  texture: string;
}

export interface MeshFormat {
  precision: Precision;
  /** Whether a vertex can have two texture coordinates. If not, those on the 360-degree seam are written twice. */
  weldsSeam: boolean;
  /** The texture goes inside the file, not beside it. */
  embedsTexture: boolean;
  /** From the frame that the user chose to the coordinates in the file, where those differ. */
  storedFrame?(scanner: Vector): Pose;
  write(mesh: Mesh, target: ExportTarget, job: Job): Promise<void>;
}

/** What a task needs at most to triangulate or to encode one block. */
export const BLOCK_MEMORY = 48 << 20;
