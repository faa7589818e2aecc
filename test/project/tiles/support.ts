import { join } from 'node:path';
import { withJob } from '../../../core/base/jobs/job.ts';
import type { Vector } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import type { Mask } from '../../../core/operations/table.ts';
import { buildPyramid } from '../../../core/project/tiles/build.ts';
import { FilterMaskCache } from '../../../core/project/tiles/filter-masks.ts';
import { unpack } from '../../../core/project/tiles/pure/packet.ts';
import {
  planeSize,
  type Geometry,
  type NodeAddress,
  type PlaneRequest,
  type Planes,
} from '../../../core/project/tiles/pure/planes.ts';
import { TILE_SIDE, tilesOfLevel } from '../../../core/project/tiles/pure/summary.ts';
import { PyramidReader } from '../../../core/project/tiles/reader.ts';
import { tempFolder } from '../../support/scans.ts';

export const NO_FLAGS = { editStamp: '', selection: [], preview: null };

export const positionAt = ({ origin, step, positions }: Geometry, at: number) =>
  origin.map((start, axis) => start + step * positions[3 * at + axis]) as Vector;

/** Builds a scan's pyramid, and reads it as the window does. */
export async function tiled(scan: Scan) {
  const folder = join(tempFolder(), 'tiles');
  const warnings: string[] = [];
  const pyramid = await withJob({ onWarning: (text) => warnings.push(text) }, (job) => buildPyramid(scan, folder, job));
  const reader = new PyramidReader(folder, pyramid, new FilterMaskCache());
  const planes = async (node: NodeAddress, request: PlaneRequest, edits: Mask[] = []) =>
    unpack((await reader.planes(node, request, edits)).buffer as ArrayBuffer) as Required<Planes>;

  /** Each cell of a level, with the planes of its tile and its place in them. */
  async function cells(level: number, request: PlaneRequest, edits: Mask[] = [], layer = 0) {
    const found = [];
    for (const tile of tilesOfLevel(pyramid, { layer, level })) {
      const { width, height } = planeSize(pyramid, tile);
      const held = await planes(tile, request, edits);
      for (let y = 0; y < height - 1; y++) {
        for (let x = 0; x < width - 1; x++) {
          found.push({ x: tile.x * TILE_SIDE + x, y: tile.y * TILE_SIDE + y, at: y * width + x, planes: held });
        }
      }
    }
    return found;
  }
  return { folder, pyramid, warnings, reader, planes, cells };
}
